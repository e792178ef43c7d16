import { joinHalves, scramble } from './blocks.ts';
import type { Rows } from './streams/rows.ts';

/** Translations that are dropped: all, or one address space's, or one page's. */
export interface Flush {
  space?: number;
  address?: number;
}

export const USUAL_PAGE_SHIFT = 12;
const MOST_TABLE_LEVELS = 5;

/** The address bits that index one table: it fills a 4 KB page, with entries of 4 bytes or of 8. */
export function tableIndexBits(addressBits: number): number {
  return addressBits > 32 ? 9 : 10;
}

/** The levels of a radix table that a walk reads. A larger page is found nearer the root. */
export function walkDepth(addressBits: number, pageShift = USUAL_PAGE_SHIFT): number {
  const indexBits = tableIndexBits(addressBits);
  const tableBits = Math.min(addressBits, USUAL_PAGE_SHIFT + MOST_TABLE_LEVELS * indexBits);
  return Math.max(1, Math.ceil((tableBits - Math.max(pageShift, USUAL_PAGE_SHIFT)) / indexBits));
}

const FILTER_MASK = 0xffff;

/**
 * The reference against which every translation is checked. A frame is a function of the page and its address space,
 * so the table takes no room. A flush moves its pages to new frames, which exposes any entry that outlives it.
 */
export class PageTable {
  private space = 0;
  private salt = 0;
  private flushes = 0;
  private lastFullFlush = 0;
  private readonly lastSpaceFlush = new Map<number, number>();
  /** By address space, or -1 for all, and then by page. */
  private readonly lastPageFlush = new Map<number, Map<number, number>>();
  private readonly mayBeFlushed = new Uint8Array(FILTER_MASK + 1);

  constructor(private readonly shift: number) {}

  frame(low: number, high: number): number {
    const frame = low ^ this.salt ^ Math.imul(high, 0x2c1b3c6d);
    return this.mayBeFlushed[low & FILTER_MASK] === 0 ? frame : frame ^ this.moved(joinHalves(low, high));
  }

  fillFrames({ length, low, high, frame }: Rows): void {
    for (let row = 0; row < length; row++) frame[row] = this.frame(low[row], high[row]);
  }

  switchTo(space: number): void {
    this.space = space;
    this.salt = scramble(this.lastSpaceFlush.get(space) ?? this.lastFullFlush, space, 0);
  }

  flush({ space, address }: Flush): void {
    this.flushes++;
    if (address !== undefined) {
      const page = Math.floor(address / 2 ** this.shift);
      const pages = this.lastPageFlush.get(space ?? -1) ?? new Map<number, number>();
      this.lastPageFlush.set(space ?? -1, pages.set(page, this.flushes));
      this.mayBeFlushed[page & FILTER_MASK] = 1;
    } else if (space !== undefined) {
      this.lastSpaceFlush.set(space, this.flushes);
      this.lastPageFlush.delete(space);
    } else {
      this.lastFullFlush = this.flushes;
      this.lastSpaceFlush.clear();
      this.lastPageFlush.clear();
    }
    this.switchTo(this.space);
  }

  private moved(page: number): number {
    const lastFlush = (space: number) => this.lastPageFlush.get(space)?.get(page) ?? 0;
    return Math.imul(Math.max(lastFlush(-1), lastFlush(this.space)), 0x27d4eb2f);
  }
}
