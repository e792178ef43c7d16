import { KIND_MASK, type ReferenceBatch, SIZE_SHIFT } from '../../trace/references.ts';
import { PageTable } from '../page-table.ts';
import type { RegionMap } from '../regions/region-map.ts';
import type { ByKind } from '../result.ts';
import { type Fold, ROW_CAPACITY, type RowConsumer, Rows } from './rows.ts';

/** References taken at a time: few enough for two counts of them to share a 32-bit tally. */
const SLICE = 4096;

/** Turns references into rows: one for each block touched, less the repeats. Every reference passes through here. */
export class Runs {
  readonly consumers: RowConsumer[] = [];
  readonly rows: Rows;
  readonly pageTable: PageTable;
  /** By kind: the references, and the further lookups of those that cross into another block. */
  readonly referenceCounts = new Float64Array(3);
  readonly straddles = new Float64Array(3);
  /** Every bit that was set in the high half of an address. */
  highBits = 0;
  regions?: RegionMap;

  /** The references that start a run, and for each a tally: data references in the low half, writes in the high. */
  private readonly starts = new Int32Array(SLICE + 1);
  private readonly tallies = new Int32Array(SLICE + 1);
  private readonly repeats = new Int32Array(SLICE);
  /** For each of two lanes, the block, high address and thread of its last reference. */
  private readonly last = new Int32Array(8);
  /** With one lane, fetches and data end each other's runs. */
  private readonly laneMask: number;
  /** Has the bit of each kind of reference that is never folded. */
  private readonly unfolded: number;

  constructor(shift: number, fold: Exclude<Fold, 'regions'>) {
    this.rows = new Rows(shift);
    this.pageTable = new PageTable(shift);
    this.laneMask = fold === 'all' ? 0 : 1;
    this.unfolded = fold === 'none' ? 0b111 : fold === 'fetches' ? 0b110 : 0;
  }

  get lookups(): ByKind {
    const [fetch, read, write] = this.referenceCounts.map((count, kind) => count + this.straddles[kind]);
    return { fetch, read, write };
  }

  references(batch: ReferenceBatch): void {
    this.rows.batch = batch;
    for (let from = 0; from < batch.length; from += SLICE) {
      const to = Math.min(from + SLICE, batch.length);
      const runs = this.findStarts(batch, from, to);
      this.measure(batch, runs, from, to);
      this.emit(batch, runs);
    }
  }

  /** Has no branch, because neither the kind nor the page of the next reference can be predicted. */
  private findStarts({ addressLow, addressHigh, access, task }: ReferenceBatch, from: number, to: number): number {
    const { starts, tallies, last, laneMask, unfolded } = this;
    const { shift } = this.rows;
    last[0] = last[4] = -1;
    let runs = 0;
    let tally = 0;
    for (let index = from; index < to; index++) {
      const word = access[index] | 0;
      const kind = word & KIND_MASK;
      const isData = (kind + 1) >> 1;
      const lane = (isData & laneMask) << 2;
      const address = addressLow[index] | 0;
      const high = addressHigh[index] | 0;
      const thread = task[index];
      const reach = (word >>> SIZE_SHIFT) - 1;
      const firstBlock = address >>> shift;
      const lastBlock = ((address + reach - (reach >> 31)) | 0) >>> shift;
      const differs =
        (firstBlock ^ last[lane]) |
        (firstBlock ^ lastBlock) |
        (high ^ last[lane + 1]) |
        (thread ^ last[lane + 2]) |
        ((unfolded >> kind) & 1);
      // A reference that crosses 4 GB changes the high half too, so nothing is folded into it.
      last[lane] = lastBlock | ((lastBlock - firstBlock) >> 31);
      last[lane + 1] = high;
      last[lane + 2] = thread;
      starts[runs] = index;
      tallies[runs] = tally;
      runs = (runs + ((differs | (0 - differs)) >>> 31)) | 0;
      tally = (tally + isData + ((kind & 2) << 15)) | 0;
    }
    tallies[runs] = tally;
    return runs;
  }

  /** Works out each run's repeats, in the form of a tally, from where the next run of its lane starts. */
  private measure({ access }: ReferenceBatch, runs: number, from: number, to: number): void {
    const { starts, tallies, repeats, laneMask, referenceCounts, last: next } = this;
    const total = tallies[runs];
    const [data, writes] = [total & 0xffff, total >> 16];
    referenceCounts[0] += to - from - data;
    referenceCounts[1] += data - writes;
    referenceCounts[2] += writes;
    // Lane 1 counts data. Lane 0 counts fetches, or everything if it is the only one.
    const other = -laneMask;
    next[0] = to - (data & other) + (total & ~0xffff & ~other);
    next[1] = total;
    for (let run = runs - 1; run >= 0; run--) {
      const index = starts[run];
      const tally = tallies[run];
      const kind = access[index] & KIND_MASK;
      const lane = ((kind + 1) >> 1) & laneMask;
      const position = lane === 1 ? tally : index - (tally & 0xffff & other) + (tally & ~0xffff & ~other);
      repeats[run] = next[lane] - position - 1 - ((kind & 2) << 15);
      next[lane] = position;
    }
  }

  private emit({ addressLow, addressHigh, access }: ReferenceBatch, runs: number): void {
    const { starts, repeats, rows, pageTable } = this;
    const { shift, reference, low, high, frame, kind, count, writes } = rows;
    const offsetMask = (1 << shift) - 1;
    let highBits = 0;
    let row = 0;
    for (let run = 0; run < runs; run++) {
      const index = starts[run];
      const word = access[index] | 0;
      const rowKind = word & KIND_MASK;
      const address = addressLow[index] | 0;
      const upper = addressHigh[index] | 0;
      let blockLow = (address >>> shift) | (upper << (32 - shift));
      let blockHigh = upper >>> shift;
      let further = ((address & offsetMask) + (word >>> SIZE_SHIFT) - 1) >> shift;
      highBits |= upper;
      for (;;) {
        if (row === ROW_CAPACITY) row = this.deliver(row);
        const folded = further > 0 ? 0 : repeats[run];
        reference[row] = index;
        low[row] = blockLow;
        high[row] = blockHigh;
        frame[row] = pageTable.frame(blockLow, blockHigh);
        kind[row] = rowKind;
        count[row] = 1 + (folded & 0xffff);
        writes[row] = (rowKind >> 1) + (folded >> 16);
        row++;
        if (further-- <= 0) break;
        this.straddles[rowKind]++;
        blockLow = (blockLow + 1) | 0;
        if (blockLow === 0) blockHigh = (blockHigh + 1) & (-1 >>> shift);
      }
    }
    this.highBits |= highBits;
    this.deliver(row);
  }

  private deliver(length: number): 0 {
    const { rows } = this;
    rows.length = length;
    this.regions?.classify(rows);
    for (const consume of this.consumers) consume(rows);
    return 0;
  }
}
