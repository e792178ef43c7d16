// How each dialect writes numbers, names and operators.
import { type Cursor, isDigit } from '../source/cursor.ts';
import type { DollarNames } from './dollar-names.ts';
import { type Notation, numberOf, operators, precedence } from './expression.ts';
import * as op from './operators.ts';
import { ESCAPES } from './strings.ts';

const RADIX: Readonly<Record<string, number>> = {
  x: 16,
  h: 16,
  $: 16,
  d: 10,
  '&': 10,
  q: 8,
  o: 8,
  '@': 8,
  b: 2,
  '%': 2,
};

const DIGITS = /\d\w*/y;
const TICKED = /[hbqod]'[\da-f]\w*'?/iy;
const SIGNED = /(?:\$[\da-f]|%[01])\w*/iy;
const AT_OCTAL = /@[0-7]\w*/y;
const NUMERIC_LABEL = /\d+(?:[bf]|\$)(?![\w$])/y;

function ticked(cursor: Cursor): number | undefined {
  const { at, text } = cursor;
  const taken = text[at + 1] === "'" ? cursor.take(TICKED) : undefined;
  return taken === undefined ? undefined : numberOf(taken.slice(2).replace("'", ''), RADIX[taken[0].toLowerCase()], at);
}

function signed(cursor: Cursor, pattern: RegExp): number | undefined {
  const { at } = cursor;
  const taken = cursor.take(pattern);
  return taken === undefined ? undefined : numberOf(taken.slice(1), RADIX[taken[0]], at);
}

/** A number that starts with a digit. `other` reads one that has no 0x or 0b. */
function plain(cursor: Cursor, other: (digits: string, at: number) => number): number | undefined {
  const { at, text } = cursor;
  if (!isDigit(text.charCodeAt(at))) return undefined;
  NUMERIC_LABEL.lastIndex = at;
  if (NUMERIC_LABEL.test(text) && (other === cStyle || text[NUMERIC_LABEL.lastIndex - 1] !== 'b')) return undefined;
  const digits = cursor.take(DIGITS) as string;
  const hasPrefix = digits.length > 2 && digits[0] === '0' && /^0(?:x|b[01]+$)/i.test(digits);
  return hasPrefix ? numberOf(digits.slice(2), RADIX[digits[1].toLowerCase()], at) : other(digits, at);
}

function cStyle(written: string, at: number): number {
  const digits = isDigit(written.charCodeAt(written.length - 1)) ? written : written.replace(/u?l{0,2}$/i, '');
  return numberOf(digits, digits[0] === '0' ? 8 : 10, at);
}

/** Decimal, unless a letter follows, as in 0FFH. */
function suffixStyle(digits: string, at: number): number {
  const radix = /[hbqod]$/i.test(digits) ? RADIX[digits[digits.length - 1].toLowerCase()] : undefined;
  return radix ? numberOf(digits.slice(0, -1), radix, at) : numberOf(digits, 10, at);
}

const ESCAPED_CHARACTER = /'(?:\\.|.)'?/y;
const QUOTED_CHARACTERS = /"(?:[^"]|""){1,4}"|'(?:[^']|'')'|'\w{2,4}'|'./y;

function escapedCharacter(cursor: Cursor): number | undefined {
  const taken = cursor.text[cursor.at] === "'" ? cursor.take(ESCAPED_CHARACTER) : undefined;
  if (taken === undefined) return undefined;
  return taken[1] === '\\' && taken.length > 2 ? (ESCAPES[taken[2]] ?? taken.charCodeAt(2)) : taken.charCodeAt(1);
}

/** Up to four characters, the first in the highest byte. */
function quotedCharacters(cursor: Cursor): number | undefined {
  const quote = cursor.text[cursor.at];
  const taken = quote === '"' || quote === "'" ? cursor.take(QUOTED_CHARACTERS) : undefined;
  if (taken === undefined) return undefined;
  // Some assemblers know octal escapes.
  if (/^"\\[0-7]{3}"$/.test(taken)) return Number.parseInt(taken.slice(2, -1), 8);
  const characters = taken.length === 2 ? taken[1] : taken.slice(1, -1).replaceAll(quote + quote, quote);
  return [...characters].reduce((value, character) => value * 256 + (character.charCodeAt(0) & 0xff), 0);
}

