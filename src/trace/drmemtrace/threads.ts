// A recording as DynamoRIO leaves it: a file for each thread.
import { InputError } from '../../errors.ts';
import { ByteReader } from '../packing/byte-reader.ts';
import type { ReferenceSource } from '../references.ts';
import { type TraceInput, type UnpackOptions, unpack } from '../unpack.ts';
import { drEntryBytes, EntryReader, Recording } from './reader.ts';

/** Each has a file and a decompressor open throughout. */
export const MAX_THREAD_FILES = 1000;

/** Tells a thread's file from the schedules and module lists beside it. */
export function isThreadFile(name: string): boolean {
  return /^[^.].*\.trace(\.(zip|gz|lz4|xz|zst|sz))?$/.test(name);
}

/** Merges threads in the order of their time stamps, as DynamoRIO's serial analysis does. */
export function openThreads(name: string, files: readonly TraceInput[], options: UnpackOptions = {}): ReferenceSource {
  if (files.length > MAX_THREAD_FILES)
    throw new InputError(`${name} holds ${files.length} threads, and the limit is ${MAX_THREAD_FILES}`);
  return {
    name,
    async play(sink, onProgress) {
      const recording = new Recording(name, sink, (message) => options.onWarning?.(message));
      const total = files.reduce((sum, { size = Number.NaN }) => sum + size, 0);
      let consumed = 0;
      const count = (bytes: number) => {
        consumed += bytes;
      };
      const threads: { input: ByteReader; reader: EntryReader }[] = [];
      try {
        for (const file of files) {
          const { head, chunks } = await unpack(file, options, drEntryBytes, count);
          const entryBytes = drEntryBytes(head);
          threads.push({
            input: new ByteReader(chunks),
            reader: new EntryReader(file.name, entryBytes ?? 0, recording),
          });
          if (!entryBytes)
            throw new InputError(`${file.name} is not a DynamoRIO trace; give other traces by name, with --interleave`);
        }
        while (threads.length > 0) {
          const first = threads.reduce((earliest, next) => (next.reader.time < earliest.reader.time ? next : earliest));
          const { input, reader } = first;
          const bytes = await input.peek();
          if (bytes.length > 0) input.advance(reader.read(bytes));
          else {
            reader.end();
            threads.splice(threads.indexOf(first), 1);
          }
          onProgress?.(total ? Math.min(consumed / total, 1) : undefined);
          await sink.ready?.();
        }
      } finally {
        for (const { input } of threads) await input.close();
      }
      recording.end();
    },
  };
}
