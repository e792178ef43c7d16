import type { ReferenceBatch } from '../../trace/references.ts';

export const SLICE_CAPACITY = 4096;
export const IN_ORDER = Int32Array.from({ length: SLICE_CAPACITY }, (_, place) => place);

/** In one long call V8 would swap in code that does not treat the arrays as constants. */
export const STRIP = 256;

/** The columns lie where the WebAssembly loops can reach them, after a table. Each has room for a vector to overrun it. */
const COLUMN_BYTES = SLICE_CAPACITY * 4 + 320;
const start = (column: number) => 256 + column * COLUMN_BYTES;

export type Columns = ReturnType<typeof createColumns>;

export function createColumns() {
  const memory = new WebAssembly.Memory({ initial: 3, maximum: 3 });
  const unsigned = (column: number) => new Uint32Array(memory.buffer, start(column), SLICE_CAPACITY);
  const signed = (column: number) => new Int32Array(memory.buffer, start(column), SLICE_CAPACITY + 1);
  const slice: ReferenceBatch = {
    length: 0,
    addressLow: unsigned(0),
    addressHigh: unsigned(1),
    access: unsigned(2),
    pc: unsigned(3),
    task: new Uint16Array(SLICE_CAPACITY),
  };
  return {
    memory,
    /** The references under study. */
    slice,
    /** The places of the reads and writes among them. */
    dataPlaces: signed(4),
    /** Runs of references to one block. The first of a run may cross into that block from earlier ones. */
    lane: {
      length: 0,
      /** Where each run starts in the slice. */
      places: signed(5),
      /** The references, and the writes, of all the runs before each. One more entry holds the totals. */
      before: signed(6),
      writesBefore: signed(7),
    },
    /** For the state of whichever loop is running. */
    scratch: signed(8),
  };
}

/** Copies a batch into the slice, a part at a time. The `pc` and `task` columns are left out unless `needsOrigins`. */
export function eachSlice({ slice }: Columns, batch: ReferenceBatch, use: () => void, needsOrigins = true): void {
  for (let from = 0; from < batch.length; from += SLICE_CAPACITY) {
    const to = Math.min(from + SLICE_CAPACITY, batch.length);
    slice.length = to - from;
    slice.addressLow.set(batch.addressLow.subarray(from, to));
    slice.addressHigh.set(batch.addressHigh.subarray(from, to));
    slice.access.set(batch.access.subarray(from, to));
    if (needsOrigins) {
      slice.pc.set(batch.pc.subarray(from, to));
      slice.task.set(batch.task.subarray(from, to));
    }
    use();
  }
}
