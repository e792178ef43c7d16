// Source is held one character per byte, so that strings keep their bytes whatever the file's encoding.
import { plainBlanks } from '../../text/blanks.ts';
import { decodeText, sniffEncoding, withoutFences } from '../../text/decode.ts';

export interface SourceFile {
  readonly name: string;
  readonly lines: readonly string[];
  /** How its bytes are shown in messages and listings. */
  readonly encoding: 'utf-8' | 'shift_jis' | 'windows-1252';
}

/** A line as the assembler met it: in a file, or in the expansion of a macro. */
export interface Line {
  readonly file: SourceFile;
  /** From 1. */
  readonly number: number;
  readonly text: string;
  readonly trail?: Trail;
}

/** One step of the chain of macro calls, repeats and includes that led to a line. */
export interface Trail {
  readonly kind: 'macro' | 'repeat' | 'include';
  readonly name: string;
  readonly from: Line;
}

/** Added to the second byte of a Shift-JIS pair, which could otherwise pass for a backslash or a letter. */
const INERT = 0x100;
const CHUNK = 8192;

export function sourceFile(name: string, content: Uint8Array | string): SourceFile {
  let bytes = typeof content === 'string' ? new TextEncoder().encode(content) : content;
  const sniffed = sniffEncoding(bytes);
  bytes =
    sniffed.encoding === 'utf-8' ? bytes.subarray(sniffed.markLength) : new TextEncoder().encode(decodeText(bytes));
  const utf8 = decodedAs('utf-8', bytes);
  // Bytes 0x81 to 0x9f are control codes in Latin-1, and start most Japanese characters.
  const isJapanese =
    utf8 === undefined &&
    bytes.some((byte) => byte > 0x80 && byte < 0xa0) &&
    decodedAs('shift_jis', bytes) !== undefined;
  const text = utf8?.length === bytes.length ? utf8 : textOfCodes(isJapanese ? withInertPairs(bytes) : bytes);
  const lines = withoutFences(withoutControlZ(text)).split(text.includes('\r') ? /\r\n?|\n/ : '\n');
  if (lines.at(-1) === '') lines.pop();
  const encoding = utf8 !== undefined ? 'utf-8' : isJapanese ? 'shift_jis' : 'windows-1252';
  return { name, lines: text === utf8 ? lines : lines.map((line) => withPlainBlanks(line, encoding)), encoding };
}

/** A string in either kind of quotes or after FCC, which is data; or else characters beyond ASCII. */
const STRING_OR_WIDE =
  /"(?:\\.|[^"\\])*"?|(?<!\w)'[^']*'|\bfcc[ \t]+([^\w\s$%\x80-\u01ff]).*?(?:\1|$)|([\x80-\u01ff]+)/gi;

/** Text pasted from a page has no-break spaces, and Japanese text has wide ones. */
function withPlainBlanks(line: string, encoding: SourceFile['encoding']): string {
  if (!/[\x80-\xff]/.test(line)) return line;
  return line.replace(STRING_OR_WIDE, (piece, _, wide?: string) => {
    if (!wide) return piece;
    if (encoding === 'windows-1252') return wide.replaceAll('\xa0', ' ');
    if (encoding === 'shift_jis') return wide.replaceAll('\x81\u0140', ' ');
    return textOfCodes(new TextEncoder().encode(plainBlanks(readable(wide, { encoding }))));
  });
}

function decodedAs(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function withInertPairs(bytes: Uint8Array): Uint16Array {
  const codes = Uint16Array.from(bytes);
  for (let at = 0; at < codes.length - 1; at++) {
    if ((codes[at] > 0x80 && codes[at] < 0xa0) || codes[at] >= 0xe0) codes[++at] += INERT;
  }
  return codes;
}

function textOfCodes(codes: Uint8Array | Uint16Array): string {
  let text = '';
  for (let at = 0; at < codes.length; at += CHUNK) text += String.fromCharCode(...codes.subarray(at, at + CHUNK));
  return text;
}

/** DOS and CP/M end a file at a Ctrl-Z that follows its last line. */
function withoutControlZ(text: string): string {
  const at = text.indexOf('\x1a');
  return at >= 0 && text.slice(at).replaceAll('\x1a', '').trim() === '' ? text.slice(0, at) : text;
}

export function bytesOfText(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** A piece of source as its author sees it. */
export function readable(text: string, { encoding }: Pick<SourceFile, 'encoding'>): string {
  return /[^\t -~]/.test(text) ? new TextDecoder(encoding).decode(bytesOfText(text)) : text;
}
