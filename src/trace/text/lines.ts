import { InputError } from '../../errors.ts';
import { plainBlanks } from '../../text/blanks.ts';
import { Banners } from '../../text/lines.ts';
import { BatchBuilder } from '../batch.ts';
import { concatenate, type Decoder } from '../chunks.ts';
import type { ReferenceSink } from '../references.ts';
import { CR, Cursor, LF } from './cursor.ts';

/** The largest size of one reference in a text trace. */
export const MAX_SIZE = 0xffff;
const MAX_LINE_BYTES = 1 << 20;

export interface LineParser {
  /** Reads the record at the cursor. Gives false, having added nothing, if the line is not one. */
  record(line: Cursor): boolean;
  /** A faster `record` for the usual spelling: takes whole lines while it can, and gives their number. */
  run?(lines: Cursor, end: number): number;
  /** Takes in a line that is no record, if it belongs to the format. */
  message?(text: string): boolean;
  /** At the end: a sign that the recording did not finish. */
  unfinished?(): string | undefined;
  /** At the end: what was left out or guessed. */
  remarks?(): string[];
}

export interface TextFormat {
  /** What a record looks like, for error messages. */
  expected: string;
  /** Matches a damaged record, which must not pass for a banner. */
  resembles: RegExp;
  /** Matches a line that identifies the format even where no record follows. */
  signature?: RegExp;
  parser(output: BatchBuilder): LineParser;
}

const COMMENT = /^(#|;|\/\/|$)/;
const COLOUR = /\p{Cc}\[[\d;]*[mK]/gu;
const CONTROL_CHARACTER = /\p{Cc}/u;
const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** Drops what editors, terminals and `cat` leave in a line: byte-order marks, Ctrl-Z, colours, odd kinds of blank. */
export function tidy(text: string): string {
  return plainBlanks(text.replace(COLOUR, '')).replaceAll('\x1a', '').replace(/\s/g, ' ').trim();
}

export function isComment(text: string): boolean {
  return COMMENT.test(text);
}

export function parseRecord(parser: LineParser, text: string): boolean {
  return parser.record(new Cursor(encoder.encode(`${text}\n`)));
}

const isLineEnding = (byte: number) => byte === LF || byte === CR;

/** Splits bytes into lines for a format's parser, and deals with everything that is not a record. */
export class LineDecoder implements Decoder {
  private readonly output: BatchBuilder;
  private readonly parser: LineParser;
  private readonly banners: Banners;
  private partial: Uint8Array[] = [];
  private partialLength = 0;
  private endedWithCr = false;
  private line = 0;

  constructor(
    private readonly name: string,
    private readonly format: TextFormat,
    sink: ReferenceSink,
    private readonly warn: (message: string) => void,
  ) {
    this.output = new BatchBuilder(sink);
    this.parser = format.parser(this.output);
    this.banners = new Banners(name);
  }

  write(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    let start = this.endedWithCr && bytes[0] === LF ? 1 : 0;
    this.endedWithCr = bytes[bytes.length - 1] === CR;
    const end = bytes.findLastIndex(isLineEnding) + 1;
    if (end > 0 && this.partialLength > 0) {
      start = bytes.findIndex(isLineEnding) + 1;
      if (bytes[start - 1] === CR && bytes[start] === LF) start++;
      this.finishPartial(bytes.subarray(0, start));
    }
    this.parse(bytes, start, end);
    if (end === bytes.length) return;
    this.partial.push(new Uint8Array(bytes.subarray(end)));
    this.partialLength += bytes.length - end;
    if (this.partialLength > MAX_LINE_BYTES) {
      throw InputError.at(this.name, this.line + 1, `the line is longer than the limit of ${MAX_LINE_BYTES >> 20} MiB`);
    }
  }

  end(): void {
    const before = this.output.count;
    if (this.partialLength > 0) this.finishPartial(Uint8Array.of(LF));
    this.output.flush();
    if (this.output.count === 0) {
      throw new InputError(`${this.name} holds no references; expected ${this.format.expected}`);
    }
    for (const warning of this.banners.warnings('records')) this.warn(warning);
    for (const remark of this.parser.remarks?.() ?? []) this.warn(`${this.name}: ${remark}`);
    const doubt =
      this.parser.unfinished?.() ?? (this.output.count > before ? 'the last line has no line ending' : undefined);
    if (doubt) this.warn(`${this.name}:${this.line}: ${doubt}, so the trace may be cut short`);
  }

  private finishPartial(rest: Uint8Array): void {
    const line = concatenate([...this.partial, rest]);
    this.partial = [];
    this.partialLength = 0;
    this.parse(line, 0, line.length);
  }

  private parse(bytes: Uint8Array, start: number, end: number): void {
    const { parser } = this;
    const cursor = new Cursor(bytes, start);
    while (cursor.at < end) {
      if (parser.run) this.line += parser.run(cursor, end);
      if (cursor.at === end) break;
      const lineStart = cursor.at;
      this.line++;
      const understood = cursor.endsLine() || parser.record(cursor);
      cursor.nextLine(end);
      if (!understood) this.otherLine(tidy(decoder.decode(bytes.subarray(lineStart, cursor.at))));
    }
  }

  private otherLine(text: string): void {
    if (this.parser.message?.(text) || isComment(text) || parseRecord(this.parser, text)) return;
    const isBinary = CONTROL_CHARACTER.test(text);
    const isBanner = this.output.count === 0 && !isBinary && !this.format.resembles.test(text);
    if (isBanner) {
      // A tool may print any amount before its first record.
      this.banners.skip(text, this.line);
      return;
    }
    if (text.includes('\0'))
      throw InputError.at(this.name, this.line, 'the line holds a zero byte: the trace is corrupt');
    const shown = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
    throw InputError.at(this.name, this.line, `cannot read ${shown}; expected ${this.format.expected}`);
  }
}
