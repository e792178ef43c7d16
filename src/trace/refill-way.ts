/**
 * The way of four that a TLB with random replacement refills after `missesBefore` earlier misses. A machine's MMU and
 * the lab both use this, so that they take the same misses.
 */
export function refillWay(seed: number, missesBefore: number): number {
  let mixed = (Math.imul(missesBefore, 0x9e3779b1) + seed) | 0;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed >>> 30;
}
