import { KIND_MASK, type ReferenceBatch, SIZE_SHIFT, WRITE } from '../../trace/references.ts';
import { PageTable } from '../page-table.ts';
import type { RegionMap } from '../regions/region-map.ts';
import type { ByKind } from '../result.ts';
import { foldInOrder, foldListed, Lane, SLICE, splitSides } from './folding.ts';
import { RegionRuns } from './region-runs.ts';
import { type Fold, ROW_CAPACITY, type RowReader, Rows } from './rows.ts';
import { Summary } from './summary.ts';

interface Subscriber {
  reader: RowReader;
  byRegion: boolean;
  /** It has dealt with the lane under way from its summary. */
  isServed: boolean;
}

/** Turns references into rows: one for each block touched, less the repeats. */
export class Runs {
  readonly pageTable: PageTable;
  /** By kind: the references, and the further lookups of those that cross into another block. */
  readonly referenceCounts = new Float64Array(3);
  private readonly straddles = new Float64Array(3);
  /** Every bit that was set in the high half of an address. */
  highBits = 0;
  regions?: RegionMap;
  private readonly subscribers: Subscriber[] = [];
  private readonly rows: Rows;
  private readonly summary: Summary;
  private readonly regionRuns: RegionRuns;
  private readonly lanes = [new Lane(), new Lane()];
  private readonly list = new Int32Array(SLICE + 1);

  constructor(
    private readonly shift: number,
    private readonly fold: Exclude<Fold, 'regions'>,
  ) {
    this.rows = new Rows(shift);
    this.pageTable = new PageTable(shift);
    this.summary = new Summary(shift, this.pageTable);
    this.regionRuns = new RegionRuns(shift);
  }

  get lookups(): ByKind {
    const [fetch, read, write] = this.referenceCounts.map((count, kind) => count + this.straddles[kind]);
    return { fetch, read, write };
  }

  subscribe(reader: RowReader, byRegion: boolean): void {
    this.subscribers.push({ reader, byRegion, isServed: false });
  }

  switchTo(space: number): void {
    this.rows.space = this.summary.rows.space = space;
    this.pageTable.switchTo(space);
  }

  references(batch: ReferenceBatch): void {
    const { shift, fold, list, referenceCounts } = this;
    const [lane, fetches] = this.lanes;
    this.rows.batch = this.summary.rows.batch = batch;
    for (let from = 0; from < batch.length; from += SLICE) {
      const to = Math.min(from + SLICE, batch.length);
      if (fold === 'sides') {
        const data = splitSides(batch, from, to, shift, fetches, list);
        const writes = foldListed(batch, list, data, shift, lane);
        referenceCounts[0] += to - from - data;
        referenceCounts[1] += data - writes;
        referenceCounts[2] += writes;
        this.serve(batch, fetches);
      } else {
        this.listAll(batch, from, to);
        if (fold === 'all') foldListed(batch, list, to - from, shift, lane);
        else foldInOrder(batch, from, to, shift, fold === 'fetches', lane);
      }
      this.serve(batch, lane);
    }
  }

  private listAll({ access }: ReferenceBatch, from: number, to: number): void {
    const { list, referenceCounts } = this;
    let [reads, writes] = [0, 0];
    for (let index = from; index < to; index++) {
      list[index - from] = index;
      reads = (reads + (access[index] & 1)) | 0;
      writes = (writes + ((access[index] & WRITE) >> 1)) | 0;
    }
    referenceCounts[0] += to - from - reads - writes;
    referenceCounts[1] += reads;
    referenceCounts[2] += writes;
  }

  /** A reader that holds every block of the lane needs only the summary; and rows are made only if some reader does not. */
  private serve(batch: ReferenceBatch, lane: Lane): void {
    if (lane.length === 0) return;
    const { subscribers, summary } = this;
    const isSummed = subscribers.some(({ reader }) => reader.holds) && summary.make(batch, lane);
    if (isSummed) this.regions?.classify(summary.rows);
    for (const subscriber of subscribers) {
      subscriber.isServed = isSummed && summary.isHeldBy(subscriber.reader);
      if (subscriber.isServed) subscriber.reader.run(summary.rows);
    }
    this.highBits |= summary.highBits;
    if (subscribers.some(({ isServed }) => !isServed)) this.emit(batch, lane);
  }

  private emit({ addressLow, addressHigh, access }: ReferenceBatch, lane: Lane): void {
    const { rows, pageTable, shift } = this;
    const { reference, low, high, frame, kind, count, writes } = rows;
    const offsetMask = (1 << shift) - 1;
    let highBits = 0;
    let row = 0;
    for (let run = 0; run < lane.length; run++) {
      const index = lane.places[run];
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
        reference[row] = index;
        low[row] = blockLow;
        high[row] = blockHigh;
        frame[row] = pageTable.frame(blockLow, blockHigh);
        kind[row] = rowKind;
        count[row] = further > 0 ? 1 : lane.counts[run];
        writes[row] = further > 0 ? rowKind >> 1 : lane.writes[run];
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
    let folded: Rows | undefined;
    rows.length = length;
    this.regions?.classify(rows);
    for (const { reader, byRegion, isServed } of this.subscribers) {
      if (isServed) continue;
      if (byRegion) folded ??= this.regionRuns.fold(rows);
      reader.run(byRegion && folded ? folded : rows);
    }
    return 0;
  }
}
