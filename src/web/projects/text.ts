// A file's bytes as text for the editor, and back. Lines that were not edited keep their bytes.
import { sourceFile } from '../../assembler/source/text.ts';
import { InputError } from '../../errors.ts';
import { sniffEncoding } from '../../text/decode.ts';

export const ENCODINGS = {
  'utf-8': 'UTF-8',
  'utf-16le': 'UTF-16 LE',
  'utf-16be': 'UTF-16 BE',
  shift_jis: 'Shift-JIS',
  'windows-1252': 'Windows-1252',
};

export type TextEncoding = keyof typeof ENCODINGS;

const [LF, CR] = [10, 13];
const tables = new Map<TextEncoding, Map<string, number[]>>();

/** The encoding in which the assembler reads it. */
export function encodingOf(bytes: Uint8Array): TextEncoding {
  const { encoding } = sniffEncoding(bytes);
  return encoding === 'utf-8' ? sourceFile('', bytes).encoding : encoding;
}

export function decode(bytes: Uint8Array, encoding: TextEncoding): string {
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

/** Browsers encode only UTF-8, so the older encodings are had by inverting their decoders. */
function tableOf(encoding: TextEncoding): Map<string, number[]> {
  const known = tables.get(encoding);
  if (known) return known;
  const table = new Map<string, number[]>();
  const decoder = new TextDecoder(encoding);
  const add = (...bytes: number[]) => {
    const character = decoder.decode(Uint8Array.from(bytes));
    if (character.length === 1 && character !== '\ufffd' && !table.has(character)) table.set(character, bytes);
  };
  for (let byte = 0; byte < 256; byte++) add(byte);
  if (encoding === 'shift_jis')
    for (let lead = 0x81; lead <= 0xfc; lead++) for (let trail = 0x40; trail <= 0xfc; trail++) add(lead, trail);
  tables.set(encoding, table);
  return table;
}

/** It throws `InputError` for a character that the encoding lacks. */
export function encode(text: string, encoding: TextEncoding): Uint8Array {
  if (encoding === 'utf-8') return new TextEncoder().encode(text);
  if (encoding === 'utf-16le' || encoding === 'utf-16be') {
    const units = new DataView(new ArrayBuffer(2 * text.length));
    for (let at = 0; at < text.length; at++) units.setUint16(2 * at, text.charCodeAt(at), encoding === 'utf-16le');
    return new Uint8Array(units.buffer);
  }
  const table = tableOf(encoding);
  return Uint8Array.from(
    [...text].flatMap((character) => {
      const bytes = table.get(character);
      if (!bytes) throw new InputError(`${ENCODINGS[encoding]} has no "${character}"; convert the file to UTF-8 first`);
      return bytes;
    }),
  );
}

/** Where each line starts, the first of them after any byte-order mark. */
function lineStarts(bytes: Uint8Array, encoding: TextEncoding): number[] {
  const width = encoding.startsWith('utf-16') ? 2 : 1;
  const low = encoding === 'utf-16be' ? 1 : 0;
  const unit = (at: number) => (width === 1 ? bytes[at] : bytes[at + low] + 256 * bytes[at + 1 - low]);
  const starts = [encoding.startsWith('utf') ? sniffEncoding(bytes).markLength : 0];
  for (let at = starts[0]; at < bytes.length; at += width)
    if (unit(at) === LF || (unit(at) === CR && unit(at + width) !== LF)) starts.push(at + width);
  return starts;
}

/** The bytes of a file once its text is `text`. New lines end as its first line does. */
export function rewritten(bytes: Uint8Array, encoding: TextEncoding, text: string): Uint8Array {
  const raw = new TextDecoder(encoding).decode(bytes);
  const [old, lines] = [raw.split(/\r\n?|\n/), text.split('\n')];
  const ending = /\r\n?|\n/.exec(raw)?.[0] ?? '\n';
  const shared = Math.min(old.length, lines.length);
  let [head, tail] = [0, 0];
  while (head < shared - 1 && old[head] === lines[head]) head++;
  while (head + tail < shared && old.at(-1 - tail) === lines.at(-1 - tail)) tail++;
  const starts = lineStarts(bytes, encoding);
  const changed = lines.slice(head, lines.length - tail);
  const before = bytes.subarray(0, starts[head]);
  const middle = encode(changed.join(ending) + (tail > 0 && changed.length > 0 ? ending : ''), encoding);
  const after = bytes.subarray(starts[old.length - tail] ?? bytes.length);
  const whole = new Uint8Array(before.length + middle.length + after.length);
  whole.set(before);
  whole.set(middle, before.length);
  whole.set(after, before.length + middle.length);
  // Among mixed endings a CR can come to stand before an LF, and the two would read as one.
  return decode(whole, encoding) === text ? whole : encode(lines.join(ending), encoding);
}
