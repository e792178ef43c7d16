import { InputError } from '../../errors.ts';
import type { Pass } from '../pass.ts';
import { ANALYSIS_NAMES, type Analyses, type AnalysisName } from '../result.ts';
import { type Analysis, type AnalysisStreams, PAGE_BYTES } from './analysis.ts';
import { entropy } from './entropy.ts';
import { missCurves } from './miss-curve.ts';
import { pageMap } from './page-map.ts';
import { regionUse } from './region-use.ts';
import { reuse } from './reuse.ts';

const ANALYSES: Record<AnalysisName, Analysis> = {
  regions: regionUse,
  entropy,
  reuse,
  'miss-curve': missCurves,
  'page-map': pageMap,
};

function streamsOf(pass: Pass, hasWarmup: boolean): AnalysisStreams {
  let isMeasuring = !hasWarmup;
  pass.listeners.push({
    warmedUp() {
      isMeasuring = true;
    },
  });
  return {
    get addressBits() {
      return pass.addressBits;
    },
    subscribe(request, reader) {
      const { warmedUp } = reader;
      if (warmedUp) pass.listeners.push({ warmedUp });
      pass.streams.subscribe(
        request,
        warmedUp ? reader : { ...reader, run: (rows) => isMeasuring && reader.run(rows) },
      );
    },
  };
}

/** Sets analyses to watch the streams, and gives a function for their results. */
export function startAnalyses(names: readonly AnalysisName[], pass: Pass, hasWarmup: boolean): () => Promise<Analyses> {
  const unknown = names.find((name) => !ANALYSIS_NAMES.includes(name));
  if (unknown) throw new InputError(`unknown analysis "${unknown}"; the analyses are: ${ANALYSIS_NAMES.join(', ')}`);
  const streams = streamsOf(pass, hasWarmup);
  const started = ANALYSIS_NAMES.filter((name) => names.includes(name)).map((name) => ANALYSES[name](streams));
  return async () => {
    const analyses = { pageBytes: PAGE_BYTES };
    for (const result of started) Object.assign(analyses, await result());
    return analyses;
  };
}
