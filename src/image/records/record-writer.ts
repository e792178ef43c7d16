import type { Run } from '../sections.ts';
import type { RecordLayout } from './records.ts';

const CHUNK_BYTES = 256 * 1024;
const LONGEST_LINE = 64;
const DIGITS = new TextEncoder().encode('0123456789ABCDEF');
const NO_DATA = new Uint8Array();

/** Writes records as text, a chunk at a time, so that a large image is never held as text. */
export class RecordWriter {
  private readonly chunk = new Uint8Array(CHUNK_BYTES);
  private length = 0;
  private sum = 0;

  constructor(private readonly layout: RecordLayout) {}

  /** A line: the prefix, the count, `field` as `fieldSize` big-endian bytes, the data and the checksum. */
  record(prefix: string, field: number, fieldSize: number, data: Uint8Array = NO_DATA): void {
    for (let index = 0; index < prefix.length; index++) this.chunk[this.length++] = prefix.charCodeAt(index);
    this.sum = 0;
    this.byte(fieldSize + data.length + 2 - this.layout.uncounted);
    for (let shift = 8 * (fieldSize - 1); shift >= 0; shift -= 8) this.byte((field >>> shift) & 0xff);
    for (let index = 0; index < data.length; index++) this.byte(data[index]);
    this.byte(this.layout.checksum(this.sum) & 0xff);
    this.chunk[this.length++] = 10;
  }

  private byte(value: number): void {
    this.sum += value;
    this.chunk[this.length++] = DIGITS[value >> 4];
    this.chunk[this.length++] = DIGITS[value & 15];
  }

  /** Cuts runs into pieces of up to 16 bytes, none of which crosses a 64 KiB boundary. `write` makes their records. */
  *data(runs: readonly Run[], write: (address: number, bytes: Uint8Array) => void): Generator<Uint8Array> {
    for (const { address, bytes } of runs) {
      for (let offset = 0; offset < bytes.length; ) {
        const size = Math.min(16, 0x10000 - ((address + offset) % 0x10000));
        write(address + offset, bytes.subarray(offset, offset + size));
        offset += size;
        if (this.length > CHUNK_BYTES - 4 * LONGEST_LINE) yield this.take();
      }
    }
  }

  /** What was written since the last chunk. */
  take(): Uint8Array {
    const chunk = this.chunk.slice(0, this.length);
    this.length = 0;
    return chunk;
  }
}
