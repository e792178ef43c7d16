// Rewrites a value as a person would have written it, keeping the bits that matter. Equal values become one.
import { lowMask, Op, signExtend } from '../isa/operations.ts';
import { combine, type Value, value } from '../isa/value.ts';
import type { Demand } from './demand.ts';

const shiftOf = (node: Value, op: Op) => (node.op === op ? node.b?.known : undefined);

/** The `x` and the width of `(s8)x` or `(s16)x`. */
export function signExtension(node: Value): { inner: Value; bits: number } | undefined {
  const count = shiftOf(node, Op.ShiftRightSigned);
  const isExtension = (count === 16 || count === 24) && shiftOf(node.a as Value, Op.ShiftLeft) === count;
  return isExtension ? { inner: node.a?.a as Value, bits: 32 - count } : undefined;
}

export const isComparison = ({ op }: Value) => op >= Op.Equal && op <= Op.NotBelow;

export class Simplifier {
  private readonly done = new Map<Value, Value>();
  private readonly numbers = new Map<Value, number>();
  private readonly shared = new Map<string, Value>();

  constructor(private readonly demand: Demand) {}

  /** For a use that wants only these bits. */
  use(node: Value, bits = -1): Value {
    return this.intern(narrowed(this.rebuilt(node), bits));
  }

  private rebuilt(node: Value): Value {
    if (node.known !== undefined) return node;
    const wanted = this.demand.of(node);
    if (wanted === 0) return value(0);
    if (!node.a) return node;
    let result = this.done.get(node);
    if (result) return result;
    const [a, b] = [this.rebuilt(node.a), this.rebuilt(node.b ?? value(0))];
    result = node.c ? a.select(b, this.rebuilt(node.c)) : rewritten(node.op, a, b);
    // Its users were folded on the strength of the bits that it cannot have.
    result = this.intern(narrowed(result.and(node.mask | (result.mask & ~node.mask ? 0 : -1)), wanted | ~node.mask));
    this.done.set(node, result);
    return result;
  }

  private intern(node: Value): Value {
    if (this.numbers.has(node) || (!node.a && node.known === undefined)) return node;
    const [a, b, c] = [node.a, node.b, node.c].map((operand) => operand && this.intern(operand));
    const key = `${node.op} ${node.n} ${[a, b, c].map((operand) => operand && this.numberOf(operand))}`;
    const known =
      this.shared.get(key) ?? Object.assign(Object.create(Object.getPrototypeOf(node)) as Value, node, { a, b, c });
    this.shared.set(key, known);
    this.numberOf(known);
    return known;
  }

  private numberOf(node: Value): number {
    if (!this.numbers.has(node)) this.numbers.set(node, this.numbers.size);
    return this.numbers.get(node) as number;
  }
}

/** Drops masks and extensions that only touch other bits. */
function narrowed(node: Value, bits: number, depth = 0): Value {
  const { op, a, b } = node;
  if (!a || !b || bits === -1 || depth > 4) return node;
  const inner = (part: Value, wanted = bits) => narrowed(part, wanted, depth + 1);
  if (op === Op.And && b.known !== undefined && (bits & a.mask & ~b.known) === 0) return inner(a);
  if (op === Op.Or && (a.mask & bits) === 0) return inner(b);
  if (op === Op.Or && (b.mask & bits) === 0) return inner(a);
  const extension = signExtension(node);
  if (extension && bits >>> extension.bits === 0) return inner(extension.inner);
  if ((op === Op.Add || op === Op.Subtract) && (bits === 0xff || bits === 0xffff || bits === 0xffffff)) {
    const right =
      b.known === undefined ? inner(b) : bits === 0xffffff ? b : value(signExtend(b.known, 32 - Math.clz32(bits)));
    return inner(a) === a && (right === b || (b.known !== undefined && right.known === b.known))
      ? node
      : rewritten(op, inner(a), right);
  }
  return node;
}

/** `x`, where the value is `x << count`. */
function unshifted(node: Value, count: number): Value | undefined {
  if (node.known !== undefined) return (node.known & lowMask(count)) === 0 ? value(node.known >> count) : undefined;
  return shiftOf(node, Op.ShiftLeft) === count ? node.a : undefined;
}

function rewritten(op: Op, a: Value, b: Value): Value {
  const constant = b.known;
  const count = shiftOf(a, Op.ShiftLeft) ?? shiftOf(b, Op.ShiftLeft);
  const [x, y] = count === undefined ? [] : [unshifted(a, count), unshifted(b, count)];
  const isSum = op === Op.Add || op === Op.Subtract;
  // Flags are worked out at the top of a word.
  if (x && y && count !== undefined && (count === 16 || count === 24)) {
    const bits = 32 - count;
    const [low, signed] = [
      (part: Value) => narrowed(part, lowMask(bits)).low(bits),
      (part: Value) => narrowed(part, lowMask(bits)).signed(bits),
    ];
    if (isSum) return rewritten(op, x, y).shl(count);
    if (op === Op.Less || op === Op.NotLess) return combine(op, signed(x), signed(y));
    if (op >= Op.Equal && op <= Op.NotBelow) return combine(op, low(x), low(y));
  }
  if (op === Op.Subtract && constant !== undefined) return rewritten(Op.Add, a, value(-constant));
  if (op === Op.Add && a === b) return rewritten(Op.ShiftLeft, a, value(1));
  if (isSum && constant === undefined && a.op === Op.Add && a.b?.known !== undefined)
    return combine(op, a.a as Value, b).add(a.b);
  if (isSum && b.op === Op.Add && b.b?.known !== undefined)
    return combine(op, a, b.a as Value).add(op === Op.Add ? b.b.known : -b.b.known);
  if (constant === undefined) return combine(op, a, b);
  const inner = shiftOf(a, op);
  if (
    inner !== undefined &&
    inner + constant < 32 &&
    op >= Op.ShiftLeft &&
    op <= Op.ShiftRightSigned &&
    !signExtension(a)
  )
    return combine(op, a.a as Value, value(inner + constant));
  if (op === Op.ShiftRight && shiftOf(a, Op.ShiftLeft) === constant) return (a.a as Value).low(32 - constant);
  if (op === Op.And) return narrowed(a, constant).and(constant);
  if (op === Op.ShiftLeft) return narrowed(a, -1 >>> constant).shl(constant);
  if ((op === Op.Equal || op === Op.NotEqual) && a.op === Op.Add && a.b?.known !== undefined)
    return combine(op, a.a as Value, value(constant - a.b.known));
  if (op === Op.NotEqual && constant === 0 && a.op === Op.Subtract) return (a.a as Value).ne(a.b as Value);
  return combine(op, a, b);
}
