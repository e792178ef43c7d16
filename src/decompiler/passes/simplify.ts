// Rewrites a value as a person would have written it, keeping the bits that matter. Equal values become one.

import { lowMask, Op } from '../../isa/operations.ts';
import { combine, type Value, value } from '../../isa/value.ts';
import { gathered } from '../fields.ts';
import type { Routine } from '../lift/routine.ts';
import { linearOf, valueOfLinear } from '../linear.ts';
import type { Demand } from '../signatures/demand.ts';
import type { Target } from '../target.ts';
import { FrameAddress, isComparison, mapOperands, signExtension, Variable, Wide, withCountInRange } from '../values.ts';
import { atMostZero, atTopOfWord, bitTest, constantDivision, constantOf, narrowed } from './idioms.ts';
import { longComparison } from './long-comparisons.ts';
import { Joiner } from './wide.ts';

export class Simplifier {
  readonly joiner = new Joiner((node, wanted) => this.intern(narrowed(node, wanted)));
  /** The next values of counters. They stay whole, so that a test of one reads as a test of the counter. */
  readonly steps = new Set<Value>();
  private readonly done = new Map<Value, Value>();
  private readonly numbers = new Map<Value, number>();
  private readonly shared = new Map<string, Value>();

  constructor(
    private readonly target: Target,
    private readonly demand: Demand,
    private readonly routine: Routine,
  ) {}

  /** Has `replacement` stand for a variable. */
  define(variable: Value, replacement: Value): void {
    this.done.set(variable, this.intern(replacement));
  }

  /** For a use that wants only these bits. */
  use(node: Value, bits = -1): Value {
    return this.intern(narrowed(this.rebuilt(node), bits));
  }

  test(node: Value): Value {
    const own = this.use(node);
    return isComparison(own) ? own : this.intern(this.rewritten(Op.NotEqual, own, value(0)));
  }

  byteOf(node: Value, index: number): Value {
    return this.intern(gathered(node, -8 * index, 0xff, true) as Value);
  }

  private rebuilt(node: Value): Value {
    if (node.known !== undefined) return this.intern(node);
    const wanted = this.demand.of(node);
    if (wanted === 0) return this.intern(value(0));
    let result = this.done.get(node);
    if (result) return result;
    const offset = this.target.stackOffset(node, this.routine.base);
    const isZeroTest = (node.op === Op.Equal || node.op === Op.NotEqual) && node.b?.known === 0;
    const difference = isZeroTest && node.a?.op === Op.Subtract ? node.a : undefined;
    const long = node.a && this.longComparison(node);
    if (offset !== undefined) result = new FrameAddress(offset, lowMask(8 * this.target.pointerBytes));
    else if (!node.a) return node;
    else if (long) result = long;
    else if (difference)
      result = this.rewritten(node.op, this.rebuilt(difference.a as Value), this.rebuilt(difference.b as Value));
    else if (atMostZero(node)) result = this.rewritten(Op.NotLess, value(0), this.rebuilt(node.a.a as Value));
    else {
      const [a, b] = [this.rebuilt(node.a), this.rebuilt(node.b ?? value(0))];
      result = node.c ? this.selected(a, b, this.rebuilt(node.c)) : this.rewritten(node.op, a, b);
      // Its users were folded on the strength of the bits that it cannot have.
      const factor = constantOf(result, Op.Multiply) ?? 1;
      const largest = (result.mask >>> 0) / ((constantOf(result, Op.DivideUnsigned) ?? 1) >>> 0);
      const possible = result.mask & -(factor & -factor) & lowMask(32 - Math.clz32(largest));
      result = narrowed(result.and(possible & ~node.mask ? node.mask : -1), wanted | ~node.mask);
    }
    this.done.set(node, this.intern(result));
    return this.done.get(node) as Value;
  }

