// Signs that a ROM was read badly.
import type { Image } from '../image/image.ts';
import type { Cpu } from '../isa/cpu.ts';
import { decode, unitReader } from '../isa/decoder.ts';

const SMALLEST_DUMP = 1024;
/** Fewer different bytes than this make a fill or a pattern, which may well repeat. */
const VARIED_BYTES = 8;
const SAMPLES = 4096;
/** The share of bytes that must repeat. What a reader finds beyond the chip's ROM is noise. */
const REPEATED_SHARE = 0.95;
const DECODED_BYTES = 8192;
const LEAST_FLAWS = 16;

/** Each goes after the file's name. */
export function dumpWarnings({ sections, symbols }: Image, cpu: Cpu): string[] {
  const whole = sections[0]?.bytes;
  if (!whole || sections.length > 1 || symbols.length > 0 || whole.length < SMALLEST_DUMP) return [];
  const space = (cpu.source.addressCount ?? 2 ** cpu.addressBits) * cpu.encoding.bytesPerAddress;
  const warnings: string[] = [];
  if (whole.length > space && cpu.source.familyAddressCount === undefined)
    warnings.push(`has ${whole.length / 1024} KiB, but the ${cpu.name} can address only ${space / 1024} KiB`);
  for (let line = 0, bit = 1; bit < whole.length; line++, bit *= 2) {
    if (!repeats(bit < space ? whole.subarray(0, space) : whole, bit)) continue;
    warnings.push(
      2 * bit === whole.length
        ? `holds the same in both halves: the chip may be half this size, or address line A${line} was stuck`
        : `repeats each ${bit} bytes: address line A${line} may have been stuck when it was read`,
    );
  }
  if (isSwapped(cpu, whole))
    warnings.push('reads better with the bytes of each pair swapped; "coresmith convert --swap" does that');
  return warnings;
}

function repeats(bytes: Uint8Array, bit: number): boolean {
  const values = new Set<number>();
  let [compared, same, unpaired] = [0, 0, 0];
  for (let at = 0, step = Math.floor(bytes.length / SAMPLES) | 1; at < bytes.length; at += step) {
    const byte = bytes[at];
    if (byte === bytes[at + 5] && byte === bytes[at + 18]) continue;
    if ((at ^ bit) >= bytes.length) unpaired++;
    else compared++;
    if (byte !== bytes[at ^ bit]) continue;
    same++;
    values.add(byte);
  }
  return values.size >= VARIED_BYTES && compared > unpaired && same >= compared * REPEATED_SHARE;
}

function isSwapped(cpu: Cpu, whole: Uint8Array): boolean {
  const bytes = whole.subarray(0, Math.min(DECODED_BYTES, whole.length & ~1));
  const flaws = flawsIn(cpu, bytes);
  return (
    flaws >= LEAST_FLAWS &&
    flaws >
      2.5 *
        flawsIn(
          cpu,
          bytes.map((_, at) => bytes[at ^ 1]),
        )
  );
}

/** How many places, outside fills, are no instruction when all are decoded in order. */
function flawsIn(cpu: Cpu, bytes: Uint8Array): number {
  const { unitBytes, bytesPerAddress } = cpu.encoding;
  let flaws = 0;
  for (let at = 0; at < bytes.length; ) {
    const instruction = decode(cpu, unitReader(cpu.encoding, bytes, at), at / bytesPerAddress);
    if (!instruction && bytes[at] !== bytes[at + 2]) flaws++;
    at += instruction ? instruction.variant.length * bytesPerAddress : unitBytes;
  }
  return flaws;
}
