import { bitsFor, joinHalves, scramble } from './blocks.ts';
import { type Flush, PageTable, USUAL_PAGE_SHIFT } from './page-table.ts';
import type { PageSizeRange } from './regions/parse.ts';

const MEMO_BITS = 12;

/** The pages of an input: how large each is, and a reference page table for every size. */
export class Pages {
  /** A range without an address space holds for all. */
  readonly ranges: (PageSizeRange & { space?: number })[] = [];
  /** Whether any range was given. */
  isMixed = false;
  /** The running address space. */
  space = 0;
  private readonly tables = new Map<number, PageTable>();
  /** Recent answers: the halves of a 4 KB page's number, the version, and the shift. */
  private memo = new Int32Array(0);
  private version = 1;

  add(ranges: readonly PageSizeRange[], space?: number): void {
    if (ranges.length === 0) return;
    for (const range of ranges) this.ranges.push({ ...range, space });
    if (!this.isMixed) this.memo = new Int32Array(4 << MEMO_BITS);
    this.isMixed = true;
    this.version++;
  }

  /** The offset bits of the page that the ranges give an address, or 0. Where they overlap the largest wins. */
  shiftAt(address: number): number {
    if (!this.isMixed) return 0;
    const { memo } = this;
    const page = Math.floor(address / 2 ** USUAL_PAGE_SHIFT);
    const low = page | 0;
    const high = (page / 2 ** 32) | 0;
    const at = (scramble(low, high, 0) >>> (32 - MEMO_BITS)) << 2;
    if (memo[at] !== low || memo[at + 1] !== high || memo[at + 2] !== this.version)
      memo.set([low, high, this.version, this.search(joinHalves(low, high) * 2 ** USUAL_PAGE_SHIFT)], at);
    return memo[at + 3];
  }

  table(shift: number): PageTable {
    let table = this.tables.get(shift);
    if (!table) {
      table = new PageTable(shift);
      table.switchTo(this.space);
      this.tables.set(shift, table);
    }
    return table;
  }

  switchTo(space: number): void {
    this.space = space;
    this.version++;
    for (const table of this.tables.values()) table.switchTo(space);
  }

  flush(flush: Flush): void {
    for (const table of this.tables.values()) table.flush(flush);
  }

  private search(address: number): number {
    let bytes = 0;
    for (const { start, end, pageBytes, space = this.space } of this.ranges) {
      if (start <= address && address < end && space === this.space) bytes = Math.max(bytes, pageBytes);
    }
    return bitsFor(bytes);
  }
}