  private longComparison(test: Value): Value | undefined {
    const found = longComparison(test);
    if (!found) return undefined;
    const { limbs, op, isSwapped } = found;
    const [x, y] = (['x', 'y'] as const).map((side) => {
      const parts = limbs.map((limb) => ({
        bits: limb.bits,
        part: this.rewritten(Op.ShiftRight, this.rebuilt(limb[side]), value(32 - limb.bits)),
      }));
      return parts.reduce((low, high) => ({
        bits: low.bits + high.bits,
        part: this.joiner.join(high.part, low.part, low.bits, high.bits),
      }));
    });
    const isSigned = op === Op.Less || op === Op.NotLess;
    const [a, b] = (isSwapped ? [y, x] : [x, y]).map(({ part, bits }) =>
      isSigned && bits === 16 ? part.signed(16) : part,
    );
    if (x.bits < 64) return this.rewritten(op, a, b);
    const isNegated = op === Op.NotEqual || op === Op.NotLess || op === Op.NotBelow;
    const wide = new Wide(isSigned ? 'less' : op <= Op.NotEqual ? '==' : '<', a, b);
    return isNegated ? wide.not() : wide;
  }

  private intern(node: Value): Value {
    if (node instanceof Variable || this.numbers.has(node)) return node;
    const own = mapOperands(node, (operand) => this.intern(operand));
    const kind = own instanceof Wide ? own.kind : own.op;
    const key = `${kind} ${own.n} ${this.numberOf(own.a)} ${this.numberOf(own.b)} ${this.numberOf(own.c)}`;
    const known = this.shared.get(key) ?? own;
    this.shared.set(key, known);
    this.numberOf(known);
    return known;
  }

  private numberOf(node: Value | undefined): number {
    if (!node) return -1;
    if (!this.numbers.has(node)) this.numbers.set(node, this.numbers.size);
    return this.numbers.get(node) as number;
  }

  /** C leaves a shift by the width or more undefined, so compiled code does not depend on what the processor makes of it. */
  private selected(condition: Value, a: Value, b: Value): Value {
    const isCount = (node: Value) => node.known === undefined && node.mask >>> 6 === 0;
    const tested = condition.b?.known === 0 || condition.b?.known === 32 ? (condition.a as Value) : condition;
    const source = (node: Value) => this.intern(narrowed(node, 31));
    const count = tested.op === Op.And ? tested.a : tested;
    const isGuard = this.routine.isCompiled && isCount(tested) && (tested.mask === 32 || condition.b?.known === 32);
    for (const [own, other] of isGuard && count
      ? [
          [a, b],
          [b, a],
        ]
      : []) {
      const isShift = own.op >= Op.ShiftLeft && own.op <= Op.ShiftRightSigned && other.known === 0;
      if (isShift && source(own.b as Value) === source(count as Value)) return withCountInRange(own);
      if (other.known === 31 && source(own) === source(count as Value)) return own.and(31);
    }
    return condition.select(a, b);
  }

  private rewritten = (op: Op, left: Value, right: Value): Value => {
    const [a, b] = [this.intern(left), this.intern(right)];
    if (a.known !== undefined && b.known !== undefined) return combine(op, a, b);
    const isHigh = op === Op.MultiplyHigh || op === Op.MultiplyHighUnsigned;
    if (isHigh && a.known !== undefined) return combine(op, b, a);
    const idiom = atTopOfWord(op, a, b, this.rewritten) ?? constantDivision(op, a, b);
    if (idiom) return idiom;
    if (op === Op.Add || op === Op.Subtract) return this.sum(op, a, b);
    if (op === Op.Or) return this.joiner.comparison(a, b) ?? this.either(a, b);
    const equation = op === Op.Equal || op === Op.NotEqual ? this.equation(op, a, b) : undefined;
    return equation ?? (b.known === undefined ? combine(op, a, b) : this.withConstant(op, a, b.known));
  };

  /** What is taken away goes to the other side, and a counter stands alone. */
  private equation(op: Op, a: Value, b: Value): Value | undefined {
    if (![a, b].some((side) => (side.op === Op.Add || side.op === Op.Subtract) && !this.steps.has(side)))
      return undefined;
    const { terms, constant } = linearOf(a.sub(b), this.steps);
    const units = terms.filter(({ factor }) => Math.abs(factor) === 1);
    const alone =
      units.find(({ node }) => this.steps.has(node)) ??
      units.find((unit) => terms.every((other) => other === unit || other.factor * unit.factor < 0));
    if (!alone) return undefined;
    const rest = terms
      .filter((term) => term !== alone)
      .map(({ node, factor }) => ({ node, factor: -factor * alone.factor }));
    const other = valueOfLinear({ terms: rest, constant: (-constant * alone.factor) | 0 });
    return other.known === undefined ? combine(op, alone.node, other) : this.withConstant(op, alone.node, other.known);
  }

