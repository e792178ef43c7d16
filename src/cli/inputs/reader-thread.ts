// The entry point of the thread that decodes a long trace.
import { workerData } from 'node:worker_threads';
import { crc32 } from 'node:zlib';
import { InputError } from '../../errors.ts';
import { BATCH_CAPACITY } from '../../trace/batch.ts';
import { openTrace } from '../../trace/open.ts';
import type { ReferenceBatch } from '../../trace/references.ts';
import { type Message, type ReaderData, ringIn, SLOTS, WAKE_SLOTS } from './ring.ts';
import { gunzip, traceInput } from './trace-files.ts';

const { path, format, memory, port } = workerData as ReaderData;
const { slots, filled, lengths, shares } = ringIn(memory);
let slot = 0;
let length = 0;
let share = 0;

/** Hands over the slot in hand, and waits until the next is free. */
function send(): void {
  lengths[slot] = length;
  shares[slot] = share;
  slot = (slot + 1) % SLOTS;
  length = 0;
  if (Atomics.add(filled, 0, 1) + 1 === WAKE_SLOTS) Atomics.notify(filled, 0);
  while (Atomics.load(filled, 0) === SLOTS) Atomics.wait(filled, 0, SLOTS);
}

function post(message: Message): void {
  if (length > 0) send();
  port.postMessage(message);
  send();
}

function references(batch: ReferenceBatch): void {
  if (length + batch.length > BATCH_CAPACITY) send();
  for (const column of ['addressLow', 'addressHigh', 'access', 'pc', 'task'] as const)
    slots[slot][column].set(batch[column].subarray(0, batch.length), length);
  length += batch.length;
}

try {
  const onWarning = (warning: string) => post({ warning });
  const source = await openTrace(traceInput(path, path), { format, gunzip, crc32, onWarning });
  await source.play({ references, event: (event) => post({ event }) }, (done = 0) => {
    share = done;
  });
  post('end');
} catch (error) {
  const isInputError = error instanceof InputError;
  post({ error: isInputError ? error.message : `${(error as Error).stack}`, isInputError });
}
Atomics.notify(filled, 0);
