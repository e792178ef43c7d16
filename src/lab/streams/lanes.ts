/** The loops that every reference passes through. They avoid branches that depend on its kind or its page. */
import { FETCH, KIND_MASK, SIZE_SHIFT, WRITE } from '../../trace/references.ts';
import type { Kernels } from './kernels.ts';
import { type Columns, SLICE_CAPACITY, STRIP } from './slice.ts';

/** Each function fills `lane` from `slice`, for blocks of 2^shift bytes. */
export function createFolder({ slice, lane, dataPlaces }: Columns, { split }: Kernels) {
  const { addressLow, addressHigh, access, task } = slice;
  const { places, before, writesBefore } = lane;
  const list = dataPlaces;
  /** What a loop carries from one strip to the next. */
  const carried = new Int32Array(5);

  function foldStrip(from: number, to: number, blockMask: number): void {
    let runs = carried[0];
    let written = carried[1];
    let lastLow = carried[2];
    let lastHigh = carried[3];
    let lastThread = carried[4];
    for (let at = from | 0; at < to; at = (at + 1) | 0) {
      const index = list[at] & (SLICE_CAPACITY - 1);
      const word = access[index] | 0;
      const first = addressLow[index] | 0;
      const high = addressHigh[index] | 0;
      const thread = task[index];
      const crosses = (first ^ (first + (word >>> SIZE_SHIFT) - 1)) & blockMask;
      const differs = ((first ^ lastLow) & blockMask) | crosses | (high ^ lastHigh) | (thread ^ lastThread);
      places[runs] = index;
      before[runs] = at;
      writesBefore[runs] = written;
      runs = (runs + ((differs | (0 - differs)) >>> 31)) | 0;
      written = (written + ((word & WRITE) >> 1)) | 0;
      // Nothing is folded into a reference that crosses blocks.
      lastThread = crosses === 0 ? thread : -1;
      lastLow = first;
      lastHigh = high;
    }
    carry(runs, written, lastLow, lastHigh, lastThread);
  }

  function carry(runs: number, count: number, low: number, high: number, last: number): void {
    carried[0] = runs;
    carried[1] = count;
    carried[2] = low;
    carried[3] = high;
    carried[4] = last;
  }

  function close(runs: number, references: number, writes: number): void {
    lane.length = runs;
    before[runs] = references;
    writesBefore[runs] = writes;
  }

  /** Takes the fetches, lists the other references in `dataPlaces`, and gives the number of those. */
  function fetches(shift: number): number {
    const counts = split(slice.length, -1 << shift);
    const runs = counts & 0xffff;
    const data = counts >>> 16;
    writesBefore.fill(0, 0, runs);
    close(runs, slice.length - data, 0);
    return data;
  }

  /** Takes the first `length` references of `dataPlaces`, and folds those of one thread that follow each other. */
  function listed(length: number, shift: number): void {
    carry(0, 0, 0, 0, -1);
    for (let from = 0; from < length; from += STRIP) foldStrip(from, Math.min(from + STRIP, length), -1 << shift);
    close(carried[0], length, carried[1]);
  }

  /** Keeps every reference in order, but for the repeats of a fetch if `foldsFetches`. */
  function inOrder(shift: number, foldsFetches: boolean): void {
    let runs = 0;
    let open = -1;
    let written = 0;
    for (let index = 0; index < slice.length; index++) {
      const word = access[index];
      const first = places[open & (SLICE_CAPACITY - 1)];
      const block = addressLow[index] >>> shift;
      const isWhole = (addressLow[index] + (word >>> SIZE_SHIFT) - 1) >>> shift === block;
      const isSame = addressLow[first] >>> shift === block && addressHigh[first] === addressHigh[index];
      if (task[first] !== task[index] || !isWhole || (isSame && word & WRITE)) open = -1;
      if (foldsFetches && (word & KIND_MASK) === FETCH) {
        if (open >= 0 && isSame) {
          before[open]++;
          continue;
        }
        open = isWhole ? runs : -1;
      }
      places[runs] = index;
      before[runs] = 1;
      writesBefore[runs++] = written;
      written += (word & WRITE) >> 1;
    }
    for (let run = runs - 1, total = slice.length; run >= 0; run--) before[run] = total -= before[run];
    close(runs, slice.length, written);
  }

  return { fetches, listed, inOrder };
}
