import type { Cursor } from '../source/cursor.ts';
import { Fault } from '../source/diagnostics.ts';

export const ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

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

/** Reads a string, whose first character is its quote. It has C's escapes, or else a doubled quote stands for one. */
export function readString(cursor: Cursor, hasEscapes: boolean): string {
  const quote = cursor.peek();
  const { text, at } = cursor;
  const end = endOfString(text, at, hasEscapes);
  if (end < 0) throw new Fault('this string has no closing quote', at);
  cursor.at = end;
  const body = text.slice(at + 1, end - 1);
  return hasEscapes ? unescaped(body) : body.replaceAll(quote + quote, quote);
}

function unescaped(body: string): string {
  return body.replace(/\\(?:([0-7]{1,3})|[xX]([\da-fA-F]+)|(.))/gs, (_, octal?: string, hex?: string, other = '') => {
    if (octal) return String.fromCharCode(Number.parseInt(octal, 8) & 0xff);
    if (hex) return String.fromCharCode(Number.parseInt(hex.slice(-2), 16));
    return other in ESCAPES ? String.fromCharCode(ESCAPES[other]) : other;
  });
}
