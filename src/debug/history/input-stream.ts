import { ERRNO, type HostSystem } from '../../hosted/system.ts';

/** Of input that cannot seek, this much is kept for reading again. */
const MAX_KEPT_BYTES = 64 * 1024 * 1024;
const SKIP_BYTES = 65536;

/** Standard input, read at any position: where a run goes a new way, or on from a snapshot. */
export class InputStream {
  /** Where the outside's own stream is. */
  private end = 0;
  /** What came last before `end`. */
  private kept: Uint8Array[] = [];
  private keptBytes = 0;

  constructor(private readonly outside: HostSystem) {}

  read(position: number, count: number): Uint8Array | number {
    if (position !== this.end && this.seek(position, 0, 1) < 0 && position < this.end)
      return this.reread(position, count);
    while (this.end < position) {
      const skipped = this.readOn(Math.min(position - this.end, SKIP_BYTES));
      if (typeof skipped === 'number' || skipped.length === 0) return skipped;
    }
    return this.readOn(count);
  }

  /** Seeks as if the stream were at `position`. */
  seek(position: number, offset: number, whence: number): number {
    const target = this.outside.seek(0, whence === 1 ? offset + position - this.end : offset, whence);
    if (target >= 0) [this.end, this.kept, this.keptBytes] = [target, [], 0];
    return target;
  }

  private readOn(count: number): Uint8Array | number {
    const bytes = this.outside.read(0, count);
    if (typeof bytes === 'number' || bytes.length === 0) return bytes;
    this.end += bytes.length;
    this.keptBytes += bytes.length;
    this.kept.push(bytes);
    if (this.keptBytes > 2 * MAX_KEPT_BYTES)
      for (const { length } of this.kept.splice(0, this.kept.length >> 1)) this.keptBytes -= length;
    return bytes;
  }

  private reread(position: number, count: number): Uint8Array | number {
    for (let index = this.kept.length - 1, start = this.end; index >= 0; index--) {
      start -= this.kept[index].length;
      if (start <= position) return this.kept[index].subarray(position - start, position - start + count);
    }
    return -ERRNO.EIO;
  }
}
