import { InputError } from '../../errors.ts';
import { concatenate, viewOf } from '../chunks.ts';
import type { ReferenceBatch, TraceEvent } from '../references.ts';
import type { TraceWriter } from '../writer.ts';
import { encodeEvent } from './events.ts';
import {
  CHECKSUM_BYTES,
  type Crc32,
  END_FRAME,
  EVENT_FRAME,
  FRAME_HEAD_BYTES,
  MAGIC,
  MAX_PAYLOAD_BYTES,
  portableCrc32,
  REFERENCES_FRAME,
  VERSION,
} from './format.ts';
import { Packer } from './pack.ts';

export class NativeWriter implements TraceWriter {
  private readonly packer = new Packer((parts) => this.frame(REFERENCES_FRAME, parts));
  private checksum = 0;
  private count = 0;

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    private readonly crc32: Crc32 = portableCrc32,
  ) {
    write(Uint8Array.of(...MAGIC, VERSION, 0, 0, 0));
  }

  references(batch: ReferenceBatch): void {
    this.packer.add(batch);
    this.count += batch.length;
  }

  event(event: TraceEvent): void {
    const payload = encodeEvent(event);
    if (payload.length > MAX_PAYLOAD_BYTES) throw new InputError(`a ${event.type} event is over the limit of 16 MiB`);
    this.packer.flush();
    this.frame(EVENT_FRAME, [payload]);
  }

  end(): string[] {
    this.packer.flush();
    const total = new Uint8Array(8);
    viewOf(total).setBigUint64(0, BigInt(this.count), true);
    this.frame(END_FRAME, [total]);
    return [];
  }

  private frame(type: number, payload: Uint8Array[]): void {
    const frame = concatenate([new Uint8Array(FRAME_HEAD_BYTES), ...payload, new Uint8Array(CHECKSUM_BYTES)]);
    const view = viewOf(frame);
    const end = frame.length - CHECKSUM_BYTES;
    view.setUint32(0, type | ((end - FRAME_HEAD_BYTES) << 8), true);
    this.checksum = this.crc32(frame.subarray(0, end), this.checksum);
    view.setUint32(end, this.checksum, true);
    this.write(frame);
  }
}
