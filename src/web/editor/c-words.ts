// The words of C, for the editor and for decompiled code.
import type { Piece } from '../rom/answers.ts';

const KEYWORDS = new Set(
  `asm break case const continue default do else enum extern for goto if inline register restrict return sizeof static
  struct switch typedef union volatile while`.split(/\s+/),
);
const TYPE = /^(void|bool|char|short|int|long|float|double|signed|unsigned|[us](8|16|32|64)|\w+_t)$/;

/** One token, at the start of some text. A comment that does not end on its line takes the rest. */
export const C_TOKEN = /^(?:\/\*.*?(?:\*\/|$)|\/\/.*|"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?|#\s*\w+|\d[\w.]*|\w+|\s+|.)/;

export function styleOfC(
  token: string,
): 'comment' | 'string' | 'number' | 'keyword' | 'directive' | 'type' | undefined {
  if (/^\/[*/]/.test(token)) return 'comment';
  if (/^["']/.test(token)) return 'string';
  if (/^\d/.test(token)) return 'number';
  if (token[0] === '#') return 'directive';
  return KEYWORDS.has(token) ? 'keyword' : TYPE.test(token) ? 'type' : undefined;
}

export function cPieces(line: string): Piece[] {
  const tokens = line.match(new RegExp(C_TOKEN.source.slice(1), 'g')) ?? [];
  return tokens.map((text) => ({ text, style: styleOfC(text) }));
}
