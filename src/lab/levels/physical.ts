import { scramble } from '../blocks.ts';

/** Set in the `space` of an address that is physical. Below it are the offset bits of its page, and its owner. */
export const PHYSICAL = 1 << 30;
const PAGE_SHIFT_AT = 24;

/**
 * Frames are scattered as by an operating system that does not colour pages. The page number's bits below bit 32 are
 * permuted, differently for each address space, and the space stays in the tag: so no table is needed, and no two pages meet.
 */
export function physicalLow(low: number, high: number, space: number, pageShift: number): number {
  const bits = 32 - pageShift;
  if (bits < 2) return low;
  const mask = -1 >>> pageShift;
  let frame = (low >>> pageShift) + (scramble(space, high, 0) >>> 8);
  for (const odd of [0x2c1b3c6d, 0x297a2d39]) {
    frame = Math.imul(frame, odd) & mask;
    frame ^= frame >>> (bits >> 1);
  }
  return (frame << pageShift) | (low & ~(-1 << pageShift));
}

export function physicalSpace(space: number, pageShift: number): number {
  return PHYSICAL | (pageShift << PAGE_SHIFT_AT) | space;
}
