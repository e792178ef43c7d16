import type { Anywhere } from '../../isa/datapath.ts';
import { type Value, value } from '../../isa/value.ts';
import { type Field, isRelative, placed, placeOf, type Variant } from '../../isa/variant.ts';
import type { Context } from '../context.ts';
import { ANY_ADDRESS, codeBytes, endOf } from './shape.ts';

/** A variant's fields as a handler reads them from the code. */
export interface CodeFields extends Anywhere {
  /** For each unit, the bits of those fields. */
  readonly freeBits: readonly number[];
  /** The number of some other field is worked out from the instruction's address. */
  readonly dependOnAddress: boolean;
}

function rawBits({ segments }: Field, unitBytes: number): Value {
  const [{ unit: first }] = segments;
  const isWhole = segments.every(({ unit, width }, index) => width === 8 * unitBytes && unit === first + index);
  if (isWhole) return codeBytes(first * unitBytes, segments.length * unitBytes);
  return segments.reduce(
    (raw, { unit, shift, width, position }) =>
      raw.or(
        codeBytes(unit * unitBytes, unitBytes)
          .field(shift, width)
          .shl(position),
      ),
    value(0),
  );
}

export function codeFieldsOf(context: Context, variant: Variant): CodeFields {
  const { encoding } = context.cpu;
  const freeBits = variant.units.map(() => 0);
  const fields = variant.fields.map((field) => {
    const { type, segments } = field;
    if (type.kind !== 'number' || !type.unpackValue || segments.length === 0) return undefined;
    for (const segment of segments) freeBits[segment.unit] |= placed(segment, -1);
    return type.unpackValue(rawBits(field, encoding.unitBytes), ANY_ADDRESS, placeOf(encoding, variant, field, 0));
  });
  const dependOnAddress = variant.fields.some((field, index) => !fields[index] && isRelative(field));
  return {
    start: ANY_ADDRESS,
    end: endOf(context.cpu, ANY_ADDRESS, variant.length),
    fields,
    freeBits,
    dependOnAddress,
  };
}
