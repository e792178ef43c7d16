// Writes values as C that means the same whether an int has 16 bits or 32.
import { Op } from '../isa/operations.ts';
import type { Value } from '../isa/value.ts';
import { hex } from '../text/hex.ts';
import { signExtension } from './simplify.ts';

export interface Text {
  text: string;
  /** A u32; a signed type; or a type of any width that holds a number which is not negative. */
  type: 'u32' | 'signed' | 'small';
  /** Its outermost operator, if it has a binary one. */
  operator?: string;
}

const SIGNS: Partial<Record<Op, string>> = {
  [Op.Add]: '+',
  [Op.Subtract]: '-',
  [Op.Multiply]: '*',
  [Op.Divide]: '/',
  [Op.DivideUnsigned]: '/',
  [Op.And]: '&',
  [Op.Or]: '|',
  [Op.Xor]: '^',
  [Op.ShiftLeft]: '<<',
  [Op.ShiftRight]: '>>',
  [Op.ShiftRightSigned]: '>>',
  [Op.Equal]: '==',
  [Op.NotEqual]: '!=',
  [Op.Less]: '<',
  [Op.NotLess]: '>=',
  [Op.Below]: '<',
  [Op.NotBelow]: '>=',
};
const MIRRORED: Record<string, string> = { '<': '>', '>=': '<=', '==': '==', '!=': '!=' };

export const operand = ({ text, operator }: Text) => (operator ? `(${text})` : text);
export const cast = (type: string, inner: Text): Text => ({
  text: `(${type})${operand(inner)}`,
  type: type[0] === 's' ? 'signed' : type === 'u32' ? 'u32' : 'small',
});
export const wide = (inner: Text) => (inner.type === 'u32' ? inner : cast('u32', inner));

export function numberText(number: number): Text {
  if (number < 0 && number > -0x8000) return { text: `${number}`, type: 'signed' };
  const unsigned = number >>> 0;
  return {
    text: unsigned < 256 || (unsigned % 100 === 0 && unsigned < 0x8000) ? `${unsigned}` : hex(unsigned),
    type: unsigned < 2 ** 31 ? 'small' : 'u32',
  };
}

function binary(left: Text, operator: string, right: Text, type: Text['type']): Text {
  const isSum = (text?: string) => text === '+' || text === '-';
  const isBare = (inner: Text, isLeft: boolean) =>
    (inner.operator === '*' && isSum(operator)) ||
    (operator in MIRRORED || operator === '>' || operator === '<='
      ? isSum(inner.operator)
      : isLeft && (isSum(operator) ? isSum(inner.operator) : inner.operator === operator && operator.length === 1));
  return {
    text: `${isBare(left, true) ? left.text : operand(left)} ${operator} ${isBare(right, false) ? right.text : operand(right)}`,
    type,
    operator,
  };
}

const BY_HELPER: Partial<Record<Op, string>> = {
  [Op.Multiply]: 'long_multiply',
  [Op.DivideUnsigned]: 'long_divide',
  [Op.Divide]: 'signed_divide',
};

