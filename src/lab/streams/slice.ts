import { createBatch } from '../../trace/batch.ts';
import type { ReferenceBatch } from '../../trace/references.ts';

export const SLICE_CAPACITY = 4096;

/**
 * The references under study, and the places of the reads and writes among them. There is only one slice, because V8
 * builds the arrays of a closure that was made only once into its loops, which then run three times as fast.
 * Nothing awaits while the slice is in use, so studies can share it.
 */
export const slice = createBatch(SLICE_CAPACITY);
export const dataPlaces = new Int32Array(SLICE_CAPACITY + 1);
export const IN_ORDER = Int32Array.from({ length: SLICE_CAPACITY }, (_, place) => place);

/** In one long call V8 would swap in code that does not treat the arrays as constants. */
export const STRIP = 256;

/** Copies a batch into the slice, a part at a time. */
export function eachSlice(batch: ReferenceBatch, use: () => void): void {
  for (let from = 0; from < batch.length; from += SLICE_CAPACITY) {
    const to = Math.min(from + SLICE_CAPACITY, batch.length);
    slice.length = to - from;
    slice.addressLow.set(batch.addressLow.subarray(from, to));
    slice.addressHigh.set(batch.addressHigh.subarray(from, to));
    slice.access.set(batch.access.subarray(from, to));
    slice.pc.set(batch.pc.subarray(from, to));
    slice.task.set(batch.task.subarray(from, to));
    use();
  }
}
