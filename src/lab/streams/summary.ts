import { KIND_MASK, SIZE_SHIFT } from '../../trace/references.ts';
import type { PageTable } from '../page-table.ts';
import type { Rows } from './rows.ts';
import { type Columns, SLICE_CAPACITY, STRIP } from './slice.ts';

export const MOST_ROWS = 128;
const HINT_BITS = 12;
const FAILED = -1;

/**
 * Lists the blocks of some of the lane's runs in the order of their last use. To an array that holds them all, these few rows do what the
 * runs would: they all hit, and leave the same order of age. A block that is listed twice does no harm.
 * It fails if there are too many blocks, or if a reference crosses two.
 */
export function createSummariser({ slice, lane }: Columns) {
  const { addressLow, addressHigh, access, task } = slice;
  const { places, before, writesBefore } = lane;
  /** By hash, the number of the entry that may be a block's. */
  const hints = new Uint8Array(1 << HINT_BITS);
  /** From the latest block back: its address's halves, its thread and side, a place of it, and its totals. */
  const entries = new Int32Array(MOST_ROWS * 8);

  /** Gives the new end of the entries. */
  function addStrip(from: number, to: number, blockMask: number, oldEnd: number): number {
    let end = oldEnd | 0;
    for (let run = (to - 1) | 0; run >= from; run = (run - 1) | 0) {
      const index = places[run] & (SLICE_CAPACITY - 1);
      const word = access[index] | 0;
      const address = addressLow[index] | 0;
      const block = address & blockMask;
      const high = addressHigh[index] | 0;
      const threadAndSide = (task[index] << 1) | (((word & KIND_MASK) + 1) >> 1);
      const hash = Math.imul((block >> 2) + high + threadAndSide, 0x9e3779b1) >>> (32 - HINT_BITS);
      let at = (hints[hash] & (MOST_ROWS - 1)) << 3;
      if (((address + (word >>> SIZE_SHIFT) - 1) & blockMask) !== block) return FAILED;
      if (at >= end || ((entries[at] ^ block) | (entries[at + 1] ^ high) | (entries[at + 2] ^ threadAndSide)) !== 0) {
        if (end === MOST_ROWS * 8) return FAILED;
        at = end;
        end = (end + 8) | 0;
        hints[hash] = at >> 3;
        entries[at] = block;
        entries[at + 1] = high;
        entries[at + 2] = threadAndSide;
        entries[at + 3] = index;
        entries[at + 4] = entries[at + 5] = 0;
      }
      entries[at + 4] += (before[run + 1] - before[run]) | 0;
      entries[at + 5] += (writesBefore[run + 1] - writesBefore[run]) | 0;
    }
    return end;
  }

  return (first: number, last: number, rows: Rows, pageTable: PageTable): boolean => {
    const { shift } = rows;
    let end = 0;
    for (let to = last; to > first && end !== FAILED; to -= STRIP)
      end = addStrip(Math.max(first, to - STRIP), to, -1 << shift, end);
    rows.length = Math.max(0, end >> 3);
    for (let row = 0, at = end - 8; at >= 0; row++, at -= 8) {
      rows.low[row] = (entries[at] >>> shift) | (entries[at + 1] << (32 - shift));
      rows.high[row] = entries[at + 1] >>> shift;
      rows.frame[row] = pageTable.frame(rows.low[row], rows.high[row]);
      rows.reference[row] = entries[at + 3];
      rows.kind[row] = access[entries[at + 3]] & KIND_MASK;
      rows.count[row] = entries[at + 4];
      rows.writes[row] = entries[at + 5];
    }
    return end !== FAILED;
  };
}
