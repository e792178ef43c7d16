import { evaluate, lowMask, Op } from './operations.ts';

export type Term = Value | number;

/**
 * A 32-bit quantity that an effect computes, as an expression. Building one folds what is already known, so an
 * effect can be written for the general case and still cost nothing for a flag that is known to be clear.
 */
export class Value {
  /** Scratch for one walk of an expression at a time, which is much quicker than a map. See `newWalk`. */
  walk = 0;
  note = 0;

  constructor(
    readonly op: Op,
    /** The bits that can be 1. */
    readonly mask: number,
    readonly n: number,
    readonly a?: Value,
    readonly b?: Value,
    readonly c?: Value,
  ) {}

  /** The value as a signed number, if it is known. */
  get known(): number | undefined {
    return this.op === Op.Constant ? this.n : undefined;
  }

  add(other: Term): Value {
    return combine(Op.Add, this, value(other));
  }
  sub(other: Term): Value {
    return combine(Op.Subtract, this, value(other));
  }
  negate(): Value {
    return ZERO.sub(this);
  }
  mul(other: Term): Value {
    return combine(Op.Multiply, this, value(other));
  }
  /** Bits 63 to 32 of the product. */
  mulHigh(other: Term, signed: boolean): Value {
    return combine(signed ? Op.MultiplyHigh : Op.MultiplyHighUnsigned, this, value(other));
  }
  /** Rounds toward zero. Division by zero gives 0. */
  div(other: Term, signed: boolean): Value {
    return combine(signed ? Op.Divide : Op.DivideUnsigned, this, value(other));
  }
  and(other: Term): Value {
    return combine(Op.And, this, value(other));
  }
  or(other: Term): Value {
    return combine(Op.Or, this, value(other));
  }
  xor(other: Term): Value {
    return combine(Op.Xor, this, value(other));
  }
  /** Every bit inverted. */
  complement(): Value {
    return this.xor(-1);
  }
  /** Shift counts are taken modulo 32. */
  shl(count: Term): Value {
    return combine(Op.ShiftLeft, this, value(count));
  }
  shr(count: Term): Value {
    return combine(Op.ShiftRight, this, value(count));
  }
  sar(count: Term): Value {
    return combine(Op.ShiftRightSigned, this, value(count));
  }
  leadingZeros(): Value {
    return combine(Op.LeadingZeros, this, ZERO);
  }

  eq(other: Term): Value {
    return combine(Op.Equal, this, value(other));
  }
  ne(other: Term): Value {
    return combine(Op.NotEqual, this, value(other));
  }
  /** Signed less than. */
  lt(other: Term): Value {
    return combine(Op.Less, this, value(other));
  }
  gt(other: Term): Value {
    return value(other).lt(this);
  }
  /** Unsigned less than. */
  below(other: Term): Value {
    return combine(Op.Below, this, value(other));
  }
  above(other: Term): Value {
    return value(other).below(this);
  }
  /** 1 if this is 0, otherwise 0. */
  not(): Value {
    return this.eq(0);
  }
  /** `this ? ifSet : ifZero` */
  select(ifSet: Term, ifZero: Term): Value {
    if (this.op === Op.Constant) return value(this.n === 0 ? ifZero : ifSet);
    const b = value(ifSet);
    const c = value(ifZero);
    if (same(b, c)) return b;
    if (b.known === 1 && c.known === 0) return this.ne(0);
    return new Value(Op.Select, b.mask | c.mask, 0, this, b, c);
  }

  /** The low `bits` bits, zero-extended. */
  low(bits: number): Value {
    return this.and(lowMask(bits));
  }
  /** The low `bits` bits, sign-extended. */
  signed(bits: number): Value {
    if ((this.mask & ~lowMask(bits - 1)) === 0) return this;
    return this.shl(32 - bits).sar(32 - bits);
  }
  bit(position: Term): Value {
    return this.shr(position).and(1);
  }
  field(position: number, bits: number): Value {
    return this.shr(position).low(bits);
  }
  /** A copy with `bits` bits at `position` replaced. */
  insert(position: number, bits: number, part: Term): Value {
    return this.and(~(lowMask(bits) << position)).or(value(part).low(bits).shl(position));
  }
}

let walks = 0;

/** A number that no value has as its `walk` yet. A value's `note` counts only while it has the current one. */
export function newWalk(): number {
  return ++walks;
}

const ZERO = new Value(Op.Constant, 0, 0);
const ONE = new Value(Op.Constant, 1, 1);

export function value(term: Term): Value {
  if (typeof term !== 'number') return term;
  return term === 0 ? ZERO : term === 1 ? ONE : new Value(Op.Constant, term | 0, term | 0);
}

function same(a: Value | undefined, b: Value | undefined): boolean {
  return a === b || (a?.op === Op.Constant && b?.op === Op.Constant && a.n === b.n);
}

const OPPOSITE: Partial<Record<Op, Op>> = {
  [Op.Equal]: Op.NotEqual,
  [Op.NotEqual]: Op.Equal,
  [Op.Less]: Op.NotLess,
  [Op.NotLess]: Op.Less,
  [Op.Below]: Op.NotBelow,
  [Op.NotBelow]: Op.Below,
};

function commutes(op: Op): boolean {
  return op === Op.Add || op === Op.Multiply || op === Op.And || op === Op.Or || op === Op.Xor;
}

/** All the bits up to the highest that an unsigned bound needs. */
function maskUpTo(bound: number): number {
  return bound > 0xffffffff ? -1 : lowMask(32 - Math.clz32(bound));
}

