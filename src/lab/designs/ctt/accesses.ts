import { type ReferenceBatch, SIZE_SHIFT } from '../../../trace/references.ts';

/** Some reads and writes of one address space, by their places in a batch. */
export interface Accesses {
  batch: ReferenceBatch;
  places: Int32Array;
  length: number;
  space: number;
}

/** Calls `visit` with the halves of each page that a reference touches. */
export function eachPage(
  batch: ReferenceBatch,
  index: number,
  shift: number,
  visit: (low: number, high: number) => void,
): void {
  const [address, upper] = [batch.addressLow[index], batch.addressHigh[index]];
  let low = (address >>> shift) | (upper << (32 - shift));
  let high = upper >>> shift;
  let further = ((address & ((1 << shift) - 1)) + (batch.access[index] >>> SIZE_SHIFT) - 1) >> shift;
  for (visit(low, high); further-- > 0; visit(low, high)) {
    low = (low + 1) | 0;
    if (low === 0) high = (high + 1) & (-1 >>> shift);
  }
}
