// What S-records and Intel HEX share: lines of hex digits, each with a few bytes and a checksum.
import { InputError } from '../../errors.ts';
import { plainBlanks } from '../../text/blanks.ts';
import { decodeText } from '../../text/decode.ts';
import { hex } from '../../text/hex.ts';
import { Banners, numberedLines } from '../../text/lines.ts';
import type { Image } from '../image.ts';
import { RecordData } from './record-data.ts';

export interface RecordLayout {
  /** Matches the start of a record. */
  start: RegExp;
  /** The message for a line that should be a record and is not. */
  expected: string;
  /** Characters before the first hex digit. */
  prefixLength: number;
  /** Bytes of a record that its first byte, the count, leaves out. */
  uncounted: number;
  /** The checksum of bytes with this sum. */
  checksum(sum: number): number;
}

/** The lines that hold more than blanks, padding or a comment, with their numbers. */
export function* filledLines(bytes: Uint8Array): Generator<[text: string, line: number]> {
  for (const [whole, line] of numberedLines(decodeText(bytes))) {
    // Joined files keep their marks and Ctrl-Zs, and serial captures their padding, in the middle.
    const text = /[^!-~]/.test(whole) ? plainBlanks(whole).replaceAll('\0', '').replaceAll('\x1a', '').trim() : whole;
    if (text !== '' && !/^(;|#|\*|\/\/)/.test(text)) yield [text, line];
  }
}

const DIGIT_VALUES = new Int8Array(128).fill(-1);
for (const [value, digit] of [...'0123456789abcdef'].entries()) {
  DIGIT_VALUES[digit.charCodeAt(0)] = DIGIT_VALUES[digit.toUpperCase().charCodeAt(0)] = value;
}

/** A record that lost its first characters, or follows a prompt. Skipping it as a title would lose its bytes. */
const DAMAGED_RECORD = /^\S{0,3}[\da-f]{10}|[\s>](?::|s[123])[\da-f]{10,}$/i;

/** Reads the records of a file. The reader of each format says what they mean. */
export class RecordReader {
  /** The line of the current record. */
  line = 0;
  /** No data has come since the start, or since a record that ends a file. */
  isAtEnd = true;
  private entry?: number;
  private readonly data: RecordData;
  private readonly banners: Banners;
  private readonly symbols: [name: string, value: number][] = [];
  private readonly warnings = new Map<string, string>();
  private readonly buffer = new Uint8Array(260);

  constructor(
    private readonly file: Uint8Array,
    private readonly fileName: string,
    private readonly layout: RecordLayout,
  ) {
    this.data = new RecordData(file.length >> 1, fileName);
    this.banners = new Banners(fileName);
  }

  /** The text of each record. A title above the records and a prompt below them are skipped. */
  *records(): Generator<string> {
    const { layout, banners, fileName } = this;
    let inSymbolList = false;
    let strayLine: number | undefined;
    for (const [text, line] of filledLines(this.file)) {
      if (text.startsWith('$$')) inSymbolList = !inSymbolList;
      else if (inSymbolList && /\s\$[\da-f]/i.test(text)) this.readSymbols(text);
      else if (layout.start.test(text)) {
        if (strayLine) throw InputError.at(fileName, strayLine, layout.expected);
        banners.sawData();
        this.line = line;
        yield text;
      } else if (inSymbolList) banners.skip(text, line);
      else {
        if (!this.isAtEnd) strayLine ??= line;
        if (DAMAGED_RECORD.test(text) || !(banners.skip(text, line) || this.line > 0))
          throw InputError.at(fileName, strayLine ?? line, layout.expected);
      }
    }
    if (this.line === 0) throw InputError.at(fileName, 1, layout.expected);
  }

  private readSymbols(text: string): void {
    const words = text.split(/\s+/);
    for (let index = 1; index < words.length; index++) {
      if (/^\$[\da-f]{1,8}$/i.test(words[index]))
        this.symbols.push([words[index - 1], Number.parseInt(words[index].slice(1), 16)]);
    }
  }

  fault(cause: string): InputError {
    return InputError.at(this.fileName, this.line, cause);
  }

  /** Only the first warning of each `kind` is kept. */
  warn(kind: string, cause: string): void {
    if (!this.warnings.has(kind)) this.warnings.set(kind, `${this.fileName}:${this.line}: ${cause}`);
  }

  /** A record's bytes from its count up to its checksum, both of which are verified. The next record overwrites them. */
  bytesOf(text: string): Uint8Array {
    const { buffer, layout } = this;
    const digits = text.length - layout.prefixLength;
    buffer[0] = 0;
    for (let index = 0, byte = 0; index < digits; index++) {
      const value = DIGIT_VALUES[text.charCodeAt(layout.prefixLength + index)] ?? -1;
      if (value < 0) throw this.fault(`${JSON.stringify(text[layout.prefixLength + index])} is not a hex digit`);
      byte = ((byte << 4) | value) & 0xff;
      if (index & 1) buffer[index >> 1] = byte;
    }
    const expected = 2 * (buffer[0] + layout.uncounted);
    if (digits !== expected)
      throw this.fault(`the record has ${digits} hex digits, but its count calls for ${expected}`);
    const length = digits / 2 - 1;
    let sum = 0;
    for (let index = 0; index < length; index++) sum += buffer[index];
    const wanted = layout.checksum(sum) & 0xff;
    if (buffer[length] !== wanted)
      throw this.fault(
        `bad checksum: the record ends in ${hex(buffer[length], 2)}, but its bytes give ${hex(wanted, 2)}`,
      );
    return buffer.subarray(0, length);
  }

  store(address: number, bytes: Uint8Array): void {
    this.isAtEnd = false;
    this.data.add(address, bytes, this.line);
  }

  startAt(address: number): void {
    this.entry ??= address;
    if (address !== this.entry)
      this.warn('entry', `a second start address, ${hex(address)}, is ignored; the first is ${hex(this.entry)}`);
  }

  image(): Image {
    if (!this.isAtEnd) this.warn('end', 'the end record is missing, so the file may be cut short');
    const image = this.data.image(this.entry);
    for (const [name, value] of this.symbols)
      image.symbols.push({ name, value, size: 0, kind: 'label', binding: 'global', section: homeOf(value, image) });
    const warnings = [...this.banners.warnings('records'), ...this.warnings.values()];
    return warnings.length > 0 ? { ...image, warnings } : image;
  }
}

/** The section that holds an address. They are in address order. */
function homeOf(value: number, { sections }: Image): number | 'absolute' {
  let [low, high] = [0, sections.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (value < sections[middle].address) high = middle;
    else if (value >= sections[middle].address + sections[middle].size) low = middle + 1;
    else return middle;
  }
  return 'absolute';
}

export function fromBigEndian(bytes: Uint8Array, start = 0, end = bytes.length): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 256 + bytes[at];
  return value;
}
