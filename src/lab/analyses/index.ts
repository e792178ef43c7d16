import { InputError } from '../../errors.ts';
import { partOf } from '../../trace/batch.ts';
import type { ReferenceBatch } from '../../trace/references.ts';
import type { Listener } from '../hardware.ts';
import type { Pass } from '../pass.ts';
import { ANALYSIS_NAMES, type Analyses, type AnalysisName } from '../result.ts';
import type { RowReader, StreamRequest } from '../streams/rows.ts';
import { Streams } from '../streams/streams.ts';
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

/** Streams of their own, so that the analyses can stop while the designs go on. */
class AnalysedPart implements AnalysisStreams, Listener {
  isCut = false;
  private readonly streams: Streams;
  private readonly onWarm: (() => void)[] = [];

  constructor(
    private readonly pass: Pass,
    private isWarming: boolean,
    private left: number,
  ) {
    this.streams = new Streams(pass.environment);
  }

  get addressBits(): number {
    return this.pass.addressBits;
  }

  subscribe(request: StreamRequest, reader: RowReader & { warmedUp?(): void }): void {
    const { warmedUp } = reader;
    if (warmedUp) this.onWarm.push(warmedUp);
    this.streams.subscribe(request, warmedUp ? reader : { run: (rows) => this.isWarming || reader.run(rows) });
    this.pass.streams.needRegions ||= this.streams.needRegions;
  }

  references(batch: ReferenceBatch): void {
    const length = this.isWarming ? batch.length : Math.min(batch.length, this.left);
    if (!this.isWarming) this.left -= length;
    this.isCut ||= length < batch.length;
    if (length > 0) this.streams.references(partOf(batch, 0, length));
  }

  switchTo(space: number): void {
    this.streams.switchTo(space);
  }

  warmedUp(): void {
    this.isWarming = false;
    for (const tell of this.onWarm) tell();
  }
}

/** Sets analyses to watch up to `most` references of a pass, and gives a function for their results. */
export function startAnalyses(
  names: readonly AnalysisName[],
  pass: Pass,
  hasWarmup: boolean,
  most = Infinity,
): () => Promise<Analyses> {
  const unknown = names.find((name) => !ANALYSIS_NAMES.includes(name));
  if (unknown) throw new InputError(`unknown analysis "${unknown}"; the analyses are: ${ANALYSIS_NAMES.join(', ')}`);
  const part = new AnalysedPart(pass, hasWarmup, most);
  const started = ANALYSIS_NAMES.filter((name) => names.includes(name)).map((name) => ANALYSES[name](part));
  if (started.length > 0) pass.listeners.push(part);
  return async () => {
    const analyses = { pageBytes: PAGE_BYTES, ...(part.isCut && { firstReferences: most }) };
    for (const result of started) Object.assign(analyses, await result());
    return analyses;
  };
}
