import { signAndZero } from './arithmetic.ts';
import { type Term, type Value, value } from './value.ts';

export interface Shifted {
  /** Its low `bits` bits count; the others are arbitrary. */
  result: Value;
  /** The bit that was shifted out. */
  carry: Value;
  overflow: Value;
}

/** Moves a number of `bits` bits, with none set above them, by one place. */
export type Shift = (bits: number, data: Value, carry: Value) => Shifted;

function left(bits: number, data: Value, entering: Term): Shifted {
  return { result: data.shl(1).or(entering), carry: data.shr(bits - 1), overflow: value(0) };
}

function right(bits: number, data: Value, entering: Term): Shifted {
  return { result: data.shr(1).or(value(entering).shl(bits - 1)), carry: data.and(1), overflow: value(0) };
}

/** The usual shifts and rotations by one place. Only an arithmetic shift to the left can overflow. */
export const SHIFTS = {
  logicalLeft: (bits, data) => left(bits, data, 0),
  logicalRight: (bits, data) => right(bits, data, 0),
  arithmeticLeft: (bits, data) => ({
    ...left(bits, data, 0),
    overflow: signAndZero(bits, data.xor(data.shl(1))).negative,
  }),
  arithmeticRight: (bits, data) => ({ ...right(bits, data, 0), result: data.signed(bits).sar(1) }),
  rotateLeft: (bits, data) => left(bits, data, data.shr(bits - 1)),
  rotateRight: (bits, data) => right(bits, data, data),
  rotateLeftWithCarry: left,
  rotateRightWithCarry: right,
} satisfies Record<string, Shift>;
