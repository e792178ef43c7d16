// Signs that a ROM was read badly.
import type { Image } from '../image/image.ts';

const SMALLEST_DUMP = 1024;
/** Fewer different bytes than this make a fill or a pattern, which may well repeat. */
const VARIED_BYTES = 8;

/** Each goes after the file's name. */
export function dumpWarnings({ sections, symbols }: Image): string[] {
  const bytes = sections[0]?.bytes;
  if (!bytes || sections.length > 1 || symbols.length > 0 || bytes.length < SMALLEST_DUMP) return [];
  const warnings: string[] = [];
  const isVaried =
    new Set(bytes.subarray(0, 1 << 20)).size >= VARIED_BYTES && (bytes.length & (bytes.length - 1)) === 0;
  for (let line = 0, bit = 1; isVaried && bit < bytes.length; line++, bit *= 2) {
    if (!bytes.every((byte, at) => byte === bytes[at ^ bit])) continue;
    warnings.push(
      2 * bit === bytes.length
        ? `holds the same in both halves: the chip may be half this size, or address line A${line} was stuck`
        : `repeats each ${bit} bytes: address line A${line} may have been stuck when it was read`,
    );
  }
  return warnings;
}
