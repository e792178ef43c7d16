// The flag rules that processors share. Written this way, a compare and a branch translate to one comparison.
import { Op } from './operations.ts';
import { combine, type Term, type Value, value } from './value.ts';

export interface Flags {
  negative: Value;
  zero: Value;
  overflow: Value;
  /** After a subtraction, the borrow. */
  carry: Value;
}

export interface Sum extends Flags {
  /** Its low `bits` bits count; the others are arbitrary. */
  result: Value;
}

/** N and Z of the low `bits` bits. */
export function signAndZero(bits: number, term: Term): Pick<Flags, 'negative' | 'zero'> {
  const top = value(term).shl(32 - bits);
  return { negative: top.lt(0), zero: top.eq(0) };
}

/** a + b + carryIn, at a width of `bits`. */
export function add(bits: number, a: Term, b: Term, carryIn: Term = 0): Sum {
  const x = value(a).shl(32 - bits);
  const y = value(b).shl(32 - bits);
  const c = value(carryIn).shl(32 - bits);
  const top = x.add(y).add(c);
  const plain = c.known === 0;
  return {
    result: bits === 32 ? top : value(a).add(b).add(carryIn),
    negative: top.lt(0),
    zero: top.eq(0),
    overflow: (plain ? combine(Op.AddOverflow, x, y) : x.xor(top).and(y.xor(top))).lt(0),
    carry: top.below(x).or(top.eq(x).and(carryIn)),
  };
}

/** a - b - borrowIn, at a width of `bits`. */
export function subtract(bits: number, a: Term, b: Term, borrowIn: Term = 0): Sum {
  const x = value(a).shl(32 - bits);
  const y = value(b).shl(32 - bits);
  const c = value(borrowIn).shl(32 - bits);
  const top = x.sub(y).sub(c);
  const plain = c.known === 0;
  return {
    result: bits === 32 ? top : value(a).sub(b).sub(borrowIn),
    negative: top.lt(0),
    zero: top.eq(0),
    overflow: (plain ? combine(Op.SubtractOverflow, x, y) : x.xor(y).and(x.xor(top))).lt(0),
    carry: x.below(y).or(x.eq(y).and(borrowIn)),
  };
}

/** The carry or borrow into bit `position` of a sum or difference: the half carry. */
export function carryInto(position: number, a: Term, b: Term, result: Value): Value {
  return signAndZero(position + 1, result.xor(a).xor(b)).negative;
}

const lowOrSame = (f: Flags) => f.carry.or(f.zero);
const less = (f: Flags) => f.negative.xor(f.overflow);
const lessOrEqual = (f: Flags) => less(f).or(f.zero);

/** The usual condition codes, where carry means borrow. */
export const CONDITIONS = {
  always: () => value(1),
  never: () => value(0),
  hi: (f: Flags) => lowOrSame(f).not(),
  ls: lowOrSame,
  cc: (f: Flags) => f.carry.not(),
  cs: (f: Flags) => f.carry,
  ne: (f: Flags) => f.zero.not(),
  eq: (f: Flags) => f.zero,
  vc: (f: Flags) => f.overflow.not(),
  vs: (f: Flags) => f.overflow,
  pl: (f: Flags) => f.negative.not(),
  mi: (f: Flags) => f.negative,
  ge: (f: Flags) => less(f).not(),
  lt: less,
  gt: (f: Flags) => lessOrEqual(f).not(),
  le: lessOrEqual,
} as const;