function maskOf(op: Op, a: Value, b: Value): number {
  switch (op) {
    case Op.And:
      return a.mask & b.mask;
    case Op.Or:
    case Op.Xor:
      return a.mask | b.mask;
    case Op.Add:
      return maskUpTo((a.mask >>> 0) + (b.mask >>> 0));
    case Op.Multiply:
      return maskUpTo((a.mask >>> 0) * (b.mask >>> 0));
    case Op.ShiftLeft:
      return b.op === Op.Constant ? a.mask << b.n : -1;
    case Op.ShiftRight:
    case Op.ShiftRightSigned:
      return b.op === Op.Constant ? evaluate(op, a.mask, b.n) : maskUpTo(a.mask >>> 0);
    case Op.DivideUnsigned:
      return maskUpTo(a.mask >>> 0);
    case Op.LeadingZeros:
      return 63;
    default:
      return OPPOSITE[op] === undefined ? -1 : 1;
  }
}

export function combine(op: Op, a: Value, b: Value): Value {
  if (a.op === Op.Constant) {
    if (b.op === Op.Constant) return value(evaluate(op, a.n, b.n));
    if (commutes(op)) return combine(op, b, a);
  }
  const mask = maskOf(op, a, b);
  if (mask === 0) return ZERO;
  const simpler = b.op === Op.Constant ? foldConstant(op, a, b.n) : foldPair(op, a, b);
  return simpler ?? new Value(op, mask, 0, a, b);
}

/** The half of `x | y` that has all the bits of `wanted`, if the other half has none. */
function halfWith(either: Value, wanted: number): Value | undefined {
  if (either.op !== Op.Or || !either.a || !either.b) return undefined;
  if ((either.a.mask & wanted) === 0) return either.b;
  return (either.b.mask & wanted) === 0 ? either.a : undefined;
}

function foldConstant(op: Op, a: Value, k: number): Value | undefined {
  const inner = a.a as Value;
  const innerK = a.b?.known;
  switch (op) {
    case Op.Add:
      if (a.op === Op.Add && innerK !== undefined) return inner.add(innerK + k);
      return k === 0 ? a : undefined;
    case Op.Subtract:
    case Op.Or:
    case Op.Xor:
    case Op.ShiftRightSigned:
      return k === 0 ? a : undefined;
    case Op.Multiply:
      return k === 1 ? a : undefined;
    case Op.And:
      if ((a.mask & ~k) === 0) return a;
      if (a.op === Op.And && innerK !== undefined) return inner.and(innerK & k);
      return halfWith(a, k)?.and(k);
    case Op.ShiftLeft:
      if (k === 0) return a;
      if (a.op === Op.And && innerK !== undefined && ~innerK << k === 0) return inner.shl(k);
      return halfWith(a, -1 >>> k)?.shl(k);
    case Op.ShiftRight:
      return k === 0 ? a : halfWith(a, -1 << k)?.shr(k);
    case Op.Equal: {
      if ((k & ~a.mask) !== 0) return ZERO;
      if (k !== 0) return undefined;
      const opposite = OPPOSITE[a.op];
      if (opposite !== undefined) return combine(opposite, inner, a.b as Value);
      return a.op === Op.Subtract ? inner.eq(a.b as Value) : undefined;
    }
    case Op.NotEqual:
      return k === 0 && a.mask === 1 ? a : undefined;
    case Op.Less:
      return k === 0 && a.mask >= 0 ? ZERO : undefined;
    case Op.Below:
      return k === 0 ? ZERO : a.mask >>> 0 < k >>> 0 ? ONE : undefined;
    case Op.AddOverflow:
    case Op.SubtractOverflow:
      return k === 0 ? ZERO : undefined;
    default:
      return undefined;
  }
}

/** Turns the flag formulas of a condition code back into the one comparison that they stand for. */
function foldPair(op: Op, a: Value, b: Value): Value | undefined {
  if (op === Op.Xor) return a === b ? ZERO : (signedLess(a, b) ?? signedLess(b, a));
  if (op === Op.Or) return a === b ? a : (lessOrEqual(a, b) ?? lessOrEqual(b, a));
  if (a === b && op === Op.Subtract) return ZERO;
  return a === b && op === Op.And ? a : undefined;
}

function sameOperands(x: Value, y: Value): boolean {
  return same(x.a, y.a) && same(x.b, y.b);
}

/** The word that `word < 0` tests. */
export function signTested(test: Value): Value | undefined {
  return test.op === Op.Less && test.b?.known === 0 ? test.a : undefined;
}

function signedLess(negative: Value, overflow: Value): Value | undefined {
  const [difference, overflows] = [signTested(negative), signTested(overflow)];
  if (difference?.op !== Op.Subtract || overflows?.op !== Op.SubtractOverflow) return undefined;
  return sameOperands(difference, overflows) ? difference.a?.lt(difference.b as Value) : undefined;
}

function lessOrEqual(less: Value, equal: Value): Value | undefined {
  if ((less.op !== Op.Less && less.op !== Op.Below) || equal.op !== Op.Equal) return undefined;
  return sameOperands(less, equal) ? combine(OPPOSITE[less.op] as Op, less.b as Value, less.a as Value) : undefined;
}

/** Rebuilds an expression with its registers and results replaced, folding again. `done` remembers shared parts. */
export function substitute(node: Value, leaf: (node: Value) => Value, done: Map<Value, Value>): Value {
  if (node.op === Op.Constant) return node;
  if (!node.a) return leaf(node);
  let result = done.get(node);
  if (result) return result;
  const a = substitute(node.a, leaf, done);
  if (!node.b) {
    result = leaf(new Value(node.op, node.mask, node.n, a));
  } else {
    const b = substitute(node.b, leaf, done);
    result = node.c ? a.select(b, substitute(node.c, leaf, done)) : combine(node.op, a, b);
  }
  done.set(node, result);
  return result;
}
