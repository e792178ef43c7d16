import { InputError } from '../errors.ts';
import type { ReferenceSource, Region } from '../trace/references.ts';
import { startAnalyses } from './analyses/index.ts';
import type { Design } from './design.ts';
import { DEFAULT_DESIGNS, findDesign } from './designs/index.ts';
import { Hardware } from './hardware.ts';
import { Pass, type PlayOptions } from './pass.ts';
import type { MemoryMap, PageSizeRange } from './regions/parse.ts';
import { type AnalysisName, type ByKind, type DesignCounts, type InputCounts, MODEL_VERSION } from './result.ts';
import { specError, specValues } from './spec.ts';

export interface CountOptions extends PlayOptions {
  /** Specs such as `tlb:entries=64`. By default, `DEFAULT_DESIGNS`. */
  designs?: readonly string[];
  /** The user's own designs, which specs may then name. */
  ownDesigns?: readonly Design[];
  analyses?: readonly AnalysisName[];
  /** These replace regions of the same kind from `map` and from the input. */
  regions?: readonly Region[];
  pageSizes?: readonly PageSizeRange[];
  map?: MemoryMap;
  /** Opens the input from which designs that need a profile are compiled. By default they profile the input itself. */
  profile?(): Promise<ReferenceSource>;
}

function build(spec: string, pass: Pass, own?: readonly Design[]) {
  const design = findDesign(spec, own);
  const parameters = specValues(spec, design.parameters);
  const hardware = new Hardware(pass.environment);
  let model: ReturnType<Design['build']>;
  let stream: { readonly lookups: ByKind };
  try {
    model = design.build(parameters, hardware);
    stream = pass.streams.subscribe(model.stream, model);
  } catch (error) {
    throw error instanceof InputError ? specError(spec, design.parameters, error.message) : error;
  }
  pass.listeners.push(...hardware.listeners);
  const finish = (): DesignCounts => {
    model.finish?.();
    const { name, family } = design;
    return {
      design: spec,
      name,
      family,
      parameters,
      lookups: stream.lookups,
      ...hardware.counts(pass.streams.addressBits),
    };
  };
  return { model, finish };
}

/** The counts of a design that has seen nothing. This throws for a bad spec, so it can check one before a long run. */
export function checkDesign(spec: string, own?: readonly Design[]): DesignCounts {
  return build(spec, new Pass(), own).finish();
}

/** Whether a design is compiled from a profile. */
export function usesProfile(spec: string, own?: readonly Design[]): boolean {
  return build(spec, new Pass(), own).model.profiler !== undefined;
}

function preparedPass({ regions = [], pageSizes = [], map }: CountOptions): Pass {
  const pass = new Pass();
  pass.event({ type: 'regions', regions: [...regions], origin: 'flags' });
  pass.event({ type: 'regions', regions: map?.regions ?? [], origin: 'map' });
  pass.event({ type: 'page-sizes', ranges: [...pageSizes, ...(map?.pageSizes ?? [])] });
  return pass;
}

/** Plays an input once through every design and analysis. */
export async function countInput(source: ReferenceSource, options: CountOptions = {}): Promise<InputCounts> {
  const { designs: specs = DEFAULT_DESIGNS, ownDesigns, profile } = options;
  if (specs.length === 0) throw new InputError('a study needs at least one design');
  const pass = preparedPass(options);
  const designs = specs.map((spec) => build(spec, pass, ownDesigns));
  const analyses = startAnalyses(options.analyses ?? [], pass.streams);
  if (profile) {
    const training = preparedPass(options);
    training.listeners.push(...designs.flatMap(({ model }) => model.profiler?.() ?? []));
    if (training.listeners.length === 0)
      throw new InputError('a profile was given, but no design uses one; ctt and essential do');
    await training.play(await profile(), options);
  }
  await pass.play(source, options);
  return {
    modelVersion: MODEL_VERSION,
    summary: { ...pass.summary(source.name), analyses: await analyses() },
    designs: designs.map(({ finish }) => finish()),
  };
}
