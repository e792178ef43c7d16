import { joinHalves } from '../../blocks.ts';

export const MOST_SITES = 1 << 16;
/** Stands for every load and store beyond the limit. */
export const OTHER_SITES = 0;

const MEMO_MASK = (1 << 14) - 1;

/** A load or store instruction of one address space. */
export interface Site {
  space: number;
  pc: number;
}

/** Numbers the loads and stores as they are met. */
export class Sites {
  readonly all: Site[] = [{ space: -1, pc: 0 }];
  private readonly numbers = new Map<number, number>();
  /** Recent sites: the address, and the space plus one above the site's number. */
  private readonly memo = new Int32Array((MEMO_MASK + 1) * 2);

  number(pc: number, space: number): number {
    const { memo } = this;
    const at = ((pc ^ (pc >>> 14)) & MEMO_MASK) << 1;
    const known = memo[at + 1];
    return memo[at] === pc && known >>> 16 === space + 1 ? known & 0xffff : this.remember(at, pc, space);
  }

  private remember(at: number, pc: number, space: number): number {
    const { all, numbers } = this;
    const key = joinHalves(pc, space);
    if (!numbers.has(key) && all.length < MOST_SITES) numbers.set(key, all.push({ space, pc: pc >>> 0 }) - 1);
    const site = numbers.get(key) ?? OTHER_SITES;
    this.memo[at] = pc;
    this.memo[at + 1] = space < 0xffff ? ((space + 1) << 16) | site : 0;
    return site;
  }
}
