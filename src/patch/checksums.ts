// The checksums that ROMs keep of themselves.
import { storeNumber } from '../assembler/output/numbers.ts';
import type { Range } from './free-space.ts';
import type { Patcher } from './patch.ts';

const sum = (bytes: Uint8Array) => bytes.reduce((total, byte) => total + byte, 0);
const words = (bytes: Uint8Array, bigEndian: boolean) =>
  bytes.reduce((total, byte, at) => total + ((at % 2 === 0) === bigEndian ? byte << 8 : byte), 0);

export const CHECKSUMS: Record<string, { size: number; of(bytes: Uint8Array, bigEndian: boolean): number }> = {
  sum8: { size: 1, of: sum },
  sum16: { size: 2, of: sum },
  words16: { size: 2, of: words },
  zero8: { size: 1, of: (bytes) => -sum(bytes) },
  zero16: { size: 2, of: (bytes, bigEndian) => -words(bytes, bigEndian) },
  xor8: { size: 1, of: (bytes) => bytes.reduce((total, byte) => total ^ byte, 0) },
};

/** Its own bytes count as zeros, if they are in the range. */
export function fixChecksum(
  patcher: Patcher,
  kind: string,
  { start, end }: Range,
  address: number,
  bigEndian: boolean,
): void {
  const { size, of } = CHECKSUMS[kind];
  patcher.write(address, new Uint8Array(size));
  storeNumber(
    of(patcher.read(start, end - start), bigEndian) & (256 ** size - 1),
    size,
    bigEndian,
    patcher.read(address, size),
    0,
  );
}
