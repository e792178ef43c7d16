import type { Cursor } from '../source/cursor.ts';
import { Fault } from '../source/diagnostics.ts';

export type Escapes = Readonly<Record<string, number>>;

/** Those of a character constant, and of Axis's strings. After a backslash, any other letter is itself. */
export const ESCAPES: Escapes = { b: 8, t: 9, n: 10, f: 12, r: 13 };
export const GNU_STRING_ESCAPES: Escapes = { ...ESCAPES, v: 11 };

/** Where the string that opens at `start` ends, just past its closing quote; or -1. */
export function endOfString(text: string, start: number, hasEscapes: boolean): number {
  for (let at = start + 1; at < text.length; at++) {
    if (hasEscapes && text[at] === '\\') at++;
    else if (text[at] === text[start]) {
      if (hasEscapes || text[at + 1] !== text[start]) return at + 1;
      at++;
    }
  }
  return -1;
}

/** Reads a string, whose first character is its quote. Without `escapes`, a doubled quote stands for one. */
export function readString(cursor: Cursor, escapes?: Escapes): string {
  const quote = cursor.peek();
  const { text, at } = cursor;
  const end = endOfString(text, at, escapes !== undefined);
  if (end < 0) throw new Fault('this string has no closing quote', at);
  cursor.at = end;
  const body = text.slice(at + 1, end - 1);
  return escapes ? unescaped(body, escapes) : body.replaceAll(quote + quote, quote);
}

function unescaped(body: string, escapes: Escapes): string {
  return body.replace(/\\(?:([0-7]{1,3})|[xX]([\da-fA-F]+)|(.))/gs, (_, octal?: string, hex?: string, other = '') => {
    if (octal) return String.fromCharCode(Number.parseInt(octal, 8) & 0xff);
    if (hex) return String.fromCharCode(Number.parseInt(hex.slice(-2), 16));
    return other in escapes ? String.fromCharCode(escapes[other]) : other;
  });
}
