// A piece of C, with its type and how tightly it binds.
import { type CType, integer } from '../../analysis/c/types.ts';
import { hex } from '../../text/hex.ts';

export interface Text {
  text: string;
  type: CType;
  level: number;
  /** Its type depends on the size of an int, and only the bits that were asked for are right. */
  isLoose?: boolean;
  /** Of a binary operation, for writing `a += b`. */
  parts?: { left: string; operator: string; right: string };
}

export const [POSTFIX, UNARY, CONDITIONAL] = [15, 14, 3];
const LEVELS: Record<string, number> = {
  ...{ '*': 13, '/': 13, '%': 13, '+': 12, '-': 12, '<<': 11, '>>': 11, '<': 10, '<=': 10, '>': 10, '>=': 10 },
  ...{ '==': 9, '!=': 9, '&': 8, '^': 7, '|': 6, '&&': 5, '||': 4 },
};

export const atom = (text: string, type: CType): Text => ({ text, type, level: POSTFIX });
export const within = ({ text, level }: Text, least: number) => (level < least ? `(${text})` : text);
export const prefixed = (prefix: string, inner: Text, type: CType): Text => ({
  text: `${prefix}${prefix === '-' && inner.text.startsWith('-') ? `(${inner.text})` : within(inner, UNARY)}`,
  type,
  level: UNARY,
});

/** Shifts and bitwise operations get brackets that C would not need, since few know their order. */
export function binary(left: Text, operator: string, right: Text, type: CType): Text {
  const level = LEVELS[operator];
  const isObscure = level === LEVELS['<<'] || (level <= LEVELS['&'] && level >= LEVELS['|']);
  const least = isObscure
    ? UNARY
    : level === LEVELS['||']
      ? LEVELS['&&'] + 1
      : level === LEVELS['=='] || level === LEVELS['<']
        ? LEVELS['+']
        : level + 1;
  const isChain = left.level === level && (level >= LEVELS['+'] || level <= LEVELS['&']);
  const isAssociative = right.level === level && level <= LEVELS['&'];
  const text = `${isChain ? left.text : within(left, least)} ${operator} ${isAssociative ? right.text : within(right, least)}`;
  return { text, type, level, parts: { left: left.text, operator, right: right.text } };
}

/** With `isSigned`, a number with its top bit set is negative. */
export function numberText(number: number, { isSigned = false, isMask = false } = {}): Text {
  if (number < 0 && number > -0x8000_0000 && (isSigned || (number > -0x100 && !isMask)))
    return { text: `-${numberText(-number).text}`, type: integer(number > -0x8000 ? 2 : 4, true), level: UNARY };
  const unsigned = number >>> 0;
  const isRound = unsigned % 100 === 0 || (unsigned < 1000 && (unsigned + 1) % 64 > 1);
  const isDecimal = isMask ? unsigned < 10 : unsigned < 2 ** 31 && (unsigned <= 256 || isRound);
  // Between 0x8000 and 0xffff, a hexadecimal constant is unsigned where an int has 16 bits.
  const type =
    unsigned >= 2 ** 31 ? integer(4) : unsigned > 0xffff ? integer(4, true) : integer(unsigned > 0xff ? 2 : 1);
  return atom(isDecimal ? `${unsigned}` : hex(unsigned), type);
}
