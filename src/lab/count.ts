import { InputError } from '../errors.ts';
import { excerpt } from '../trace/excerpt.ts';
import type { ReferenceSource, Region } from '../trace/references.ts';
import { startAnalyses } from './analyses/index.ts';
import type { Design } from './design.ts';
import { DEFAULT_DESIGNS } from './designs/index.ts';
import type { NamedSystem } from './levels/named.ts';
import { System } from './levels/system.ts';
import { Pass, type Stage } from './pass.ts';
import { Preview } from './preview.ts';
import { LookAhead } from './regions/look-ahead.ts';
import type { MemoryMap, PageSizeRange } from './regions/parse.ts';
import {
  type AnalysisName,
  BREAKDOWNS,
  type Breakdown,
  type DesignCounts,
  type InputCounts,
  type InputSummary,
  MODEL_VERSION,
  total,
} from './result.ts';
import { specName } from './spec.ts';
import { returnWorkspace, takeWorkspace, type Workspace } from './streams/workspace.ts';
import { Timeline } from './timeline.ts';

export interface CountOptions {
  /** Specs such as `tlb:entries=64` or `sam+tlb+cache`. By default, `DEFAULT_DESIGNS`. */
  designs?: readonly string[];
  /** The user's own designs and systems, which specs may then name. */
  ownDesigns?: readonly Design[];
  ownSystems?: readonly NamedSystem[];
  analyses?: readonly AnalysisName[];
  /** The analyses stop after this many references of those that are measured. */
  analysedReferences?: number;
  /** How each level's counts are to be broken down, besides by side. */
  by?: readonly Breakdown[];
  /** These replace regions of the same kind from `map` and from the input. */
  regions?: readonly Region[];
  pageSizes?: readonly PageSizeRange[];
  map?: MemoryMap;
  /** Instructions, or references where there are no fetches: first those that no design sees, then those that are not counted. */
  skip?: number;
  warmup?: number;
  measure?: number;
  /** By default, as many as the source says. */
  cores?: number;
  /** By default, the least of 32, 48, 57 and 64 that holds every address. */
  addressBits?: number;
  /** Opens the input from which designs that need a profile are compiled. By default they profile the input itself. */
  profile?(): Promise<ReferenceSource>;
  /** Gets the share done, from 0 to 1, or undefined where the length is unknown. */
  onProgress?(share: number | undefined): void;
  /** Awaited between slices of the work. A rejection stops the study, with the same reason. */
  ready?(): Promise<void>;
}

/** In the arrays of all the designs of one pass. They take about 1 GB. */
export const MOST_ENTRIES_IN_ALL = 2 ** 24;

/** Fewer conventional TLBs are quicker each on its own. */
const LEAST_GROUP = 4;

const RANGES = {
  skip: [0, 2 ** 50],
  warmup: [0, 2 ** 50],
  measure: [1, 2 ** 50],
  cores: [1, 256],
  addressBits: [16, 64],
};

function unused<Result>(spec: string, options: CountOptions, use: (system: System) => Result): Result {
  const workspace = takeWorkspace();
  try {
    return use(new System(spec, new Pass(workspace, options.addressBits), options));
  } finally {
    returnWorkspace(workspace);
  }
}

/** The counts of a design that has seen nothing. This throws for a bad spec, so it can check one before a long run. */
export function checkDesign(spec: string, ownDesigns?: readonly Design[]): DesignCounts {
  return unused(spec, { ownDesigns }, (system) => system.finish());
}

/** Whether a design is compiled from a profile. */
export function usesProfile(spec: string, ownDesigns?: readonly Design[]): boolean {
  return unused(spec, { ownDesigns }, ({ models }) => models.some(({ profiler }) => profiler));
}

export function entriesOf({ structures }: DesignCounts): number {
  return structures.reduce((sum, { shape, copies }) => sum + shape.entries * copies, 0);
}

/** Throws for bad options, or for designs that would not fit in memory together. Gives each design's empty counts. */
export function checkCounting(options: CountOptions): DesignCounts[] {
  const { designs = DEFAULT_DESIGNS, by = [] } = options;
  if (designs.length === 0) throw new InputError('a study needs at least one design');
  for (const [key, [least, most]] of Object.entries(RANGES)) {
    const value = options[key as keyof typeof RANGES] ?? least;
    if (!Number.isInteger(value) || value < least || value > most)
      throw new InputError(
        `${key.replace('Bits', ' bits')} must be a whole number from ${least} to ${most}, not ${value}`,
      );
  }
  const unknown = by.find((name) => !BREAKDOWNS.includes(name));
  if (unknown) throw new InputError(`counts cannot be broken down by "${unknown}", only by ${BREAKDOWNS.join(', ')}`);
  let entries = 0;
  return designs.map((spec) => {
    const counts = unused(spec, options, (system) => system.finish());
    entries += entriesOf(counts);
    if (entries <= MOST_ENTRIES_IN_ALL) return counts;
    throw new InputError(
      `with ${spec}, the designs have ${entries} entries in all, over the limit of ${MOST_ENTRIES_IN_ALL} for one study; study fewer at a time`,
    );
  });
}

