import { KIND_MASK, type ReferenceBatch, SIZE_SHIFT } from '../../../trace/references.ts';
import { SLICE } from '../../streams/folding.ts';

/** Some reads and writes of one address space, by their places in a batch. */
export interface Accesses {
  batch: ReferenceBatch;
  places: Int32Array;
  length: number;
  space: number;
}

/** Hands on the reads and writes of a batch, a slice at a time. `places` is scratch room for one. */
export function eachSlice(
  batch: ReferenceBatch,
  space: number,
  places: Int32Array,
  take: (accesses: Accesses) => void,
): void {
  for (let from = 0; from < batch.length; from += SLICE) {
    take({ batch, places, length: listData(batch.access, from, Math.min(from + SLICE, batch.length), places), space });
  }
}

function listData(access: Uint32Array, from: number, to: number, places: Int32Array): number {
  let length = 0;
  for (let index = from | 0; index < to; index = (index + 1) | 0) {
    places[length] = index;
    length = (length + (((access[index] & KIND_MASK) + 1) >> 1)) | 0;
  }
  return length;
}

/** Accesses that outlive the producer's batch. */
export function copyOf({ batch, places, length, space }: Accesses, inOrder: Int32Array): Accesses {
  const column = (from: Uint32Array) => new Uint32Array(length).map((_, at) => from[places[at]]);
  const [addressLow, addressHigh, access, pc] = [batch.addressLow, batch.addressHigh, batch.access, batch.pc].map(
    column,
  );
  return { batch: { ...batch, length, addressLow, addressHigh, access, pc }, places: inOrder, length, space };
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
