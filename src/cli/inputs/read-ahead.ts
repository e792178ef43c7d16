// A long trace is read and decoded on a second core, while the first runs the designs.
import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError } from '../../errors.ts';
import { recogniseTrace, type TraceFormat } from '../../trace/open.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { hasAmpleAddresses } from '../host/address-space.ts';
import { packageFile } from '../host/package.ts';
import { type Message, type ReaderData, ringIn, ringMemory, SLOTS, WAKE_SLOTS } from './ring.ts';
import { headOf, statsOf } from './trace-files.ts';

/** A shorter file is read in less time than a thread takes to start. */
const LEAST_BYTES = 32 << 20;
/** How often a wait is broken off, to hear if the thread has died. */
const WAIT_MS = 20;

export async function isWorthAThread(path: string, format?: TraceFormat): Promise<boolean> {
  if (path === '-' || availableParallelism() < 2) return false;
  const stats = statsOf(path);
  if (!stats.isFile() || stats.size < LEAST_BYTES || !hasAmpleAddresses()) return false;
  return (format ?? recogniseTrace(await headOf(path))) !== undefined;
}

export function readInThread(
  path: string,
  format: TraceFormat | undefined,
  warn: (message: string) => void,
): ReferenceSource {
  const { MessageChannel, receiveMessageOnPort, Worker } = process.getBuiltinModule('node:worker_threads');
  const { port1: messages, port2: port } = new MessageChannel();
  const workerData: ReaderData = { path, format, memory: ringMemory(), port };
  const thread = new Worker(packageFile('dist/reader-thread.js'), { workerData, transferList: [port] });
  let failure: unknown;
  thread.unref();
  thread.on('error', (error) => {
    failure = error;
  });
  const { slots, filled, lengths, shares } = ringIn(workerData.memory);
  return {
    name: path,
    async play(sink, onProgress) {
      try {
        for (let slot = 0; ; slot = (slot + 1) % SLOTS) {
          while (Atomics.load(filled, 0) === 0) {
            if (Atomics.wait(filled, 0, 0, WAIT_MS) === 'timed-out') await nextTurn();
            if (failure) throw failure;
          }
          const batch = slots[slot];
          batch.length = lengths[slot];
          if (batch.length > 0) sink.references(batch);
          else {
            const message = receiveMessageOnPort(messages)?.message as Message;
            if (message === 'end') return;
            if ('error' in message)
              throw message.isInputError ? new InputError(message.error) : new Error(message.error);
            if ('event' in message) sink.event(message.event);
            else warn(message.warning);
          }
          const share = shares[slot];
          if (Atomics.sub(filled, 0, 1) - 1 === SLOTS - WAKE_SLOTS) Atomics.notify(filled, 0);
          if (slot % 8 !== 0) continue;
          onProgress?.(share);
          await sink.ready?.();
        }
      } finally {
        messages.close();
        void thread.terminate();
      }
    },
  };
}
