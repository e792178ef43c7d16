import type { ReferenceBatch, ReferenceSink, TraceEvent } from './references.ts';

/** Small enough for a batch to stay in the processor's cache between producer and consumer. */
export const BATCH_CAPACITY = 8192;

/** A shorter batch costs less to copy than to send by itself. */
const WORTH_SENDING = 256;

export function createBatch(capacity = BATCH_CAPACITY): ReferenceBatch {
  return {
    length: 0,
    addressLow: new Uint32Array(capacity),
    addressHigh: new Uint32Array(capacity),
    access: new Uint32Array(capacity),
    pc: new Uint32Array(capacity),
    task: new Uint16Array(capacity),
  };
}

export function copyOf({ length, addressLow, addressHigh, access, pc, task }: ReferenceBatch): ReferenceBatch {
  return {
    length,
    addressLow: addressLow.slice(0, length),
    addressHigh: addressHigh.slice(0, length),
    access: access.slice(0, length),
    pc: pc.slice(0, length),
    task: task.slice(0, length),
  };
}

/** Some of a batch's references, in the same memory. */
export function partOf(batch: ReferenceBatch, from: number, to: number): ReferenceBatch {
  if (to - from === batch.length) return batch;
  return {
    length: to - from,
    addressLow: batch.addressLow.subarray(from, to),
    addressHigh: batch.addressHigh.subarray(from, to),
    access: batch.access.subarray(from, to),
    pc: batch.pc.subarray(from, to),
    task: batch.task.subarray(from, to),
  };
}

/** Gathers single references into batches, and keeps events in their place among them. */
export class BatchBuilder {
  readonly batch = createBatch();
  private sent = 0;

  constructor(private readonly sink: ReferenceSink) {}

  /** References added so far. */
  get count(): number {
    return this.sent + this.batch.length;
  }

  add(low: number, high: number, access: number, pc: number, task: number): void {
    const { batch } = this;
    const index = batch.length++;
    batch.addressLow[index] = low;
    batch.addressHigh[index] = high;
    batch.access[index] = access;
    batch.pc[index] = pc;
    batch.task[index] = task;
    if (batch.length === BATCH_CAPACITY) this.flush();
  }

  addAll(batch: ReferenceBatch): void {
    const { length, addressLow, addressHigh, access, pc, task } = batch;
    if (length < WORTH_SENDING) {
      for (let at = 0; at < length; at++) this.add(addressLow[at], addressHigh[at], access[at], pc[at], task[at]);
      return;
    }
    this.flush();
    this.sink.references(batch);
    this.sent += length;
  }

  event(event: TraceEvent): void {
    this.flush();
    this.sink.event(event);
  }

  flush(): void {
    const { length } = this.batch;
    if (length === 0) return;
    this.sink.references(this.batch);
    this.sent += length;
    this.batch.length = 0;
  }
}
