// What compilers and flags make of simple operations, turned back.
import { lowMask, Op, signExtend } from '../../isa/operations.ts';
import { combine, type Value, value } from '../../isa/value.ts';
import { isComparison, isSameValue, signExtension } from '../values.ts';

export const constantOf = (node: Value, op: Op) => (node.op === op ? node.b?.known : undefined);

/** Drops masks and extensions that only touch other bits. */
export function narrowed(node: Value, bits: number, depth = 0): Value {
  const { op, a, b } = node;
  if (!a || !b || bits === -1 || depth > 4) return node;
  if ((node.mask & bits) === 0) return value(0);
  const inner = (part: Value) => narrowed(part, bits, depth + 1);
  if (op === Op.And && b.known !== undefined && (bits & a.mask & ~b.known) === 0) return inner(a);
  if (op === Op.Or && (a.mask & bits) === 0) return inner(b);
  if (op === Op.Or && (b.mask & bits) === 0) return inner(a);
  if (op === Op.ShiftLeft && b.known !== undefined) {
    const own = narrowed(a, bits >>> b.known, depth + 1);
    const count = constantOf(own, Op.ShiftLeft);
    return count !== undefined && count + b.known < 32
      ? (own.a as Value).shl(count + b.known)
      : own === a
        ? node
        : own.shl(b);
  }
  const extension = signExtension(node);
  if (extension && bits >>> extension.bits === 0) return inner(extension.inner);
  const isSum = (op === Op.Add || op === Op.Subtract) && (bits === 0xff || bits === 0xffff || bits === 0xffffff);
  if (!isSum && op !== Op.Or && op !== Op.Xor && (op !== Op.And || b.known !== undefined)) return node;
  const isSigned = isSum && bits !== 0xffffff;
  const right = b.known === undefined ? inner(b) : isSigned ? value(signExtend(b.known, 32 - Math.clz32(bits))) : b;
  const left = inner(a);
  return left === a && (right === b || (b.known !== undefined && right.known === b.known))
    ? node
    : combine(op, left, right);
}

/** `x`, where the value is `x << count`. */
function unshifted(node: Value, count: number): Value | undefined {
  if (node.known !== undefined) return (node.known & lowMask(count)) === 0 ? value(node.known >> count) : undefined;
  const shift = constantOf(node, Op.ShiftLeft) ?? 0;
  return shift >= count ? node.a?.shl(shift - count) : undefined;
}

/** Flags are worked out at the top of a word. */
export function atTopOfWord(op: Op, a: Value, b: Value, make: typeof combine): Value | undefined {
  const isSum = op === Op.Add || op === Op.Subtract;
  if (!isSum && (op < Op.Equal || op > Op.NotBelow)) return undefined;
  const count = [24, 16].find((each) => unshifted(a, each) && unshifted(b, each));
  if (count === undefined || (isSum && ![a, b].some((each) => constantOf(each, Op.ShiftLeft) === count)))
    return undefined;
  const bits = 32 - count;
  const [x, y] = [a, b].map((part) => narrowed(unshifted(part, count) as Value, lowMask(bits)));
  if (isSum) return make(op, x, y).shl(count);
  const isSigned = op === Op.Less || op === Op.NotLess;
  return isSigned ? make(op, x.signed(bits), y.signed(bits)) : make(op, x.low(bits), y.low(bits));
}

