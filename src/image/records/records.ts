// What S-records and Intel HEX share: lines of hex digits, each with a few bytes and a checksum.
import { InputError } from '../../errors.ts';
import { decodeText } from '../../text/decode.ts';
import { hex } from '../../text/hex.ts';
import type { Image } from '../image.ts';
import { ADDRESS_SPACE, imageOfRuns, joinRuns, type Run } from '../sections.ts';

export interface DataRecord extends Run {
  line: number;
}

/** The lines that should be records, with their numbers: no blank lines, comments, symbol lists or padding. */
export function* recordLines(bytes: Uint8Array): Generator<[text: string, line: number]> {
  const all = decodeText(bytes);
  let inSymbolList = false;
  for (let start = 0, line = 1; start < all.length; line++) {
    const newline = all.indexOf('\n', start);
    const end = newline < 0 ? all.length : newline;
    // Joined files keep their marks and Ctrl-Zs, and serial captures their padding, in the middle.
    const text = all.slice(start, end).replaceAll('\0', '').replaceAll('\x1a', '').trim();
    start = end + 1;
    if (text.startsWith('$$')) inSymbolList = !inSymbolList;
    else if (text !== '' && !inSymbolList && !/^(;|#|\*|\/\/)/.test(text)) yield [text, line];
  }
}

const DIGIT_VALUES = new Int8Array(128).fill(-1);
for (const [value, digit] of [...'0123456789abcdef'].entries()) {
  DIGIT_VALUES[digit.charCodeAt(0)] = DIGIT_VALUES[digit.toUpperCase().charCodeAt(0)] = value;
}

export interface RecordLayout {
  /** Characters before the first hex digit. */
  prefixLength: number;
  /** Bytes of a record that its first byte, the count, leaves out. */
  uncounted: number;
  /** The checksum of bytes with this sum. */
  checksum(sum: number): number;
}

/** A record's bytes from its count up to its checksum, both of which are verified. */
export function recordBytes(text: string, layout: RecordLayout, fault: (cause: string) => InputError): Uint8Array {
  const digits = text.length - layout.prefixLength;
  const bytes = new Uint8Array(Math.ceil(digits / 2));
  for (let index = 0; index < digits; index++) {
    const value = DIGIT_VALUES[text.charCodeAt(layout.prefixLength + index)] ?? -1;
    if (value < 0) throw fault(`${JSON.stringify(text[layout.prefixLength + index])} is not a hex digit`);
    bytes[index >> 1] = (bytes[index >> 1] << 4) | value;
  }
  const expected = 2 * ((bytes[0] ?? 0) + layout.uncounted);
  if (digits !== expected) throw fault(`the record has ${digits} hex digits, but its count calls for ${expected}`);
  const body = bytes.subarray(0, -1);
  const [found, wanted] = [bytes[body.length], checksumOf(body, layout)];
  if (found !== wanted)
    throw fault(`bad checksum: the record ends in ${hex(found, 2)}, but its bytes give ${hex(wanted, 2)}`);
  return body;
}

function checksumOf(bytes: Iterable<number>, layout: RecordLayout): number {
  let sum = 0;
  for (const byte of bytes) sum += byte;
  return layout.checksum(sum) & 0xff;
}

const BYTE_TEXTS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));

/** The hex digits of a record whose bytes after the count are `fields`. */
export function recordDigits(fields: number[], layout: RecordLayout): string {
  const body = [fields.length + 2 - layout.uncounted, ...fields];
  return [...body, checksumOf(body, layout)].map((byte) => BYTE_TEXTS[byte]).join('');
}

export function fromBigEndian(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

export function toBigEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, index) => (value >>> (8 * (size - 1 - index))) & 0xff);
}

/** Puts records of any order together. They may repeat each other, but not disagree. */
export function imageOfRecords(records: DataRecord[], entry: number | undefined, fileName: string): Image {
  const sorted = records.filter(({ bytes }) => bytes.length > 0).sort((a, b) => a.address - b.address);
  const end = (record: DataRecord) => record.address + record.bytes.length;
  let furthest = sorted[0];
  for (const record of sorted) {
    if (end(record) > ADDRESS_SPACE)
      throw InputError.at(fileName, record.line, 'the record runs past address 0xffffffff');
    for (let address = record.address; address < Math.min(end(record), end(furthest)); address++) {
      const byteOf = (holder: DataRecord) => holder.bytes[address - holder.address];
      if (byteOf(record) === byteOf(furthest)) continue;
      const [first, second] = record.line < furthest.line ? [record, furthest] : [furthest, record];
      const cause = `the record puts ${hex(byteOf(second), 2)} at ${hex(address)}, where line ${first.line} put ${hex(byteOf(first), 2)}`;
      throw InputError.at(fileName, second.line, cause);
    }
    if (end(record) > end(furthest)) furthest = record;
  }
  return imageOfRuns(joinRuns(sorted), entry);
}

/** Cuts runs into records of up to 16 bytes, none of which crosses a 64 KiB boundary. */
export function* recordsOf(runs: readonly Run[]): Generator<Run> {
  for (const { address, bytes } of runs) {
    for (let offset = 0; offset < bytes.length; ) {
      const size = Math.min(16, 0x10000 - ((address + offset) % 0x10000));
      yield { address: address + offset, bytes: bytes.subarray(offset, offset + size) };
      offset += size;
    }
  }
}
