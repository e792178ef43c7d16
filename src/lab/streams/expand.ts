import { KIND_MASK, SIZE_SHIFT } from '../../trace/references.ts';
import { ROW_CAPACITY, Rows } from './rows.ts';
import { type Columns, SLICE_CAPACITY, STRIP } from './slice.ts';

/** Turns the runs of the lane into rows, with every column but `frame` and `region`. */
export function createExpander({ slice, lane }: Columns) {
  const rows = new Rows(0, slice);
  const { reference, low, high, kind, count, writes } = rows;
  const { addressLow, addressHigh, access } = slice;
  const { places, before, writesBefore } = lane;

  function wholeStrip(from: number, to: number, shift: number): number {
    let row = rows.length | 0;
    let run = from | 0;
    for (; run < to; run = (run + 1) | 0, row = (row + 1) | 0) {
      const index = places[run] & (SLICE_CAPACITY - 1);
      const word = access[index] | 0;
      const address = addressLow[index] | 0;
      const upper = addressHigh[index] | 0;
      if (((address + (word >>> SIZE_SHIFT) - 1) ^ address) >>> shift !== 0) break;
      reference[row] = index;
      low[row] = (address >>> shift) | (upper << (32 - shift));
      high[row] = upper >>> shift;
      kind[row] = word & KIND_MASK;
      count[row] = before[run + 1] - before[run];
      writes[row] = writesBefore[run + 1] - writesBefore[run];
    }
    rows.length = row;
    return run;
  }

  return {
    /** All streams share these rows, as they do the slice. */
    rows,

    /** Adds a row for each run until one crosses blocks or the rows are full, and gives the run at which it stopped. */
    whole(from: number, to: number): number {
      const last = Math.min(to, from + ROW_CAPACITY - rows.length);
      for (let run = from; run < last; run += STRIP) {
        const end = Math.min(run + STRIP, last);
        const reached = wholeStrip(run, end, rows.shift);
        if (reached < end) return reached;
      }
      return last;
    },

    /** Adds a row for each block of a run's first reference, and gives the number beyond one. `onFull` empties the rows. */
    crossing(run: number, onFull: () => void): number {
      const { shift } = rows;
      const index = places[run];
      const further = Math.max(
        0,
        ((addressLow[index] & ((1 << shift) - 1)) + (access[index] >>> SIZE_SHIFT) - 1) >> shift,
      );
      let blockLow = (addressLow[index] >>> shift) | (addressHigh[index] << (32 - shift));
      let blockHigh = addressHigh[index] >>> shift;
      for (let left = further; left >= 0; left--) {
        if (rows.length === ROW_CAPACITY) onFull();
        const row = rows.length++;
        reference[row] = index;
        low[row] = blockLow;
        high[row] = blockHigh;
        kind[row] = access[index] & KIND_MASK;
        count[row] = left > 0 ? 1 : before[run + 1] - before[run];
        writes[row] = left > 0 ? kind[row] >> 1 : writesBefore[run + 1] - writesBefore[run];
        blockLow = (blockLow + 1) | 0;
        if (blockLow === 0) blockHigh = (blockHigh + 1) & (-1 >>> shift);
      }
      return further;
    },
  };
}
