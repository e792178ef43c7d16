import { KIND_MASK, type ReferenceBatch, SIZE_SHIFT, type TraceEvent } from '../references.ts';
import type { TraceWriter } from '../writer.ts';
import { LF, SPACE } from './cursor.ts';
import { COPY_BACK_LABEL, INVALIDATE_LABEL, TYPE_LETTERS } from './dinero.ts';
import { MAX_SIZE } from './lines.ts';

/** Indexed by kind: fetch, read, write. */
const LABEL_OF_KIND = [2, 0, 1];
const DIGITS = new TextEncoder().encode('0123456789abcdef');
const BUFFER_BYTES = 1 << 16;
const MAX_LINE_BYTES = 32;

/** Writes din, or extended din, as Dinero IV reads them. */
export class DineroWriter implements TraceWriter {
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private length = 0;
  private readonly lost = new Set<string>();
  private firstTask?: number;

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    private readonly extended: boolean,
  ) {}

  references({ length, addressLow, addressHigh, access, task }: ReferenceBatch): void {
    for (let index = 0; index < length; index++) {
      const size = access[index] >>> SIZE_SHIFT;
      this.firstTask ??= task[index];
      if (task[index] !== this.firstTask) this.lost.add('task and thread numbers');
      if (this.extended ? size > MAX_SIZE : (addressLow[index] & 3) + size > 4) {
        this.lost.add(this.extended ? 'sizes over 65535' : 'the size of references that pass a 4-byte boundary');
      }
      const label = LABEL_OF_KIND[access[index] & KIND_MASK];
      this.line(label, addressLow[index], addressHigh[index], Math.min(Math.max(size, 1), MAX_SIZE));
    }
  }

  event(event: TraceEvent): void {
    // An invalidation comes with a flush, and one record stands for both.
    if (event.type === 'flush') this.command(INVALIDATE_LABEL, event.address, 'flushes of more than a page');
    else if (event.type !== 'cache') {
      if (event.type !== 'clock') this.lost.add(`${event.type} events`);
    } else if (event.action === 'copy-back') this.command(COPY_BACK_LABEL, event.address, 'copy-backs of every line');
  }

  end(): string[] {
    this.flush();
    return [...this.lost];
  }

  private command(label: number, address: number | undefined, whole: string): void {
    if (address !== undefined) this.line(label, address % 2 ** 32, Math.floor(address / 2 ** 32), 1);
    else if (this.extended) this.line(label, 0, 0, 0);
    else this.lost.add(whole);
  }

  private line(label: number, low: number, high: number, size: number): void {
    const { buffer } = this;
    buffer[this.length++] = this.extended ? TYPE_LETTERS.charCodeAt(label) : DIGITS[label];
    buffer[this.length++] = SPACE;
    if (high !== 0) this.hex(high, 1);
    this.hex(low, high === 0 ? 1 : 8);
    if (this.extended) {
      buffer[this.length++] = SPACE;
      this.hex(size, 1);
    }
    buffer[this.length++] = LF;
    if (this.length > BUFFER_BYTES - MAX_LINE_BYTES) this.flush();
  }

  private hex(value: number, leastDigits: number): void {
    const digits = Math.max(leastDigits, 8 - (Math.clz32(value) >> 2));
    for (let shift = 4 * digits - 4; shift >= 0; shift -= 4)
      this.buffer[this.length++] = DIGITS[(value >>> shift) & 15];
  }

  private flush(): void {
    if (this.length > 0) this.write(this.buffer.subarray(0, this.length));
    this.length = 0;
  }
}
