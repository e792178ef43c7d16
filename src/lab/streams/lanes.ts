/** The loops that every reference passes through. They avoid branches that depend on its kind or its page. */
import { FETCH, KIND_MASK, SIZE_SHIFT, WRITE } from '../../trace/references.ts';
import { dataPlaces, SLICE_CAPACITY, STRIP, slice } from './slice.ts';

/** Runs of references to one block. The first of a run may cross into that block from earlier ones. */
export const lane = {
  length: 0,
  /** Where each run starts in the slice. */
  places: new Int32Array(SLICE_CAPACITY + 1),
  /** The references, and the writes, of all the runs before each. One more entry holds the totals. */
  before: new Int32Array(SLICE_CAPACITY + 1),
  writesBefore: new Int32Array(SLICE_CAPACITY + 1),
};

/** Each function fills `lane` from `slice`, for blocks of 2^shift bytes. */
function createFolder() {
  const { addressLow, addressHigh, access, task } = slice;
  const { places, before, writesBefore } = lane;
  const list = dataPlaces;
  /** What a loop carries from one strip to the next. */
  const carried = new Int32Array(5);

  function splitStrip(from: number, to: number, blockMask: number): void {
    let runs = carried[0];
    let listed = carried[1];
    let lastLow = carried[2];
    let lastHigh = carried[3];
    let isOpen = carried[4];
    for (let index = from | 0; index < to; index = (index + 1) | 0) {
      const word = access[index] | 0;
      const first = addressLow[index] | 0;
      const last = (first + (word >>> SIZE_SHIFT) - 1) | 0;
      const isData = ((word & KIND_MASK) + 1) >> 1;
      const differs =
        (((first ^ lastLow) | (last ^ lastLow)) & blockMask) | (addressHigh[index] ^ lastHigh) | (isOpen ^ 1);
      if ((differs & (isData - 1)) !== 0) {
        places[runs] = index;
        before[runs] = index - listed;
        runs = (runs + 1) | 0;
        lastLow = last;
        lastHigh = addressHigh[index] | 0;
        // Past 4 GB the high half changes too.
        isOpen = last >>> 0 >= first >>> 0 ? 1 : 0;
      }
      list[listed] = index;
      listed = (listed + isData) | 0;
    }
    carry(runs, listed, lastLow, lastHigh, isOpen);
  }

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
    const { length } = slice;
    carry(0, 0, 0, 0, 0);
    for (let from = 0; from < length; from += STRIP) splitStrip(from, Math.min(from + STRIP, length), -1 << shift);
    writesBefore.fill(0, 0, carried[0]);
    close(carried[0], length - carried[1], 0);
    return carried[1];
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

export const foldLane = createFolder();
