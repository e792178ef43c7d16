// Writes arithmetic. Converted to 32 bits, a text has the value's wanted bits, whichever size an int may have.
import { type CType, type IntegerType, integer } from '../../analysis/c/types.ts';
import { lowMask, Op, signExtend } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { hasCountInRange, isComparison, isSameValue, Memory, operandBits, signExtension } from '../values.ts';
import { atom, binary, CONDITIONAL, numberText, prefixed, type Text, within } from './text.ts';

const SIGNS: Partial<Record<Op, string>> = {
  ...{ [Op.Add]: '+', [Op.Subtract]: '-', [Op.Multiply]: '*', [Op.Divide]: '/', [Op.DivideUnsigned]: '/' },
  ...{
    [Op.And]: '&',
    [Op.Or]: '|',
    [Op.Xor]: '^',
    [Op.ShiftLeft]: '<<',
    [Op.ShiftRight]: '>>',
    [Op.ShiftRightSigned]: '>>',
  },
  ...{
    [Op.Equal]: '==',
    [Op.NotEqual]: '!=',
    [Op.Less]: '<',
    [Op.NotLess]: '>=',
    [Op.Below]: '<',
    [Op.NotBelow]: '>=',
  },
};
const MIRRORED: Record<string, string> = { '<': '>', '>=': '<=', '==': '==', '!=': '!=' };
const [U16, U32, S32] = [integer(2), integer(4), integer(4, true)];

export const integerName = ({ bytes, isSigned }: IntegerType) => `${isSigned ? 's' : 'u'}${8 * bytes}`;
export const cast = (type: IntegerType, inner: Text): Text => prefixed(`(${integerName(type)})`, inner, type);
const isNarrow = ({ type }: Text) => (type as IntegerType).bytes < 4;
const isSigned = ({ type }: Text) => (type as IntegerType).isSigned;

/** The left operand of a comparison as it is written: a constant goes on the right. */
export function comparisonOf(node: Value, left: Text, right: Text): Text {
  const sign = SIGNS[node.op] as string;
  return node.a?.known === undefined
    ? binary(left, sign, right, integer(1))
    : binary(right, MIRRORED[sign], left, integer(1));
}

export class Numbers {
  constructor(
    /** An int may have 16 bits. */
    private readonly isIntNarrow: boolean,
    private readonly of: (node: Value, wanted: number) => Text,
    private readonly helper: (name: string) => string,
  ) {}

  operation(node: Value, wanted: number): Text {
    const { op } = node;
    const [a, b] = [node.a as Value, node.b as Value];
    const extension = signExtension(node);
    if (extension) return this.extended(extension.inner, integer(extension.bits / 8, true), wanted);
    if (op === Op.And && (b.known === 0xff || b.known === 0xffff))
      return this.extended(a, integer(b.known === 0xff ? 1 : 2), wanted);
    if (isComparison(node)) return this.comparison(node);
    const called = (name: string, ...operands: Value[]) =>
      atom(`${this.helper(name)}(${operands.map((each) => this.of(each, -1).text).join(', ')})`, U32);
    switch (op) {
      case Op.Select:
        return this.choice(this.of(a, -1), this.of(b, wanted), this.of(node.c as Value, wanted));
      case Op.LeadingZeros:
        return called('leading_zeros', a);
      case Op.MultiplyHigh:
      case Op.MultiplyHighUnsigned:
        return called(op === Op.MultiplyHigh ? 'signed_high_product' : 'high_product', a, b);
      case Op.AddOverflow:
      case Op.SubtractOverflow:
        return called(op === Op.AddOverflow ? 'sum_overflow' : 'difference_overflow', a, b);
      case Op.Divide:
      case Op.DivideUnsigned:
        return this.quotient(node, '/');
      case Op.ShiftLeft:
      case Op.ShiftRight:
      case Op.ShiftRightSigned:
        return this.shift(node, wanted);
    }
    const quotient = op === Op.Subtract && b.op === Op.Multiply ? (b.a as Value) : undefined;
    const isDivision = quotient?.op === Op.Divide || quotient?.op === Op.DivideUnsigned;
    if (isDivision && isSameValue(quotient.a as Value, a) && isSameValue(quotient.b as Value, b.b as Value))
      return this.quotient(quotient, '%');
    return this.arithmetic(node, wanted);
  }

  choice(test: Text, yes: Text, no: Text): Text {
    const isMixed = this.isIntNarrow && isNarrow(yes) && isNarrow(no) && isSigned(yes) !== isSigned(no);
    const [x, y] = [isMixed ? cast(S32, yes) : yes, no];
    const type =
      isNarrow(x) && isNarrow(y)
        ? integer(2, isSigned(x) || isSigned(y))
        : x.type === U32 || y.type === U32
          ? U32
          : S32;
    const text = `${within(test, CONDITIONAL + 1)} ? ${within(x, CONDITIONAL + 1)} : ${within(y, CONDITIONAL)}`;
    return { text, type: this.isIntNarrow || type === U32 ? type : S32, level: CONDITIONAL, isLoose: true };
  }

  private extended(inner: Value, type: IntegerType, wanted: number): Text {
    const own = lowMask(8 * type.bytes);
    if ((wanted & ~own) === 0) return this.of(inner, wanted);
    const isMiddle =
      this.isIntNarrow && type === U16 && inner.op === Op.ShiftRight && inner.b?.known === 8 && inner.mask >>> 16 !== 0;
    if (isMiddle) return atom(`${this.helper('middle_half')}(${this.of(inner.a as Value, -1).text})`, U16);
    const text = this.of(inner, own);
    return text.type === type && !text.isLoose ? text : cast(type, text);
  }

