/** What a study finds. Everything here is plain JSON. Counts come from the run; prices are worked out from them. */
import type { RegionKind } from '../trace/references.ts';
import type { ArrayShape } from './energy/shape.ts';

/** The layout of a `Study`. */
export const STUDY_VERSION = 1;
/** Rises whenever the same input and design could give other counts, so that stored counts can be dropped. */
export const MODEL_VERSION = 1;

/** The references that a piece of hardware serves. */
export type Side = 'fetch' | 'data' | 'both';

/** Designs of one family do the same job, so only they can be compared. A `system` has both TLBs and caches. */
export type Family = 'tlb' | 'cache' | 'snoop' | 'system';

export type ParameterValue = number | string | boolean;

export interface ByKind {
  fetch: number;
  read: number;
  write: number;
}

/** The activity of one array, or the sum over `copies` identical ones. */
export interface StructureCounts {
  name: string;
  side: Side;
  shape: ArrayShape;
  copies: number;
  /** Searches or reads, `narrowLookups` included. */
  lookups: number;
  misses: number;
  writes: number;
  /** The lookups that compared fewer tag bits than the array holds. */
  narrowLookups?: { tagBits: number; lookups: number }[];
  /** Probes of the tags alone, besides `lookups`. */
  tagProbes?: number;
  /** Only below a chain's first level: the cycles that a lookup may take. */
  cycles?: number;
}

/** Logic that a design adds to its arrays. */
export interface LogicCounts {
  name: string;
  side: Side;
  kind: 'comparator' | 'latch' | 'counter' | 'mask';
  bits: number;
  operations: number;
}

/** Wrong translations or stale data that the hardware would not have noticed. */
export interface Violation {
  kind: 'wrong-frame' | 'stale-translation' | 'stale-data' | 'missed-snoop';
  structure: string;
  count: number;
  /** The page or line of the first one, in hex. */
  firstAddress: string;
}

/** The tables that a compiler would emit for one hot-spot of the customizable translation table. */
export interface HotSpotTables {
  task: number;
  /** The addresses of its first and last load or store, in hex. */
  code: [string, string];
  references: number;
  partitions: {
    dimension: number;
    offset: number;
    mask: number;
    /** Page numbers in hex, by index; null where an entry is unused. */
    pages: (string | null)[];
    /** The loads and stores bound to the partition, in hex. */
    instructions: string[];
  }[];
}

/** Traffic to the next level, which is priced per event. */
export interface Traffic {
  /** Page walks that the processor waits for. */
  walks: number;
  /** Walks for prefetching or preloading: they cost energy but no time. */
  backgroundWalks: number;
  lineFills: number;
  writeBacks: number;
  /** The entries of the page table that `walks` read, unless a cache level served them. Stored counts may lack it. */
  walkReads?: number;
  /** Line fills that nothing waits for, and stores that were passed on as they came. */
  backgroundFills?: number;
  writeThroughs?: number;
  /** Bytes to and from main memory. Where a design has one, this replaces its fills and writes. */
  memoryBytes?: number;
  /** Interruptions of other cores, to make them drop translations. */
  shootdowns?: number;
}

export const BREAKDOWNS = ['task', 'region', 'time'] as const;
export type Breakdown = (typeof BREAKDOWNS)[number];

/** The part of a level's work that was done for the references of one task, or to one region. */
export interface PartCounts {
  task?: number;
  region?: AnalysedRegion;
  lookups: ByKind;
  misses: ByKind;
}

/** One level of a chain, summed over the cores. */
export interface LevelCounts {
  design: string;
  lookups: ByKind;
  misses: ByKind;
  /** Of a cache. */
  writeBacks?: number;
  /** These are present if asked for. */
  tasks?: PartCounts[];
  regions?: PartCounts[];
  /** Misses in each interval of the input's `intervals`. */
  missesOverTime?: number[];
}

