export const LF = 10;
export const CR = 13;
export const SPACE = 32;
const TAB = 9;
/** Setting this bit turns an ASCII letter to lower case. */
export const LOWER_CASE = 0x20;

/** The value of each hex digit, and -1 for any other byte. */
const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);

/** Reads fields straight from bytes. Every line has its ending, which stops each loop without a bounds check. */
export class Cursor {
  /** The halves of the last hex number, as signed integers. */
  low = 0;
  high = 0;

  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
  ) {}

  /** Skips blanks and tells whether there were any. */
  blanks(): boolean {
    const { bytes, at: start } = this;
    let at = start;
    while (bytes[at] === SPACE || bytes[at] === TAB) at++;
    this.at = at;
    return at > start;
  }

  /** Reads a number of up to 64 bits, with or without `0x`, into `low` and `high`. */
  hex(): boolean {
    const { bytes } = this;
    let { at } = this;
    if (bytes[at] === 0x30 && (bytes[at + 1] | LOWER_CASE) === 0x78) at += 2;
    const start = at;
    let low = 0;
    let high = 0;
    for (let digit = HEX_VALUES[bytes[at]]; digit >= 0; digit = HEX_VALUES[bytes[++at]]) {
      if (high >>> 28 !== 0) return false;
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
    }
    this.low = low;
    this.high = high;
    this.at = at;
    return at > start;
  }

  /** A decimal number, or -1 where there is none. */
  decimal(): number {
    const { bytes, at: start } = this;
    let at = start;
    let value = 0;
    for (; bytes[at] >= 0x30 && bytes[at] <= 0x39; at++) value = value * 10 + bytes[at] - 0x30;
    this.at = at;
    return at > start ? value : -1;
  }

  /** Skips `text`, which is given in lower case, if it comes next in either case. */
  accept(text: string): boolean {
    const { bytes, at } = this;
    for (let index = 0; index < text.length; index++) {
      const byte = bytes[at + index];
      if ((byte >= 0x41 && byte <= 0x5a ? byte | LOWER_CASE : byte) !== text.charCodeAt(index)) return false;
    }
    this.at += text.length;
    return true;
  }

  /** Whether only blanks are left on the line. */
  endsLine(): boolean {
    this.blanks();
    return this.bytes[this.at] === LF || this.bytes[this.at] === CR;
  }

  /** Whether a blank or the end of the line comes next. */
  endsField(): boolean {
    return this.blanks() || this.endsLine();
  }

  /** Moves past the line's ending. The lines stop at `end`. */
  nextLine(end: number): void {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] !== LF && bytes[at] !== CR) at++;
    this.at = bytes[at] === CR && at + 1 < end && bytes[at + 1] === LF ? at + 2 : at + 1;
  }
}