  private signed(node: Value): Text {
    const text = node.known === undefined ? this.of(node, -1) : numberText(node.known, { isSigned: true });
    return text.type === U32 || (this.isIntNarrow && text.type === U16) ? cast(S32, text) : text;
  }

  private comparison(node: Value): Text {
    const [a, b] = [node.a as Value, node.b as Value];
    const isByte = (part: Value) => (part instanceof Memory ? part : signExtension(part)?.inner)?.mask === 0xff;
    const [x, y] = [this.of(a, -1), this.of(b, -1)];
    const [left, right] = [
      { part: a, text: x },
      { part: b, text: y },
    ].map(({ part, text }) => ({ text, isPositive: part.mask >= 0 }));
    const isEquality = node.op === Op.Equal || node.op === Op.NotEqual;
    if (isEquality && isByte(a) && (b.known ?? 0) >= 0x20 && b.n < 0x7f)
      return comparisonOf(node, x, atom(`'${String.fromCharCode(b.n).replace(/['\\]/, '\\$&')}'`, y.type));
    if (left.isPositive && right.isPositive) return comparisonOf(node, x, y);
    const isUnsigned = x.type === U32 || y.type === U32;
    if (node.op === Op.Less || node.op === Op.NotLess || (isEquality && !isUnsigned)) {
      const small = (part: Value, text: Text) =>
        part.mask >>> 15 === 0 && text.type !== U32 && (part.known !== undefined || text.type !== U16)
          ? text
          : this.signed(part);
      return comparisonOf(node, small(a, x), small(b, y));
    }
    if (isUnsigned) return comparisonOf(node, x, y);
    return a.known === undefined ? comparisonOf(node, cast(U32, x), y) : comparisonOf(node, x, cast(U32, y));
  }

  private quotient({ op, a, b }: Value, sign: string): Text {
    const [left, right] = [a as Value, b as Value];
    const [x, y] = op === Op.Divide ? [this.signed(left), this.signed(right)] : [this.of(left, -1), this.of(right, -1)];
    if ((left.mask | right.mask) >>> 16 === 0 && isNarrow(x) && isNarrow(y))
      return { ...binary(x, sign, y, U16), isLoose: true };
    const type = op === Op.Divide ? S32 : U32;
    return binary(x.type === type ? x : cast(type, x), sign, y, type);
  }

  private shift(node: Value, wanted: number): Text {
    const { op } = node;
    const [a, b] = [node.a as Value, node.b as Value];
    const [bits] = operandBits(node, wanted);
    const given = this.of(hasCountInRange(node) ? b : b.and(31), 0xff);
    const x = op === Op.ShiftRightSigned && a.known !== undefined ? this.signed(a) : this.of(a, bits);
    const fillsIn =
      op !== Op.ShiftLeft && a.mask < 0 && (b.known === undefined || (wanted >>> 1) >>> (31 - b.known) !== 0);
    const needed = !fillsIn ? undefined : op === Op.ShiftRight ? U32 : isSigned(x) || isNarrow(x) ? undefined : S32;
    const fitsInt = (b.known ?? 16) < 16 && (op !== Op.ShiftLeft || wanted >>> 16 === 0 || node.mask >>> 15 === 0);
    const type = needed ?? (this.isIntNarrow && isNarrow(x) && !fitsInt ? integer(4, isSigned(x)) : undefined);
    const left = type && x.type !== type ? cast(type, x) : x;
    return this.result(binary(left, SIGNS[op] as string, given, left.type), left, left);
  }

  private arithmetic(node: Value, wanted: number): Text {
    const { op } = node;
    const [a, b] = [node.a as Value, node.b as Value];
    const bits = operandBits(node, wanted);
    const isBitwise = op === Op.And || op === Op.Or || op === Op.Xor;
    const width = wanted >>> 8 === 0 ? 8 : wanted >>> 16 === 0 ? 16 : 32;
    const constant =
      b.known === undefined ? undefined : isBitwise ? b.known & lowMask(width) : signExtend(b.known, width);
    const isUnary = (op === Op.Subtract && a.known === 0) || (op === Op.Xor && constant === lowMask(width));
    const [x, y] = [
      this.of(a, bits[0]),
      constant === undefined ? this.of(b, bits[1]) : numberText(constant, { isMask: isBitwise }),
    ];
    const fitsInt = width <= 16 || (!isUnary && (isBitwise ? isSigned(x) === isSigned(y) : node.mask >>> 15 === 0));
    const widened = (text: Text, other: Text) =>
      this.isIntNarrow && !fitsInt && isNarrow(text) && isNarrow(other) ? cast(integer(4, isSigned(text)), text) : text;
    if (isUnary) {
      const inner = op === Op.Xor ? widened(x, x) : widened(y, y);
      return this.result(prefixed(op === Op.Xor ? '~' : '-', inner, inner.type), inner, inner);
    }
    const isTaken = op === Op.Add && constant !== undefined && constant < 0 && constant > -0x100000;
    const cleared =
      op === Op.And && constant !== undefined && width === 32 && ~constant >>> 15 === 0
        ? numberText(~constant, { isMask: true })
        : undefined;
    const right = isTaken ? numberText(-constant) : cleared ? prefixed('~', cleared, integer(2, true)) : y;
    const left = widened(x, right);
    return this.result(binary(left, isTaken ? '-' : (SIGNS[op] as string), right, x.type), left, right);
  }

  private result(text: Text, x: Text, y: Text): Text {
    const isInt = isNarrow(x) && isNarrow(y);
    const type: CType =
      x.type === U32 || y.type === U32 ? U32 : isInt && this.isIntNarrow ? integer(2, isSigned(x) && isSigned(y)) : S32;
    return { ...text, type, isLoose: isInt };
  }
}
