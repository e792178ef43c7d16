import { InputError } from '../../errors.ts';
import { type Decoder, startsWith, viewOf } from '../chunks.ts';
import type { ReferenceSink } from '../references.ts';
import { decodeEvent } from './events.ts';
import {
  CHECKSUM_BYTES,
  type Crc32,
  END_FRAME,
  EVENT_FRAME,
  FRAME_HEAD_BYTES,
  HEADER_BYTES,
  MAGIC,
  portableCrc32,
  REFERENCES_FRAME,
  VERSION,
} from './format.ts';
import { createUnpacker } from './unpack.ts';

/** Half of the magic is enough, so that a damaged header is reported as such. */
export function isNative(head: Uint8Array): boolean {
  return startsWith(head, MAGIC.slice(0, 4));
}

export class NativeDecoder implements Decoder {
  private readonly unpack = createUnpacker();
  /** Bytes that have arrived but do not yet make a whole frame. */
  private buffer = new Uint8Array(0);
  private buffered = 0;
  /** Of the header or frame that is read next. */
  private offset = 0;
  private checksum = 0;
  private count = 0;
  private ended = false;

  constructor(
    private readonly name: string,
    private readonly sink: ReferenceSink,
    private readonly crc32: Crc32 = portableCrc32,
  ) {}

  write(chunk: Uint8Array): void {
    const end = this.buffered + chunk.length;
    if (end > this.buffer.length) {
      const larger = new Uint8Array(end * 2);
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.buffer.set(chunk, this.buffered);
    let at = 0;
    while (at < end) {
      const rest = this.buffer.subarray(at, end);
      const taken = this.offset === 0 ? this.header(rest) : this.frame(rest);
      if (taken === 0) break;
      at += taken;
      this.offset += taken;
    }
    if (at > 0) this.buffer.copyWithin(0, at, end);
    this.buffered = end - at;
  }

  end(): void {
    if (!this.ended) throw this.error(`the trace is cut short after ${this.count} references`);
  }

  /** Like `frame`, gives the number of bytes taken: 0 if more are needed. */
  private header(bytes: Uint8Array): number {
    if (bytes.length < HEADER_BYTES) return 0;
    if (!startsWith(bytes, MAGIC)) throw this.error('this is not the header of a native trace; was it copied as text?');
    const version = viewOf(bytes).getUint32(MAGIC.length, true);
    if (version !== VERSION) {
      throw this.error(`the trace has format version ${version}, and this release of Coresmith reads only ${VERSION}`);
    }
    return HEADER_BYTES;
  }

  private frame(bytes: Uint8Array): number {
    if (this.ended) throw this.error('more data follows the end of the trace');
    if (bytes.length < FRAME_HEAD_BYTES) return 0;
    const view = viewOf(bytes);
    const end = FRAME_HEAD_BYTES + (view.getUint32(0, true) >>> 8);
    if (bytes.length < end + CHECKSUM_BYTES) return 0;
    this.checksum = this.crc32(bytes.subarray(0, end), this.checksum);
    if (this.checksum !== view.getUint32(end, true)) throw this.error('the trace is corrupt: a checksum is wrong');
    if (!this.deliver(bytes[0], bytes.subarray(FRAME_HEAD_BYTES, end))) {
      throw this.error('the trace is corrupt: a frame is malformed');
    }
    return end + CHECKSUM_BYTES;
  }

  private deliver(type: number, payload: Uint8Array): boolean {
    if (type === REFERENCES_FRAME) {
      const batch = this.unpack(payload);
      if (!batch) return false;
      this.count += batch.length;
      this.sink.references(batch);
      return true;
    }
    if (type === EVENT_FRAME) {
      const event = decodeEvent(payload);
      if (event) this.sink.event(event);
      return event !== undefined;
    }
    this.ended = type === END_FRAME && payload.length === 8;
    return this.ended && viewOf(payload).getBigUint64(0, true) === BigInt(this.count);
  }

  private error(cause: string): InputError {
    return InputError.at(this.name, `offset ${this.offset}`, cause);
  }
}
