// Feeds din.wat. All traces share one instance, since a batch is used up before anything else runs.
import { BATCH_CAPACITY } from '../batch.ts';
import type { ReferenceBatch } from '../references.ts';
import { type BatchModule, INPUT_START, startBatchModule } from '../wasm-batch.ts';
import type { Cursor } from './cursor.ts';
import binary from './din.wat';

/** The shortest line has four bytes, so a window cannot overfill the batch. */
const WINDOW_BYTES = BATCH_CAPACITY * 4;
const PADDING_BYTES = 64;

let reader: BatchModule<{ read(start: number, end: number, pc: number): [at: number, count: number] }> | undefined;
/** What the module holds, so that a file of unusual lines is not copied again for each. */
let loaded: { lines: Cursor; from: number; to: number } | undefined;

/** Reads lines of the usual spelling, until the batch may be full. `pc` is that of the last fetch. */
export function readDinLines(lines: Cursor, end: number, pc: number): ReferenceBatch {
  reader ??= startBatchModule(binary);
  const { functions, bytes, batch } = reader;
  if (loaded?.lines !== lines || (loaded.to < end && lines.at + PADDING_BYTES > loaded.to) || lines.at >= loaded.to) {
    loaded = { lines, from: lines.at, to: Math.min(lines.at + WINDOW_BYTES, end) };
    const stop = INPUT_START + loaded.to - loaded.from;
    bytes.set(lines.bytes.subarray(loaded.from, loaded.to), INPUT_START);
    bytes.fill(0, stop, stop + PADDING_BYTES);
  }
  const shift = INPUT_START - loaded.from;
  const [at, count] = functions.read(lines.at + shift, loaded.to + shift, pc);
  lines.at = at - shift;
  batch.length = count;
  return batch;
}
