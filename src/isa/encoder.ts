import type { Encoding } from './cpu.ts';
import { type Field, type Instruction, placed, placeOf, type Variant } from './variant.ts';

/** A field's bits for a value, or undefined if it does not fit there. */
export function packField(
  encoding: Encoding,
  variant: Variant,
  field: Field,
  value: number,
  address: number,
): number | undefined {
  return field.type.kind === 'number' ? field.type.pack(value, placeOf(encoding, variant, field, address)) : value;
}

/** Writes a variant at `offset`, with the given bits in each of its fields. */
export function writeVariant(
  { unitBytes, bigEndian }: Encoding,
  variant: Variant,
  raws: readonly number[],
  bytes: Uint8Array,
  offset: number,
): void {
  const units = variant.units.slice();
  for (let index = 0; index < variant.fields.length; index++) {
    const { segments, copies } = variant.fields[index];
    for (const segment of segments) units[segment.unit] |= placed(segment, raws[index]);
    for (const segment of copies) units[segment.unit] |= placed(segment, raws[index]);
  }
  for (let index = 0; index < units.length; index++) {
    for (let at = 0; at < unitBytes; at++) {
      bytes[offset + index * unitBytes + (bigEndian ? unitBytes - 1 - at : at)] = units[index] >>> (8 * at);
    }
  }
}

/** An instruction's bytes, or undefined if one of its values does not fit. */
export function encode(encoding: Encoding, { variant, values, address }: Instruction): Uint8Array | undefined {
  const raws = variant.fields.map((field, index) => packField(encoding, variant, field, values[index], address));
  if (raws.includes(undefined)) return undefined;
  const bytes = new Uint8Array(variant.units.length * encoding.unitBytes);
  writeVariant(encoding, variant, raws as number[], bytes, 0);
  return bytes;
}
