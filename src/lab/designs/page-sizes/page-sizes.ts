import { highHalf, joinHalves, lowHalf, scramble } from '../../blocks.ts';
import type { Hardware, Listener } from '../../hardware.ts';
import { KeyTable, NO_KEY } from '../../key-table.ts';
import { type Flush, PageTable } from '../../page-table.ts';
import { type Values, whole } from '../../spec.ts';
import type { Rows } from '../../streams/rows.ts';

export const BASE_SHIFT = 12;
export const BASE_BYTES = 1 << BASE_SHIFT;
/** Pages reach 4 TB. */
export const LARGEST_ORDER = 30;

export const pageSize = (bytes: number, description: string) =>
  whole(bytes, description, { min: BASE_BYTES, max: BASE_BYTES * 2 ** LARGEST_ORDER, powerOfTwo: true });

export const PROMOTION = {
  promote: whole(50, 'with no map of page sizes: the percentage of its 4 KB pages whose use makes a block one page', {
    max: 100,
  }),
  step: whole(16, 'how many times larger each such size is than the last', { min: 2, max: 1024, powerOfTwo: true }),
  largest: pageSize(1 << 24, 'the largest such size'),
};

const MOST_BLOCKS = 1 << 20;
const MEMO_BITS = 12;

/** The order of a page is log2 of its size in 4 KB pages. */
export function orderOf(bytes: number): number {
  return Math.round(Math.log2(bytes)) - BASE_SHIFT;
}

/** The number of the page of some order that holds a 4 KB page. */
export function numberAt(page: number, order: number): number {
  return Math.floor(page / 2 ** order);
}

/** The reference page table for mixed sizes. They come from the user's map, or else from promotion as pages are used. */
export class PageSizes implements Listener {
  /** Told of each promotion, which must shoot down the smaller pages that it replaces. */
  onPromotion?: (page: number, order: number) => void;
  private space = 0;
  private mappedRanges = 0;
  private readonly tables: PageTable[] = [];
  /** By number, order and space. A block's count is of the 4 KB pages used in it. */
  private readonly used = new KeyTable(MOST_BLOCKS);
  /** Recent answers: a page's halves, the version, and its order. */
  private readonly memo = new Int32Array(4 << MEMO_BITS);
  private version = 1;
  private readonly orders: number[] = [];

  constructor(
    private readonly values: Values<typeof PROMOTION>,
    private readonly hardware: Hardware,
  ) {
    const step = Math.log2(values.step);
    for (let order = step; order <= orderOf(values.largest); order += step) this.orders.push(order);
    hardware.details.promotions = 0;
  }

  /** The order of the page that a row of 4 KB pages lies in. */
  order(rows: Rows, row: number): number {
    const { memo } = this;
    const { pageSizes } = this.hardware.environment;
    if (pageSizes.length !== this.mappedRanges) {
      this.mappedRanges = pageSizes.length;
      this.version++;
      this.onPromotion?.(0, 64);
    }
    const [low, high] = [rows.low[row], rows.high[row]];
    const at = (scramble(low, high, 0) >>> (32 - MEMO_BITS)) << 2;
    if (memo[at] !== low || memo[at + 1] !== high || memo[at + 2] !== this.version) {
      const order = pageSizes.length > 0 ? this.mapped(joinHalves(low, high)) : this.promoted(joinHalves(low, high));
      memo.set([low, high, this.version, order], at);
    }
    return memo[at + 3];
  }

  frame(page: number, order: number): number {
    if (!this.tables[order]) {
      this.tables[order] = new PageTable(BASE_SHIFT + order);
      this.tables[order].switchTo(this.space);
    }
    const number = numberAt(page, order);
    return this.tables[order].frame(lowHalf(number), highHalf(number)) ^ (order << 24);
  }

  switchTo(space: number): void {
    this.space = space;
    this.version++;
    for (const table of this.tables) table?.switchTo(space);
  }

  flush(flush: Flush): void {
    for (const table of this.tables) table?.flush(flush);
  }

  /** Says where the sizes came from. */
  finish(): void {
    const rule = `page sizes are derived: a block becomes one page once ${this.values.promote}% of it has been used.`;
    this.hardware.notes.add(this.mappedRanges > 0 ? 'page sizes are from the map; all other pages have 4 KB.' : rule);
  }

  private mapped(page: number): number {
    const shift = this.hardware.environment.pages.shiftAt(page * BASE_BYTES);
    return Math.min(Math.max(shift - BASE_SHIFT, 0), LARGEST_ORDER);
  }

  private promoted(page: number): number {
    const { used } = this;
    const use = (order: number, count: number) => {
      const number = numberAt(page, order);
      const key = used.add(lowHalf(number), highHalf(number), (this.space << 5) | order, count);
      return key === NO_KEY ? 0 : used.count(key);
    };
    const added = use(0, 1) === 1 ? 1 : 0;
    let found = 0;
    let isNew = false;
    for (const order of this.orders) {
      const needed = (2 ** order * this.values.promote) / 100;
      const count = use(order, added);
      if (count >= needed) [found, isNew] = [order, count - added < needed];
    }
    if (isNew) {
      this.version++;
      this.hardware.details.promotions++;
      this.onPromotion?.(page, found);
    }
    return found;
  }
}
