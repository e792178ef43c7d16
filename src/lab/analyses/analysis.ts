import type { AnalysedRegion, Analyses } from '../result.ts';
import { CODE, JVM, type RowReader, type Rows, type StreamRequest } from '../streams/rows.ts';

export const PAGE_BYTES = 4096;
/** The most distinct things that one table of an analysis holds. */
export const MOST_KEYS = 1 << 20;

/** In the order of `regionOf`. */
export const REGIONS: AnalysedRegion[] = ['code', 'stack', 'global', 'heap'];
/** The same, and then all reads and writes together. */
export const REGIONS_AND_DATA = [...REGIONS, 'data'] as const;
export const DATA = REGIONS.length;

export function regionOf(rows: Rows, row: number): number {
  return rows.region[row] === JVM ? CODE : rows.region[row];
}

export interface AnalysisStreams {
  readonly addressBits: number;
  /** A reader sees nothing of a warm-up, unless it has `warmedUp`. */
  subscribe(request: StreamRequest, reader: RowReader & { warmedUp?(): void }): void;
}

/** Subscribes to the streams that it needs, and gives a function for its result. */
export type Analysis = (streams: AnalysisStreams) => () => Partial<Analyses> | Promise<Partial<Analyses>>;