export interface DesignCounts {
  /** The spec as it was given. */
  design: string;
  name: string;
  family: Family;
  /** Every parameter, defaults included. */
  parameters: Record<string, ParameterValue>;
  /** One for each page or line that a reference touches. */
  lookups: ByKind;
  /** Lookups that no level of the design could answer. */
  misses: ByKind;
  /** Stored counts of a design with one level may lack this; see `levelsOf`. */
  levels?: LevelCounts[];
  traffic: Traffic;
  structures: StructureCounts[];
  logic: LogicCounts[];
  /** Cycles lost other than in waiting for walks and line fills. */
  stalls: { cause: string; side: Side; cycles: number }[];
  violations: Violation[];
  /** Figures that only this design has, such as replays or buffer hits. */
  details: Record<string, number>;
  /** What a reader must know to judge the figures. */
  notes: string[];
  hotSpots?: HotSpotTables[];
}

export type RegionOrigin = 'image' | 'map' | 'flags' | 'inferred';

export interface RegionSummary {
  kind: RegionKind;
  task: number;
  /** In hex; `end` is exclusive. */
  start: string;
  end: string;
  origin: RegionOrigin;
}

export interface InputSummary {
  input: string;
  references: ByKind;
  instructions: number;
  /** The run's length without any stall of a design. */
  cycles: number;
  /** A source with no clock is given one cycle for each fetch or, if it has no fetches, for each reference. */
  cyclesFrom: 'clock' | 'fetches' | 'references';
  addressBits: number;
  taskSwitches: number;
  flushes: number;
  /** Empty if none was given and nothing needed them. Data outside them all is heap. */
  regions: RegionSummary[];
  analyses: Analyses;
  /** Present if `addressBits` was set to less: the width that the input's addresses need. */
  neededAddressBits?: number;
  /** Present if there are several. */
  cores?: number;
  /** Present if only a part of the input was counted: how long each stretch really was. */
  window?: {
    unit: 'instructions' | 'references';
    skipped: number;
    warmup: number;
    measured: number;
    isInterpolated: boolean;
  };
  /** The references in each interval of `missesOverTime`. */
  intervals?: number[];
}

export const ANALYSIS_NAMES = ['regions', 'entropy', 'reuse', 'miss-curve', 'page-map'] as const;
export type AnalysisName = (typeof ANALYSIS_NAMES)[number];

/** Every fetch is `code`. Data is `stack`, `global` or else `heap`. */
export type AnalysedRegion = 'code' | 'stack' | 'global' | 'heap';

export interface RegionUse {
  region: AnalysedRegion;
  lookups: number;
  pages: number;
  /** Distinct 64-byte lines, in bytes. */
  footprintBytes: number;
  /** The region outgrew the analysis's table, so both are lower bounds. */
  truncated: boolean;
}

export interface RegionEntropy {
  region: AnalysedRegion | 'data';
  lookups: number;
  /** Bits per page number, given the 0, 1 and 2 before it. */
  bits: [number, number, number];
  /** Deflated size over plain size, for the first `sampled` page numbers. */
  compressedShare: number;
  sampled: number;
  /** The region outgrew the analysis's table, and `bits` covers only the lookups before that. */
  truncated: boolean;
}

export interface RegionReuse {
  region: AnalysedRegion | 'data';
  lookups: number;
  /** Lookups of the same page as the one before in this region. */
  samePageAsLast: number;
  /** Lookups of a page that an earlier one in the same cycle asked for. */
  samePageInCycle: number;
  /** Lookups of a page that the latest earlier cycle to use this region asked for. */
  samePageAsLastCycle: number;
}

/** Misses of a fully associative LRU TLB of every size. */
export interface MissCurve {
  side: Side;
  lookups: number;
  /** `misses[n]` is for n + 1 entries. It ends where it stops falling, or at the analysis's limit. */
  misses: number[];
}

