import { Fault } from '../source/diagnostics.ts';

export function storeNumber(value: number, size: number, bigEndian: boolean, bytes: Uint8Array, at: number): void {
  let rest = value;
  for (let index = 0; index < size; index++) {
    bytes[at + (bigEndian ? size - 1 - index : index)] = rest & 0xff;
    rest = Math.floor(rest / 256);
  }
}

export function numberBytes(value: number | bigint, size: number, bigEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(size);
  if (typeof value === 'number') storeNumber(value, size, bigEndian, bytes, 0);
  else
    for (let index = 0; index < size; index++)
      bytes[bigEndian ? size - 1 - index : index] = Number((value >> BigInt(8 * index)) & 0xffn);
  return bytes;
}

/** Whether `size` bytes hold a number, be it signed, unsigned, or a mask such as ~0x80. */
export function fitsIn(value: number, size: number): boolean {
  const limit = 2 ** (8 * size);
  const signed = value < 2 ** 32 && value >= 2 ** 31 && size < 4 ? value - 2 ** 32 : value;
  return signed >= -limit && (signed < limit || (size === 8 && signed === limit));
}

export function refuseUnlessFits(value: number, size: number, at?: number): void {
  if (fitsIn(value, size)) return;
  const limit = 2n ** BigInt(8 * size);
  throw new Fault(
    `${shownNumber(value)} does not fit in ${8 * size} bits, which hold ${-limit / 2n} to ${limit - 1n}`,
    at,
  );
}

export function shownNumber(value: number): string {
  return value > 255 ? `${value} (0x${value.toString(16)})` : `${value}`;
}

/** At least `size` groups of seven bits, the lowest first. */
export function leb128Bytes(value: number, isSigned: boolean, size: number): number[] {
  const bytes: number[] = [];
  for (let rest = BigInt(value); ; ) {
    if (!isSigned) rest = BigInt.asUintN(64, rest);
    const group = Number(rest & 0x7fn);
    rest >>= 7n;
    const isLast = bytes.length + 1 >= size && rest === (isSigned && group & 0x40 ? -1n : 0n);
    bytes.push(isLast ? group : group | 0x80);
    if (isLast) return bytes;
  }
}
