import { KIND_MASK } from '../../trace/references.ts';
import type { PageTable } from '../page-table.ts';
import type { RegionMap } from '../regions/region-map.ts';
import { RegionRuns } from './region-runs.ts';
import { type Fold, ROW_CAPACITY, type RowReader, Rows } from './rows.ts';
import { IN_ORDER } from './slice.ts';
import { MOST_ROWS } from './summary.ts';
import type { Workspace } from './workspace.ts';

/** A lane with a miss is tried again in parts of at least this many runs. */
const PARTS = 4;
const LEAST_PART = 64;
/** That stops after some lanes in a row of which every part missed, and starts again later. */
const PATIENCE = 2;
const RETRY = 32;

interface Subscriber {
  reader: RowReader;
  byRegion: boolean;
}

function holdsAll(reader: RowReader, rows: Rows): boolean {
  for (let row = 0; row < rows.length; row++) if (!reader.holds?.(rows, row)) return false;
  return true;
}

/** Turns references into rows: one for each block touched, less the repeats. */
export class Runs {
  /** By kind: the further lookups of references that cross into another block. */
  readonly straddles = new Float64Array(3);
  regions?: RegionMap;
  private readonly subscribers: Subscriber[] = [];
  private partsFailed = 0;
  private readonly summary: Rows;
  private regionRuns?: RegionRuns;

  constructor(
    private readonly shift: number,
    private readonly fold: Exclude<Fold, 'regions'>,
    private readonly pageTable: PageTable,
    private readonly workspace: Workspace,
  ) {
    this.summary = new Rows(shift, workspace.slice, MOST_ROWS);
  }

  subscribe(reader: RowReader, byRegion: boolean): void {
    this.subscribers.push({ reader, byRegion });
  }

  switchTo(space: number): void {
    this.summary.space = space;
  }

  /** Takes the references in the slice. */
  take(): void {
    const { shift, fold } = this;
    const { foldLane, slice, dataPlaces } = this.workspace;
    if (fold === 'sides') {
      const data = foldLane.fetches(shift);
      this.serve();
      foldLane.listed(data, shift);
      for (const { reader } of this.subscribers) reader.data?.(data);
    } else if (fold === 'all') {
      dataPlaces.set(IN_ORDER);
      foldLane.listed(slice.length, shift);
    } else foldLane.inOrder(shift, fold === 'fetches');
    this.serve();
  }

  private serve(): void {
    const { subscribers } = this;
    const { lane } = this.workspace;
    if (lane.length === 0) return;
    const waiting = this.serveSummary(subscribers, 0, lane.length);
    if (waiting.length === 0) return;
    // Where misses are rare, most parts of the lane have none.
    const isPartable = lane.length >= PARTS * LEAST_PART && this.partsFailed++ < PATIENCE;
    if (this.partsFailed === RETRY) this.partsFailed = 0;
    if (!isPartable) return void this.emit(waiting, 0, lane.length);
    for (let part = 0; part < PARTS; part++) {
      const [from, to] = [part, part + 1].map((each) => Math.floor((lane.length * each) / PARTS));
      const left = this.serveSummary(waiting, from, to);
      if (left.length > 0) this.emit(left, from, to);
      else this.partsFailed = 0;
    }
  }

  /** A reader that holds every block of some runs needs only their summary. Gives the readers that need rows. */
  private serveSummary(subscribers: Subscriber[], from: number, to: number): Subscriber[] {
    const { summary } = this;
    if (!subscribers.some(({ reader }) => reader.holds) || !this.workspace.summarise(from, to, summary, this.pageTable))
      return subscribers;
    this.regions?.classify(summary);
    return subscribers.filter(({ reader }) => {
      if (!holdsAll(reader, summary)) return true;
      reader.run(summary);
      return false;
    });
  }

  private emit(subscribers: Subscriber[], from: number, to: number): void {
    const { straddles } = this;
    const { expand, slice, lane } = this.workspace;
    const { rows } = expand;
    rows.length = 0;
    rows.shift = this.shift;
    rows.space = this.summary.space;
    for (let run = from; run < to; ) {
      run = expand.whole(run, to);
      if (run === to) break;
      if (rows.length === ROW_CAPACITY) this.deliver(subscribers);
      else
        straddles[slice.access[lane.places[run]] & KIND_MASK] += expand.crossing(run++, () =>
          this.deliver(subscribers),
        );
    }
    this.deliver(subscribers);
  }

  private deliver(subscribers: Subscriber[]): void {
    const { rows } = this.workspace.expand;
    let folded: Rows | undefined;
    this.pageTable.fillFrames(rows);
    this.regions?.classify(rows);
    for (const { reader, byRegion } of subscribers) {
      if (byRegion) {
        this.regionRuns ??= new RegionRuns(this.shift, rows.batch);
        folded ??= this.regionRuns.fold(rows);
      }
      reader.run(byRegion && folded ? folded : rows);
    }
    rows.length = 0;
  }
}