/** A test of some bits, from a shift that brings them to one end. */
export function bitTest(op: Op, a: Value, constant: number): Value | undefined {
  if (constant === 1 && a.mask === 1 && (op === Op.Equal || op === Op.NotEqual)) return op === Op.Equal ? a : a.not();
  if (constant === 1 && op === Op.Xor && isComparison(a)) return a.not();
  if (constant !== 0) return undefined;
  const isSign = op === Op.Less || op === Op.NotLess;
  if (!isSign && op !== Op.Equal && op !== Op.NotEqual) return undefined;
  const test = (node: Value, bits: number) =>
    combine(op === Op.Less || op === Op.NotEqual ? Op.NotEqual : Op.Equal, narrowed(node, bits).and(bits), value(0));
  const extension = signExtension(a);
  const left = constantOf(extension?.inner ?? a, Op.ShiftLeft);
  const top = 1 << ((extension?.bits ?? 32) - 1);
  if (left !== undefined && isSign && top >>> left !== 0) return test((extension?.inner ?? a).a as Value, top >>> left);
  const count = isSign && a.op === Op.ShiftLeft ? narrowed(a.b as Value, 31) : undefined;
  const isReversed =
    count &&
    (count.op === Op.Xor ? ((count.b?.known ?? 0) & 31) === 31 : count.op === Op.Subtract && count.a?.known === 31);
  if (isReversed) return test((a.a as Value).shr(narrowed((count.op === Op.Xor ? count.a : count.b) as Value, 31)), 1);
  if (isSign) return undefined;
  if (extension) return test(extension.inner, lowMask(extension.bits));
  if (left !== undefined) return test(a.a as Value, -1 >>> left);
  const highest = a.mask === 1 ? constantOf(a, Op.ShiftRight) : undefined;
  if (highest !== undefined) return test(a.a as Value, 1 << highest);
  const [mask, inner] = [constantOf(a, Op.And), a.a as Value];
  const right = mask === undefined ? undefined : constantOf(inner, Op.ShiftRight);
  return right === undefined ? undefined : test(inner.a as Value, (mask as number) << right);
}

/** The divisor that a high product with `magic` and a shift stand for, if they do so for every number of `bits` bits. */
function divisorOf(magic: number, shift: number, bits: number): number | undefined {
  const [scale, factor] = [1n << BigInt(32 + shift), BigInt(magic < 0 ? magic >>> 0 : magic)];
  const divisor = factor === 0n ? 0n : (scale + factor - 1n) / factor;
  const error = divisor * factor - scale;
  return divisor > 2n && divisor < 2n ** 31n && error > 0n && error << BigInt(bits) <= scale
    ? Number(divisor)
    : undefined;
}

export function constantDivision(op: Op, a: Value, b: Value): Value | undefined {
  if (op === Op.ShiftRight && b.known !== undefined) {
    const [high, half] = [a, a.a, a.b]
      .filter((part) => part?.op === Op.MultiplyHighUnsigned)
      .flatMap((part) => [part, part === a.a ? a.b : a.a]);
    const [dividend, magic] = [high?.a as Value, high?.b?.known];
    // A factor of 33 bits has its top bit added as half of a difference.
    const rest = high !== a && a.op === Op.Add && half && constantOf(half, Op.ShiftRight) === 1 ? half.a : undefined;
    const isLong = rest?.op === Op.Subtract && rest.a === dividend && rest.b === high;
    if (magic === undefined || (high !== a && !isLong)) return undefined;
    const divisor = divisorOf(
      (magic >>> 0) + (isLong ? 2 ** 32 : 0),
      b.known + Number(isLong),
      32 - Math.clz32(dividend.mask),
    );
    return divisor === undefined ? undefined : dividend.div(divisor, false);
  }
  if (op !== Op.Subtract || constantOf(b, Op.ShiftRightSigned) !== 31) return undefined;
  const shift = constantOf(a, Op.ShiftRightSigned) ?? 0;
  const sum = shift > 0 ? (a.a as Value) : a;
  // A factor of 2^31 or more is taken as negative, and the dividend is added to make up for that.
  const product = sum.op !== Op.Add ? sum : sum.b === b.a ? sum.a : sum.a === b.a ? sum.b : undefined;
  const magic = product && product.a === b.a ? constantOf(product, Op.MultiplyHigh) : undefined;
  const divisor = magic !== undefined && magic < 0 === (sum !== product) ? divisorOf(magic, shift, 31) : undefined;
  return divisor === undefined ? undefined : b.a?.div(divisor, true);
}

/** `a - b < 0 || a == b`, as a test of a difference leaves the flags. */
export function atMostZero({ op, a: negative, b: zero }: Value): boolean {
  const difference = op === Op.Or && negative && constantOf(negative, Op.Less) === 0 ? negative.a : undefined;
  return (
    difference?.op === Op.Subtract &&
    zero?.op === Op.Equal &&
    isSameValue(difference.a as Value, zero.a as Value) &&
    isSameValue(difference.b as Value, zero.b as Value)
  );
}
