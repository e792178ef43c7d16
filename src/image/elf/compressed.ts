// Debugging sections as `--compress-debug-sections` leaves them.
import { FileView } from '../file-view.ts';
import { unzlibSync, unzstd } from './decompressors.ts';

const METHOD = { zlib: 1, zstd: 2 };
const HEADER_BYTES = 12;
/** For all the sections of a file together. */
const MAX_BYTES = 256 * 1024 * 1024;

export class SectionInflater {
  private total = 0;

  /** The section's content, or why it cannot be had. `isGnu` is for the older `.zdebug` sections. */
  inflate(packed: FileView, isGnu: boolean): Uint8Array | string {
    if (packed.length < HEADER_BYTES || (isGnu && packed.text(0, 4) !== 'ZLIB')) return 'is damaged';
    const method = isGnu ? METHOD.zlib : packed.u32(0);
    const size = isGnu ? new FileView(packed.bytes, '', true).u32(8) : packed.u32(4);
    if (method !== METHOD.zlib && method !== METHOD.zstd) return `is compressed by unknown method ${method}`;
    if (this.total + size > MAX_BYTES) return `would pass the limit of ${MAX_BYTES >> 20} MiB for compressed sections`;
    this.total += size;
    const data = packed.bytes.subarray(HEADER_BYTES);
    try {
      // One byte to spare shows a stream that is longer than its header says.
      const bytes =
        method === METHOD.zlib
          ? unzlibSync(data, { out: new Uint8Array(size + 1) })
          : unzstd(data, new Uint8Array(size));
      const isSound = method === METHOD.zstd || adler32(bytes) === new FileView(data, '', true).u32(data.length - 4);
      return bytes.length === size && isSound ? bytes : 'is damaged';
    } catch {
      return 'is damaged';
    }
  }
}

/** The checksum that ends a zlib stream, which the library does not verify. */
function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (let at = 0; at < bytes.length; at++) {
    low = (low + bytes[at]) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}
