import { KIND_MASK, type ReferenceBatch, SIZE_SHIFT } from '../../trace/references.ts';
import { scramble } from '../blocks.ts';
import type { PageTable } from '../page-table.ts';
import type { Lane } from './folding.ts';
import { type RowReader, Rows } from './rows.ts';

const MOST_ROWS = 128;
const HINT_BITS = 12;

/**
 * A lane's blocks, once each, in the order of their last use. To an array that holds them all, these few rows do what
 * the whole lane would: they all hit, and leave the same order of age. A block that appears twice does no harm.
 */
export class Summary {
  readonly rows: Rows;
  highBits = 0;
  /** By hash, the place among `runs` where a block may be. */
  private readonly hints = new Uint8Array(1 << HINT_BITS);
  /** The last run of each block, from the latest back: the block's address halves, its thread and side, its place and totals. */
  private readonly runs = new Int32Array(MOST_ROWS * 8);

  constructor(
    private readonly shift: number,
    private readonly pageTable: PageTable,
  ) {
    this.rows = new Rows(shift);
  }

  /** Fails if there are too many blocks, or a reference crosses two. */
  make({ addressLow, addressHigh, access, task }: ReferenceBatch, { length, places, counts, writes }: Lane): boolean {
    const { hints, runs } = this;
    const blockMask = -1 << this.shift;
    let [end, crossings] = [0, 0];
    for (let run = length - 1; run >= 0; run--) {
      const index = places[run];
      const address = addressLow[index] | 0;
      const block = address & blockMask;
      const high = addressHigh[index] | 0;
      const threadAndSide = (task[index] << 1) | (((access[index] & KIND_MASK) + 1) >> 1);
      const hash = scramble(block >> 4, high, threadAndSide) >>> (32 - HINT_BITS);
      let at = hints[hash] << 3;
      crossings |= (address + (access[index] >>> SIZE_SHIFT) - 1) ^ address;
      if (at >= end || ((runs[at] ^ block) | (runs[at + 1] ^ high) | (runs[at + 2] ^ threadAndSide)) !== 0) {
        if (end === runs.length) return false;
        at = end;
        end += 8;
        hints[hash] = at >> 3;
        runs[at] = block;
        runs[at + 1] = high;
        runs[at + 2] = threadAndSide;
        runs[at + 3] = index;
        runs[at + 4] = runs[at + 5] = 0;
      }
      runs[at + 4] += counts[run];
      runs[at + 5] += writes[run];
    }
    if ((crossings & blockMask) !== 0) return false;
    this.fillRows(access, end);
    return true;
  }

  isHeldBy(reader: RowReader): boolean {
    const { rows } = this;
    for (let row = 0; row < rows.length; row++) if (!reader.holds?.(rows, row)) return false;
    return true;
  }

  private fillRows(access: Uint32Array, end: number): void {
    const { rows, runs, shift } = this;
    rows.length = end >> 3;
    for (let row = 0, at = end - 8; at >= 0; row++, at -= 8) {
      this.highBits |= runs[at + 1];
      rows.low[row] = (runs[at] >>> shift) | (runs[at + 1] << (32 - shift));
      rows.high[row] = runs[at + 1] >>> shift;
      rows.frame[row] = this.pageTable.frame(rows.low[row], rows.high[row]);
      rows.reference[row] = runs[at + 3];
      rows.kind[row] = access[runs[at + 3]] & KIND_MASK;
      rows.count[row] = runs[at + 4];
      rows.writes[row] = runs[at + 5];
    }
  }
}