/** `of` writes an operand. `hasLibrary` says that the compiler can multiply and divide in this image. */
export function operationText(node: Value, of: (node: Value) => Text, hasLibrary: boolean): Text {
  const { op } = node;
  const [a, b] = [node.a as Value, node.b as Value];
  const sign = SIGNS[op] as string;
  const signed = (part: Value) =>
    of(part).type === 'signed' || (of(part).type === 'small' && part.mask >>> 15 === 0)
      ? of(part)
      : cast('s32', of(part));
  const extension = signExtension(node);
  if (extension) return cast(`s${extension.bits}`, of(extension.inner));
  const [x, y] = [of(a), of(b)];
  if (!hasLibrary && BY_HELPER[op]) return { text: `${BY_HELPER[op]}(${x.text}, ${y.text})`, type: 'u32' };
  const areSmall = x.type === 'small' && y.type === 'small';
  const count =
    b.known === undefined && b.mask >>> 5 !== 0
      ? binary(y, '&', numberText(31), 'small')
      : b.known === undefined
        ? y
        : numberText(b.known & 31);
  switch (op) {
    case Op.Select: {
      const z = of(node.c as Value);
      const isNarrow = y.type === z.type && y.type !== 'u32';
      return {
        text: `${x.text.includes('?') ? operand(x) : x.text} ? ${operand(isNarrow || z.type === 'u32' ? y : wide(y))} : ${operand(z)}`,
        type: isNarrow ? y.type : 'u32',
        operator: '?',
      };
    }
    case Op.LeadingZeros:
      return { text: `leading_zeros(${x.text})`, type: 'u32' };
    case Op.MultiplyHigh:
      return { text: `(u32)((s64)${operand(signed(a))} * ${operand(signed(b))} >> 32)`, type: 'u32' };
    case Op.MultiplyHighUnsigned:
      return { text: `(u32)((u64)${operand(wide(x))} * ${operand(wide(y))} >> 32)`, type: 'u32' };
    case Op.AddOverflow:
    case Op.SubtractOverflow:
      return { text: `${op === Op.AddOverflow ? 'sum' : 'difference'}_overflow(${x.text}, ${y.text})`, type: 'u32' };
    case Op.Divide:
      return binary(cast('s32', x), sign, signed(b), 'signed');
    case Op.ShiftRightSigned:
      return binary(x.type === 'signed' && (b.known ?? 16) < 16 ? x : cast('s32', x), sign, count, 'signed');
    case Op.ShiftRight:
    case Op.ShiftLeft:
      return x.type === 'small' && (b.known ?? 16) < 16 && (op === Op.ShiftRight || a.mask >>> (15 - b.n) === 0)
        ? binary(x, sign, count, 'small')
        : binary(wide(x), sign, count, 'u32');
  }
  if (op >= Op.Equal && op <= Op.NotBelow) {
    const isEquality = op <= Op.NotEqual;
    const isPlain = areSmall || x.type === 'u32' || y.type === 'u32';
    const [left, right] =
      op === Op.Less || op === Op.NotLess || (isEquality && !isPlain)
        ? [signed(a), signed(b)]
        : [isPlain ? x : wide(x), y];
    return a.known === undefined ? binary(left, sign, right, 'small') : binary(right, MIRRORED[sign], left, 'small');
  }
  if (op === Op.And && (b.known === 0xff || b.known === 0xffff)) return cast(b.known === 0xff ? 'u8' : 'u16', x);
  if (op === Op.Xor && b.known === -1) return { text: `~${operand(wide(x))}`, type: 'u32' };
  if (op === Op.Subtract && a.known === 0) return { text: `-${operand(wide(y))}`, type: 'u32' };
  if (op === Op.Add && b.known !== undefined && b.known < 0 && b.known > -0x10000)
    return binary(wide(x), '-', numberText(-b.known), 'u32');
  const isBitwise = op === Op.And || op === Op.Or || op === Op.Xor;
  const right =
    isBitwise && b.known !== undefined && b.known >>> 0 > 9 && /^-?\d+$/.test(y.text)
      ? { ...y, text: hex(b.known >>> 0), type: b.known < 0 ? ('u32' as const) : y.type }
      : y;
  if (areSmall && (isBitwise || op === Op.DivideUnsigned || node.mask >>> 15 === 0))
    return binary(x, sign, right, 'small');
  return binary(right.type === 'u32' ? x : wide(x), sign, right, 'u32');
}

/** The definitions of the helpers that `operationText` names, by a pattern for their callers. */
export const HELPERS: Record<string, string> = {
  leading_zeros: 'static u32 leading_zeros(u32 x) { u32 n = 32; for (; x; x >>= 1) n--; return n; }',
  long_multiply:
    'static u32 long_multiply(u32 a, u32 b) { u32 p = 0; for (; b; b >>= 1, a += a) if (b & 1) p += a; return p; }',
  '(long|signed)_divide':
    'static u32 long_divide(u32 a, u32 b) { u32 r = 0; int n = 32; while (n--) { u32 top = r >> 31; r += r + (a >> 31); a += a; if (top || r >= b) r -= b, a++; } return b ? a : 0; }',
  signed_divide:
    'static u32 signed_divide(s32 a, s32 b) { u32 q = long_divide(a < 0 ? -(u32)a : a, b < 0 ? -(u32)b : b); return (a ^ b) < 0 ? -q : q; }',
  sum_overflow: 'static u32 sum_overflow(u32 a, u32 b) { return (a ^ (a + b)) & (b ^ (a + b)); }',
  difference_overflow: 'static u32 difference_overflow(u32 a, u32 b) { return (a ^ b) & (a ^ (a - b)); }',
};
