// Wide arithmetic from its halves: a sum whose carry goes into another is one sum.

import { lowMask, Op } from '../../isa/operations.ts';
import { combine, type Value, value } from '../../isa/value.ts';
import { gathered } from '../fields.ts';
import { type Linear, linearOf, valueOfLinear, without } from '../linear.ts';
import { isWide, partsOf, Wide } from '../values.ts';
import { constantOf } from './idioms.ts';

/** Gives equal values one identity, and may drop what only touches other bits than those wanted. */
export type Narrow = (node: Value, wanted: number) => Value;

const isBitwise = (op: Op) => op === Op.And || op === Op.Or || op === Op.Xor;

/** The two sides of `a < b`, where the value is that or is the bit above a sum or difference of two narrow numbers. */
function carryOf(node: Value, bits: number): Value[] | undefined {
  if (node.op === Op.Below) return [node.a as Value, node.b as Value];
  const shift = constantOf(node, Op.And) === 1 ? (node.a as Value) : node;
  const total = constantOf(shift, Op.ShiftRight) === bits && node.mask === 1 ? (shift.a as Value) : undefined;
  const [a, b] = [total?.a as Value, total?.b as Value];
  const taken = total?.op === Op.Subtract ? b : total?.op === Op.Add && (b.known ?? 0) < 0 ? value(-b.n) : undefined;
  if (!total?.b || (a.mask | (taken ?? b).mask) >>> bits !== 0) return undefined;
  return taken ? [a, taken] : total.op === Op.Add ? [total.low(bits), a] : undefined;
}

export class Joiner {
  constructor(private readonly narrow: Narrow) {}

  /** `high` has `highBits` bits, and `low` has `bits`. The result has no others. */
  join(high: Value, low: Value, bits: number, highBits: number): Value {
    return this.narrow(this.fused(high, low, bits, highBits) ?? this.beside(high, low, bits, highBits), -1);
  }

  /** Undefined unless the two were worked out as one. */
  fused(wholeHigh: Value, wholeLow: Value, bits: number, highBits: number): Value | undefined {
    const [high, low] = [this.narrow(wholeHigh, lowMask(highBits)), this.narrow(wholeLow, lowMask(bits))];
    if (bits === 32 && high instanceof Wide && low instanceof Wide && high.a === low.a)
      return high.kind === 'high' && low.kind === 'low' ? high.a : undefined;
    const sum = this.sum(high, low, bits, highBits);
    if (sum || bits === 32) return sum;
    const join = (a: Value | undefined, b: Value | undefined) => this.join(a as Value, b as Value, bits, highBits);
    if (high.op === Op.Or && highBits === 16) {
      const [top, middle] = [-8, 0].map((shift) => gathered(high, shift, 0xff, true) as Value);
      const lower = this.sum(this.narrow(middle, 0xff), low, bits, 8);
      if (lower) return this.join(top, lower, bits + 8, 8);
    }
    if (isBitwise(high.op) && high.op === low.op && high.b?.known === undefined) {
      const [a, b] = [join(high.a, low.a), join(high.b, low.b)];
      if (a.op !== Op.Or && b.op !== Op.Or) return combine(high.op, a, b);
    }
    return gathered(high.low(highBits).shl(bits).or(low.low(bits)), 0, -1);
  }

  /** `a < b || (a == b && c < d)` compares two wide numbers. */
  comparison(below: Value, tie: Value): Value | undefined {
    if (below.op !== Op.Below || tie.op !== Op.And) return undefined;
    const [equal, lower] = tie.a?.op === Op.Equal ? [tie.a, tie.b as Value] : [tie.b as Value, tie.a as Value];
    if (equal.op !== Op.Equal || lower.op !== Op.Below || equal.a !== below.a || equal.b !== below.b) return undefined;
    const widthOf = ({ a, b }: Value) => 8 * Math.ceil((32 - Math.clz32((a as Value).mask | (b as Value).mask)) / 8);
    const [bits, highBits] = [widthOf(lower), widthOf(below)];
    if (bits + highBits > 32 && bits !== 32) return undefined;
    const side = (high: Value | undefined, low: Value | undefined) =>
      this.join(high as Value, low as Value, bits, bits === 32 ? 32 : highBits);
    const [left, right] = [side(below.a, lower.a), side(below.b, lower.b)];
    return bits === 32 ? new Wide('<', left, right) : left.below(right);
  }

  private beside(high: Value, low: Value, bits: number, highBits: number): Value {
    if (bits === 32) return new Wide('pair', high, low);
    return this.narrow(high, lowMask(highBits))
      .low(highBits)
      .shl(bits)
      .or(this.narrow(low, lowMask(bits)).low(bits));
  }

  private sum(high: Value, low: Value, bits: number, highBits: number): Value | undefined {
    const mask = lowMask(bits);
    const upper = linearOf(high);
    const carry = upper.terms.find(({ node, factor }) => carryOf(node, bits) && Math.abs(factor) === 1);
    if (!carry) return undefined;
    const [first, second] = carryOf(carry.node, bits) as Value[];
    if ((first.mask | second.mask) & ~mask) return undefined;
    const [p, q] = [this.narrow(first, mask), this.narrow(second, mask)];
    const isAddition = carry.factor === 1;
    const rest = linearOf(isAddition ? low.sub(p) : low.sub(p).add(q));
    if (rest.terms.length > 0 || (rest.constant & mask) !== 0) return undefined;
    const [x, y] = isAddition ? [q, valueOfLinear(linearOf(low.sub(q)))] : [p, q];
    const ways = this.splits(without(upper, carry), isAddition).map(([a, b]) => {
      const [left, right] = [this.join(a, x, bits, highBits), this.join(b, y, bits, highBits)];
      if (isWide(left)) return new Wide(isAddition ? '+' : '-', left, right);
      const all = lowMask(bits + highBits);
      return combine(isAddition ? Op.Add : Op.Subtract, this.narrow(left, all), this.narrow(right, all)).and(all);
    });
    return ways.sort((a, b) => partsOf([a]).size - partsOf([b]).size)[0];
  }

  /** The ways to take the high halves of two operands from their sum or difference. */
  private splits(total: Linear, isAddition: boolean): [Value, Value][] {
    const whole = valueOfLinear(total);
    const units = total.terms.filter(({ factor }) => factor === 1).map(({ node }) => node);
    const firsts = units.length > 1 ? units.slice(0, 2) : [...units, value(total.constant)];
    return firsts.map((first) => [first, valueOfLinear(linearOf(isAddition ? whole.sub(first) : first.sub(whole)))]);
  }
}
