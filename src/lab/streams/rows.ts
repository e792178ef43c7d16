import type { ReferenceBatch } from '../../trace/references.ts';
import { blockAddress } from '../blocks.ts';

export const ROW_CAPACITY = 4096;

/** Where a row is routed. A fetch is `CODE` or `JVM`; data is one of the others. */
export const CODE = 0;
export const STACK = 1;
export const GLOBAL = 2;
export const HEAP = 3;
export const JVM = 4;

/**
 * Which repeats of a block are folded into the row that first asked for it.
 * - `all`: those with nothing in between.
 * - `sides`: those with nothing of the same side, fetch or data, in between. Only each side's own order is kept.
 * - `regions`: as `sides`, and those with nothing of the same region in between, nor, for the heap, any other row.
 * - `fetches`: fetches with no other fetch, nor a write to the block, in between.
 *   Every read and write has a row, and all are in order.
 * - `none`: every lookup has a row.
 */
export const FOLDS = ['all', 'sides', 'regions', 'fetches', 'none'] as const;
export type Fold = (typeof FOLDS)[number];

export interface StreamRequest {
  /** The size of a page or line: a power of two. */
  blockBytes: number;
  fold: Fold;
  /** Fills in the `region` column, which `fold: 'regions'` does anyway. */
  regions?: boolean;
}

/** Lookups as columns. A row is one lookup and the repeats folded into it. */
export class Rows {
  length = 0;
  /** The address space of every row. */
  space = 0;
  /** The references that the rows came from, and the place among them of each row's first lookup. */
  readonly batch: ReferenceBatch;
  readonly reference: Int32Array;
  /** The halves of the page or line number. */
  readonly low: Int32Array;
  readonly high: Int32Array;
  /** What the reference page table maps it to. */
  readonly frame: Int32Array;
  /** Of the first lookup: 0 for a fetch, 1 for a read, 2 for a write. */
  readonly kind: Uint8Array;
  readonly region: Uint8Array;
  /** Lookups in all, and the writes among them. */
  readonly count: Int32Array;
  readonly writes: Int32Array;

  /** `shift` is the number of offset bits in a block. */
  constructor(
    public shift: number,
    batch: ReferenceBatch,
    capacity = ROW_CAPACITY,
  ) {
    this.batch = batch;
    this.reference = new Int32Array(capacity);
    this.low = new Int32Array(capacity);
    this.high = new Int32Array(capacity);
    this.frame = new Int32Array(capacity);
    this.kind = new Uint8Array(capacity);
    this.region = new Uint8Array(capacity);
    this.count = new Int32Array(capacity);
    this.writes = new Int32Array(capacity);
  }

  /** The address of a row's page or line, in hex. */
  address(row: number): string {
    return blockAddress(this.low[row], this.high[row], this.shift);
  }

  /** The thread or core that made a row's lookups. */
  thread(row: number): number {
    return this.batch.task[this.reference[row]];
  }
}

/** Rows that hold one lookup, for whoever fills it in. */
export function singleRow(shift: number, batch: ReferenceBatch): Rows {
  const rows = new Rows(shift, batch, 1);
  rows.length = rows.count[0] = 1;
  return rows;
}

export interface RowReader {
  run(rows: Rows): void;
  /**
   * Optional, for speed: says that a lookup would hit, and change nothing but counts and the order of age. Where that
   * is so for every block of a stretch, `run` gets one row for each, in the order of their last use.
   */
  holds?(rows: Rows, row: number): boolean;
  /** With the `sides` fold: `dataPlaces` now lists this many reads and writes of the slice, none folded. */
  data?(count: number): void;
}