/** Which pages were in use when. Rows are in address order; unused address space has no row. */
export interface PageMap {
  /** The width of a column, in references. */
  referencesPerColumn: number;
  columns: number;
  rows: { region: AnalysedRegion; task: number; start: string; end: string; pages: number; lookups: number[] }[];
}

/** Only the analyses that were asked for are present. */
export interface Analyses {
  pageBytes: number;
  /** Present if they cover only so many references, and not the whole input. */
  firstReferences?: number;
  regions?: RegionUse[];
  entropy?: RegionEntropy[];
  reuse?: { width: number; regions: RegionReuse[] };
  missCurves?: MissCurve[];
  /** Of a TLB that serves only the stack, the globals or the heap. */
  regionMissCurves?: (MissCurve & { region: AnalysedRegion })[];
  pageMap?: PageMap;
}

/** All that one pass over one input yields. It can be stored, and priced again at another node. */
export interface InputCounts {
  modelVersion: number;
  summary: InputSummary;
  designs: DesignCounts[];
}

/** One line of a design's bill. The lines add up to its `energyPj`. */
export interface EnergyItem {
  name: string;
  side: Side;
  /** `stall` is the energy of the cycles that the design adds; `leakage` is that of the others. */
  kind: 'array' | 'logic' | 'walk' | 'memory' | 'leakage' | 'stall';
  energyPj: number;
}

export interface StructurePrice {
  name: string;
  lookupPj: number;
  writePj: number;
  /** Of all its copies, as is the area. */
  leakageMw: number;
  areaMm2: number;
  accessNs: number;
  /** Each way in which the shape lies outside what the energy model was fitted to. */
  extrapolated: string[];
}

export interface StudyResult {
  input: string;
  design: string;
  family: Family;
  lookups: number;
  misses: number;
  instructions: number;
  /** Misses for each thousand instructions; null for a trace without fetches. */
  mpki: number | null;
  /** `counts.levels` has more on each. */
  levels: { design: string; lookups: number; misses: number }[];
  /** `dynamicPj` plus `leakagePj`. */
  energyPj: number;
  stallCycles: number;
  violations: number;
  dynamicPj: number;
  leakagePj: number;
  /** The part of `dynamicPj` that the design's own arrays and logic spend on reads and writes: the papers' measure. */
  dataPathPj: number;
  /** `stallCycles` over the input's cycles. */
  slowdown: number;
  areaMm2: number;
  /** Of the slowest array. */
  accessNs: number;
  energy: EnergyItem[];
  /** In the order of `counts.structures`. */
  structures: StructurePrice[];
  counts: DesignCounts;
}

/** What the papers' designs are measured against. */
export interface Baselines {
  /** `paper` is the baseline of the design's paper; `plain` is the conventional TLB of least energy that is no larger. */
  comparisons: { input: string; design: string; paper?: string; plain?: string }[];
  /** The rows that those name, unless the study has them already. */
  results: StudyResult[];
}

export interface Study {
  version: number;
  modelVersion: number;
  /** The technology whose costs were overridden or kept. Results of release 0.1.0 have none, and were `server`. */
  technology?: string;
  nodeNm: number;
  /** The costs in force, overrides included. */
  costs: Record<string, ParameterValue>;
  inputs: InputSummary[];
  /** Present if they were asked for, and the study has a paper's design. */
  baselines?: Baselines;
  /** One row for each input and design, in the order given. */
  results: StudyResult[];
}

export function levelsOf({ design, lookups, misses, levels }: DesignCounts): LevelCounts[] {
  return levels ?? [{ design, lookups, misses }];
}

export function perThousand(count: number, instructions: number): number | null {
  return instructions > 0 ? (1000 * count) / instructions : null;
}

export function byKind([fetch, read, write]: Iterable<number>): ByKind {
  return { fetch, read, write };
}

export function total({ fetch, read, write }: ByKind): number {
  return fetch + read + write;
}