function preparedPass(workspace: Workspace, { regions = [], pageSizes = [], map, addressBits }: CountOptions): Pass {
  const pass = new Pass(workspace, addressBits);
  pass.event({ type: 'regions', regions: [...regions], origin: 'flags' });
  pass.event({ type: 'regions', regions: map?.regions ?? [], origin: 'map' });
  pass.event({ type: 'page-sizes', ranges: [...pageSizes, ...(map?.pageSizes ?? [])] });
  return pass;
}

function play(source: ReferenceSource, stage: Stage, { onProgress, ready }: CountOptions): Promise<void> {
  return source.play(
    { references: (batch) => stage.references(batch), event: (event) => stage.event(event), ready },
    onProgress,
  );
}

/** Plays the part of an input that the options choose. Gives a function that says what that turned out to be. */
async function playWindow(source: ReferenceSource, stage: Stage, options: CountOptions) {
  const { skip = 0, warmup = 0, measure = Infinity } = options;
  const start = skip + warmup;
  if (start === 0 && measure === Infinity) return void (await play(source, stage, options));
  let isWarm = false;
  const onMark = () => {
    isWarm = true;
    if (start > 0) stage.event({ type: 'warmed-up' });
  };
  const part = excerpt(source, { edges: [skip, start, start + measure], unit: 'instructions', onMark });
  await play(part, stage, options);
  return ({ instructions, references }: Omit<InputSummary, 'analyses'>): InputSummary['window'] => {
    const unit = instructions > 0 ? 'instructions' : 'references';
    const measured = instructions || total(references);
    const { reached, isInterpolated } = part.extent;
    if (isWarm && measured > 0) return { unit, skipped: skip, warmup, measured, isInterpolated };
    throw new InputError(
      `${source.name} ends after ${reached} instructions or references, so nothing is left to measure after the first ${start}`,
    );
  };
}

async function countIn(workspace: Workspace, source: ReferenceSource, options: CountOptions): Promise<InputCounts> {
  const { designs: specs = DEFAULT_DESIGNS, profile, cores = 1 } = options;
  const pass = preparedPass(workspace, options);
  const groups = specs.filter((spec) => specName(spec) === 'tlb').length >= LEAST_GROUP ? [] : undefined;
  const systems = specs.map((spec) => new System(spec, pass, { ...options, groups }));
  const models = systems.flatMap((system) => system.models);
  const analyses = startAnalyses(options.analyses ?? [], pass, (options.warmup ?? 0) > 0, options.analysedReferences);
  if (profile) {
    const training = preparedPass(workspace, options);
    training.listeners.push(...models.flatMap((model) => model.profiler?.() ?? []));
    if (training.listeners.length === 0)
      throw new InputError('a profile was given, but no design uses one; ctt and essential do');
    await play(await profile(), training, options);
  }
  const missCounts = () => systems.flatMap((system) => system.missCounts());
  const timeline = options.by?.includes('time') ? new Timeline(missCounts, pass) : undefined;
  const lookAhead = pass.streams.needRegions ? new LookAhead(pass.environment.regions, timeline ?? pass) : undefined;
  const preview = new Preview(
    models.flatMap((model) => model.previewer?.() ?? []),
    lookAhead ?? timeline ?? pass,
  );
  const windowOf = await playWindow(source, preview, options);
  preview.release();
  lookAhead?.release();

  const summary = pass.summary(source.name);
  const designs = systems.map((system) => system.finish());
  const overTime = timeline?.result();
  if (overTime)
    for (const [at, level] of designs.flatMap(({ levels = [] }) => levels).entries())
      level.missesOverTime = overTime.series[at];
  return {
    modelVersion: MODEL_VERSION,
    summary: {
      ...summary,
      ...(cores > 1 && { cores }),
      ...(windowOf && { window: windowOf(summary) }),
      ...(overTime && { intervals: overTime.intervals }),
      analyses: await analyses(),
    },
    designs,
  };
}

/** Plays an input once through every design and analysis. */
export async function countInput(source: ReferenceSource, given: CountOptions = {}): Promise<InputCounts> {
  const options = { ...given, cores: given.cores ?? source.cores };
  checkCounting(options);
  const workspace = takeWorkspace();
  try {
    return await countIn(workspace, source, options);
  } finally {
    returnWorkspace(workspace);
  }
}
