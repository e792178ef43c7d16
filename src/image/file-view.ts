import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';

/** Names are read no further than this, so that a table without terminators cannot cost quadratic time. */
const MAX_NAME_BYTES = 4096;
const utf8 = new TextDecoder();

/** A part of a binary file. Taking a part that the file does not hold is an `InputError`. */
export class FileView {
  private readonly view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    readonly fileName: string,
    readonly bigEndian: boolean,
    private readonly fileOffset = 0,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get length(): number {
    return this.bytes.length;
  }

  /** `what` names the part for the message, as in "the symbol table". */
  part(offset: number, size: number, what: string): FileView {
    if (size > 0 && offset + size > this.length) {
      const shortBy = offset + size - this.length;
      throw this.error(offset, `${what} ends ${shortBy} bytes past the end of the file, which is cut short or damaged`);
    }
    const bytes = this.bytes.subarray(offset, offset + size);
    return new FileView(bytes, this.fileName, this.bigEndian, this.fileOffset + offset);
  }

  /** Refuses a table that is not made of whole entries. */
  checkEntries(size: number, what: string): void {
    if (this.length % size !== 0) throw this.error(0, `${what} ends in the middle of an entry`);
  }

  u8(offset: number): number {
    return this.view.getUint8(offset);
  }

  u16(offset: number): number {
    return this.view.getUint16(offset, !this.bigEndian);
  }

  u32(offset: number): number {
    return this.view.getUint32(offset, !this.bigEndian);
  }

  /** The text at `offset`, up to a zero byte or `limit` bytes. */
  text(offset: number, limit = MAX_NAME_BYTES): string {
    const { bytes } = this;
    const last = Math.min(offset + limit, bytes.length);
    let end = offset;
    while (end < last && bytes[end] !== 0) end++;
    return end === offset ? '' : utf8.decode(bytes.subarray(offset, end));
  }

  error(offset: number, cause: string): InputError {
    return InputError.at(this.fileName, `offset ${hex(this.fileOffset + offset)}`, cause);
  }
}