  private offsetIn(node: Value): number | undefined {
    return this.steps.has(node) ? undefined : constantOf(node, Op.Add);
  }

  private sum(op: Op, a: Value, b: Value): Value {
    if (b.known !== undefined) return a.add(op === Op.Add ? b.known : -b.known);
    const plain = combine(op, a, b);

    // Shifts and additions of one value are a product.
    const { terms, constant } = linearOf(plain, this.steps);
    if (terms.length === 0) return value(constant);
    if (terms.length === 1 && terms[0].factor > 0 && a.known === undefined)
      return terms[0].node.mul(terms[0].factor).add(constant);
    const [first, second] = [this.offsetIn(a), this.offsetIn(b)];
    if (first !== undefined) return this.sum(op, a.a as Value, b).add(first);
    return second === undefined ? plain : combine(op, a, b.a as Value).add(op === Op.Add ? second : -second);
  }

  private either(a: Value, b: Value): Value {
    const plain = a.or(b);
    if (plain.op !== Op.Or) return plain;
    if (b.known !== undefined && a.op === Op.And) return narrowed(a, ~b.known).or(b);
    const [high, low] = a.mask >>> 0 > b.mask >>> 0 ? [a, b] : [b, a];
    const bits = [8, 16].find((each) => low.mask >>> each === 0 && (high.mask & lowMask(each)) === 0);
    const highBits =
      bits && (high.mask >>> bits) >>> 8 === 0 ? 8 : bits && (high.mask >>> bits) >>> 16 === 0 ? 16 : undefined;
    const top = bits && highBits && high.known === undefined ? gathered(high, -bits, -1, true) : undefined;
    return (top && this.joiner.fused(top, low, bits as number, highBits as number)) ?? gathered(plain, 0, -1) ?? plain;
  }

  private withConstant(op: Op, a: Value, constant: number): Value {
    const inner = constantOf(a, op);
    const isShift = op >= Op.ShiftLeft && op <= Op.ShiftRightSigned;
    if (isShift && inner !== undefined && inner + constant < 32 && !signExtension(a))
      return combine(op, a.a as Value, value(inner + constant));
    if (op === Op.ShiftRight && a.op === Op.Or && constant === 8) return gathered(a, -8, -1, true) as Value;
    if (op === Op.ShiftRight && constantOf(a, Op.ShiftLeft) === constant) return (a.a as Value).low(32 - constant);
    const top =
      op === Op.ShiftRightSigned && constantOf(a, Op.ShiftLeft) === constant
        ? narrowed(a.a as Value, -1 >>> constant)
        : undefined;
    if (top && constantOf(top, Op.ShiftRight) === constant) return (top.a as Value).sar(constant);
    const isExtended = top?.op === Op.ShiftRightSigned && (signExtension(top.a as Value)?.bits ?? 32) <= 32 - constant;
    if (isExtended) return top;
    if (op === Op.And) return narrowed(a, constant).and(constant);
    if (op === Op.Multiply && inner !== undefined) return (a.a as Value).mul(Math.imul(inner, constant));
    if (op === Op.ShiftLeft) {
      const factor = constant < 16 ? constantOf(a, Op.Multiply) : undefined;
      return factor === undefined ? narrowed(a, -1 >>> constant).shl(constant) : (a.a as Value).mul(factor << constant);
    }
    const isEquality = op === Op.Equal || op === Op.NotEqual;
    const mask = constantOf(a, Op.And);
    const offset =
      isEquality && (mask === 0xff || mask === 0xffff) && !this.steps.has(a.a as Value)
        ? constantOf(a.a as Value, Op.Add)
        : undefined;
    if (offset !== undefined && (constant & ~a.mask) === 0)
      return combine(op, (a.a as Value).a?.and(mask as number) as Value, value((constant - offset) & (mask as number)));
    const difference =
      isEquality && constant === 0 && (mask === 0xff || mask === 0xffff) && a.a?.op === Op.Subtract ? a.a : undefined;
    if (difference)
      return combine(op, (difference.a as Value).and(mask as number), (difference.b as Value).and(mask as number));
    if (isEquality && constant === 0 && a.op === Op.Xor) return combine(op, a.a as Value, a.b as Value);
    return bitTest(op, a, constant) ?? combine(op, a, value(constant));
  }
}
