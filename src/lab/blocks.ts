/** A page or line number has up to 62 bits, and is carried as two 32-bit halves. */

const HALF = 2 ** 32;

/** Exact below 2^53, which holds for every page of 2 KB or more. */
export function joinHalves(low: number, high: number): number {
  return (high >>> 0) * HALF + (low >>> 0);
}

export function lowHalf(number: number): number {
  return (number % HALF) | 0;
}

export function highHalf(number: number): number {
  return Math.floor(number / HALF) | 0;
}

export function hexNumber(number: number): string {
  return `0x${number.toString(16)}`;
}

/** The address of a block's first byte. */
export function blockAddress(low: number, high: number, shift: number): string {
  return `0x${(((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)) << BigInt(shift)).toString(16)}`;
}

/** The bits that tell `count` things apart. */
export function bitsFor(count: number): number {
  let bits = 0;
  while (2 ** bits < count) bits++;
  return bits;
}

/** The usual width that holds addresses with these bits in their high halves. */
export function addressWidth(highBits: number): number {
  const used = 64 - Math.clz32(highBits);
  return used <= 32 ? 32 : used <= 48 ? 48 : used <= 57 ? 57 : 64;
}

/** Spreads a key over all 32 bits. Use the high ones. */
export function scramble(low: number, high: number, owner: number): number {
  return Math.imul(low ^ Math.imul(high + (owner << 20), 0x85ebca6b), 0x9e3779b1);
}
