// Batches in shared memory, on their way from the thread that decodes a trace to the one that uses it.
import type { MessagePort } from 'node:worker_threads';
import { BATCH_CAPACITY } from '../../trace/batch.ts';
import type { TraceFormat } from '../../trace/open.ts';
import type { ReferenceBatch, TraceEvent } from '../../trace/references.ts';

export const SLOTS = 32;
/** A side that had to wait is woken only once this many slots are ready for it. */
export const WAKE_SLOTS = SLOTS / 2;
const HEAD_BYTES = 1024;
const SLOT_BYTES = BATCH_CAPACITY * 18;

/** What is no batch goes through a port. An empty slot keeps its place in the order. */
export type Message = { event: TraceEvent } | { warning: string } | { error: string; isInputError: boolean } | 'end';

export interface ReaderData {
  path: string;
  format?: TraceFormat;
  memory: SharedArrayBuffer;
  port: MessagePort;
}

export function ringMemory(): SharedArrayBuffer {
  return new SharedArrayBuffer(HEAD_BYTES + SLOTS * SLOT_BYTES);
}

export function ringIn(memory: SharedArrayBuffer) {
  const slots = Array.from({ length: SLOTS }, (_, slot): ReferenceBatch => {
    const start = (column: number) => HEAD_BYTES + slot * SLOT_BYTES + column * BATCH_CAPACITY * 4;
    const [addressLow, addressHigh, access, pc] = [0, 1, 2, 3].map(
      (at) => new Uint32Array(memory, start(at), BATCH_CAPACITY),
    );
    return { length: 0, addressLow, addressHigh, access, pc, task: new Uint16Array(memory, start(4), BATCH_CAPACITY) };
  });
  return {
    slots,
    /** Its one element counts the slots that are filled and not yet used. */
    filled: new Int32Array(memory, 0, 1),
    lengths: new Int32Array(memory, 256, SLOTS),
    /** The share of the file that had been read when each slot was filled. */
    shares: new Float64Array(memory, 512, SLOTS),
  };
}
