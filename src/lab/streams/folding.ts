/** The loops that every reference passes through. They avoid branches that depend on its kind or its page. */
import { FETCH, KIND_MASK, type ReferenceBatch, SIZE_SHIFT, WRITE } from '../../trace/references.ts';

/** References taken at a time. */
export const SLICE = 4096;

/** Runs of references to one block. The first of a run may cross into that block from earlier ones. */
export class Lane {
  length = 0;
  /** Where each run starts in the batch, its references, and the writes among them. */
  readonly places = new Int32Array(SLICE + 1);
  readonly counts = new Int32Array(SLICE + 1);
  readonly writes = new Int32Array(SLICE + 1);
}

/** Turns running totals into the amount of each run. */
function differences(totals: Int32Array, length: number, last: number): void {
  totals[length] = last;
  for (let run = 0; run < length; run++) totals[run] = (totals[run + 1] - totals[run]) | 0;
}

/** Folds the fetches into a lane and lists the other references. Gives the number of those. */
export function splitSides(
  batch: ReferenceBatch,
  from: number,
  to: number,
  shift: number,
  fetches: Lane,
  data: Int32Array,
): number {
  const { addressLow, addressHigh, access } = batch;
  const { places, counts } = fetches;
  const blockMask = -1 << shift;
  let [runs, listed] = [0, 0];
  // Nothing is folded into a run that `isClosed`.
  let [lastLow, lastHigh, isClosed] = [0, 0, 1];
  for (let index = from | 0; index < to; index = (index + 1) | 0) {
    const word = access[index] | 0;
    const first = addressLow[index] | 0;
    const last = (first + (word >>> SIZE_SHIFT) - 1) | 0;
    const isData = ((word & KIND_MASK) + 1) >> 1;
    const differs = (((first ^ lastLow) | (last ^ lastLow)) & blockMask) | (addressHigh[index] ^ lastHigh) | isClosed;
    if ((differs & (isData - 1)) !== 0) {
      places[runs] = index;
      counts[runs++] = index - from - listed;
      lastLow = last;
      lastHigh = addressHigh[index] | 0;
      isClosed = last >>> 0 < first >>> 0 || word >>> SIZE_SHIFT === 0 ? 1 : 0;
    }
    data[listed] = index;
    listed = (listed + isData) | 0;
  }
  fetches.length = runs;
  differences(counts, runs, to - from - listed);
  return listed;
}

/** Folds the listed references, of one thread and one block, that follow each other. Gives the number of writes. */
export function foldListed(batch: ReferenceBatch, list: Int32Array, listed: number, shift: number, lane: Lane): number {
  const { addressLow, addressHigh, access, task } = batch;
  const { places, counts, writes } = lane;
  const blockMask = -1 << shift;
  let [runs, written] = [0, 0];
  let [lastLow, lastHigh, lastThread] = [0, 0, -1];
  for (let at = 0; at < listed; at = (at + 1) | 0) {
    const index = list[at];
    const word = access[index] | 0;
    const first = addressLow[index] | 0;
    const last = (first + (word >>> SIZE_SHIFT) - 1) | 0;
    const high = addressHigh[index] | 0;
    const thread = task[index];
    const crosses = (first ^ last) & blockMask;
    const differs = ((first ^ lastLow) & blockMask) | crosses | (high ^ lastHigh) | (thread ^ lastThread);
    places[runs] = index;
    counts[runs] = at;
    writes[runs] = written;
    runs = (runs + ((differs | (0 - differs)) >>> 31)) | 0;
    written = (written + ((word & WRITE) >> 1)) | 0;
    // Repeats of the block where a crossing reference began are no repeats, so it ends its run.
    lastThread = crosses === 0 ? thread : -1;
    lastLow = first;
    lastHigh = high;
  }
  lane.length = runs;
  differences(counts, runs, listed);
  differences(writes, runs, written);
  return written;
}

/** Keeps the order of all references, and at most folds fetches. */
export function foldInOrder(
  batch: ReferenceBatch,
  from: number,
  to: number,
  shift: number,
  foldsFetches: boolean,
  lane: Lane,
): void {
  const { addressLow, addressHigh, access, task } = batch;
  const { places, counts, writes } = lane;
  let [runs, open] = [0, -1];
  for (let index = from; index < to; index++) {
    const word = access[index];
    if (foldsFetches && (word & KIND_MASK) === FETCH) {
      const block = addressLow[index] >>> shift;
      const isWhole = (addressLow[index] + (word >>> SIZE_SHIFT) - 1) >>> shift === block;
      if (open >= 0 && isWhole) {
        const first = places[open];
        if (
          addressLow[first] >>> shift === block &&
          addressHigh[first] === addressHigh[index] &&
          task[first] === task[index]
        ) {
          counts[open]++;
          continue;
        }
      }
      open = isWhole ? runs : -1;
    } else if (open >= 0 && task[index] !== task[places[open]]) open = -1;
    places[runs] = index;
    counts[runs] = 1;
    writes[runs++] = (word & WRITE) >> 1;
  }
  lane.length = runs;
}