const SIGNS: [string, op.Unary][] = [
  ['-', op.negate],
  ['+', op.identity],
  ['~', op.complement],
  ['!', op.logicalNot],
];

function relations(truth: number): Record<string, op.Binary> {
  const { eq, ne, lt, le, gt, ge } = op.comparisons(truth);
  return { '==': eq, '!=': ne, '<>': ne, '<': lt, '<=': le, '>': gt, '>=': ge };
}

/** With `dollarNames` it also reads `$ff` as a number, for a processor whose registers do not start with a dollar. */
export function gnuNotation(dollarNames: DollarNames | undefined, has32Bits: boolean): Notation {
  const multiply = has32Bits ? op.multiply32 : op.multiply;
  return {
    wrap: has32Bits ? op.wrap32 : undefined,
    literal: (cursor) =>
      plain(cursor, cStyle) ??
      escapedCharacter(cursor) ??
      ticked(cursor) ??
      (cursor.text[cursor.at] === '$' && dollarNames?.isAtName(cursor) === false ? signed(cursor, SIGNED) : undefined),
    name: /[a-z_.$\x80-\uffff][\w.$\x80-\uffff]*|\d+[bf$]/iy,
    unary: operators([
      ...SIGNS,
      ['%page', op.bitsFrom(16, 8)],
      ['%off', op.bitsFrom(0, 16)],
      ['%hi16', op.bitsFrom(16, 16)],
    ]),
    binary: precedence(
      { '||': op.logicalOr },
      { '&&': op.logicalAnd },
      relations(-1),
      { '+': op.add, '-': op.subtract },
      { '|': op.or, '&': op.and, '^': op.xor, '!': (a, b) => op.or(a, op.complement(b)) },
      { '*': multiply, '/': op.divide, '%': op.remainder, '<<': op.shiftLeft, '>>': op.shiftRight },
    ),
  };
}

const PARTS: [string, op.Unary][] = [
  ['high', op.high],
  ['low', op.low],
  ['hword', op.highWord],
  ['lword', op.lowWord],
];

export const hitachiNotation = (dollarNames: DollarNames): Notation => ({
  literal: (cursor) =>
    ticked(cursor) ??
    plain(cursor, suffixStyle) ??
    quotedCharacters(cursor) ??
    (dollarNames.isAtName(cursor) ? undefined : signed(cursor, SIGNED)),
  name: /s(?:tart|ize)of\s+[\w.$]+|[a-z_.?$\x80-\uffff][\w$\x80-\uffff]*|\*|\d+[f$]/iy,
  unary: operators([...SIGNS, ...PARTS]),
  binary: precedence(
    { or: op.logicalOr, '||': op.logicalOr },
    { and: op.logicalAnd, '&&': op.logicalAnd },
    { ...relations(1), '=': op.comparisons(1).eq, ...op.comparisons(1) },
    { '|': op.or, '~': op.xor, '^': op.xor },
    { '&': op.and },
    { '<<': op.shiftLeft, '>>': op.shiftRight },
    { '+': op.add, '-': op.subtract },
    { '*': op.multiply, '/': op.divide, '%': op.remainder },
  ),
});

export const motorolaNotation: Notation = {
  literal: (cursor) =>
    signed(cursor, SIGNED) ??
    plain(cursor, suffixStyle) ??
    ticked(cursor) ??
    quotedCharacters(cursor) ??
    signed(cursor, AT_OCTAL),
  name: /[a-z_.?@\x80-\uffff][\w.$@\x80-\uffff]*|[*$]|\d+[f$]/iy,
  unary: operators([...SIGNS, ...PARTS, ['<', op.low], ['>', op.high]]),
  binary: precedence(
    { '||': op.logicalOr },
    { '&&': op.logicalAnd },
    { ...relations(1), '=': op.comparisons(1).eq },
    { '|': op.or, '!+': op.or },
    { '^': op.xor, '!x': op.xor },
    { '&': op.and, '!.': op.and },
    { '<<': op.shiftLeft, '>>': op.shiftRight, '!<': op.shiftLeft, '!>': op.shiftRight },
    { '+': op.add, '-': op.subtract },
    { '*': op.multiply, '/': op.divide, '%': op.remainder },
  ),
};
