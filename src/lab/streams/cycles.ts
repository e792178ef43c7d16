import { FETCH } from '../../trace/references.ts';
import type { Rows } from './rows.ts';

/**
 * Traces have no cycles, so they are cut from unfolded rows: a cycle takes lookups of one thread for as long as it has
 * no more than `width` fetches and no more than `width` reads and writes.
 */
export class Cycles {
  private fetches = 0;
  private data = 0;
  private thread = -1;

  constructor(private readonly width: number) {}

  /** Takes the next row, and says whether it opens a cycle. */
  opens(rows: Rows, row: number): boolean {
    const isFetch = rows.kind[row] === FETCH;
    const isNew = (isFetch ? this.fetches : this.data) === this.width || rows.thread(row) !== this.thread;
    if (isNew) {
      this.fetches = this.data = 0;
      this.thread = rows.thread(row);
    }
    if (isFetch) this.fetches++;
    else this.data++;
    return isNew;
  }

  /** Makes the next row open a cycle. */
  close(): void {
    this.thread = -1;
  }
}

/** The few pages that one cycle asked for. */
export class CyclePages {
  length = 0;
  private readonly halves: Int32Array;

  constructor(most: number) {
    this.halves = new Int32Array(most * 2);
  }

  has(low: number, high: number): boolean {
    const { halves } = this;
    for (let at = 0; at < this.length * 2; at += 2) if (halves[at] === low && halves[at + 1] === high) return true;
    return false;
  }

  add(low: number, high: number): void {
    this.halves[this.length * 2] = low;
    this.halves[this.length++ * 2 + 1] = high;
  }
}
