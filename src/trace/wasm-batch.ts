import { BATCH_CAPACITY } from './batch.ts';
import type { ReferenceBatch } from './references.ts';

/** The first page is the module's own. The columns follow, 320 bytes out of step so that they share no cache sets. */
const FIRST_COLUMN = 0x10000;
const COLUMN_BYTES = 0x8140;
/** Where the input is copied to. */
export const INPUT_START = 0x38000;
const PAGES = 6;

export interface BatchModule<Functions> {
  functions: Functions;
  bytes: Uint8Array;
  batch: ReferenceBatch;
}

/** Starts a module that decodes references straight into the columns of a batch. */
export function startBatchModule<Functions>(binary: Uint8Array<ArrayBuffer>): BatchModule<Functions> {
  const memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), { batch: { memory } });
  const [addressLow, addressHigh, access, pc] = [0, 1, 2, 3].map(
    (column) => new Uint32Array(memory.buffer, FIRST_COLUMN + column * COLUMN_BYTES, BATCH_CAPACITY),
  );
  return {
    functions: exports as Functions,
    bytes: new Uint8Array(memory.buffer),
    batch: { length: 0, addressLow, addressHigh, access, pc, task: new Uint16Array(BATCH_CAPACITY) },
  };
}
