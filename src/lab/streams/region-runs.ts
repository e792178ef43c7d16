import { FETCH, type ReferenceBatch } from '../../trace/references.ts';
import { GLOBAL, HEAP, JVM, Rows, STACK } from './rows.ts';

/** Folds rows further, now that each region is served on its own: most stack lookups repeat the last one. */
export class RegionRuns {
  private readonly rows: Rows;
  /** For each region, the row that repeats are folded into. */
  private readonly open = new Int32Array(JVM + 1);

  constructor(shift: number, slice: ReferenceBatch) {
    this.rows = new Rows(shift, slice);
  }

  fold(from: Rows): Rows {
    const { rows, open } = this;
    const { reference, low, high, frame, kind, region, count, writes } = rows;
    const { task } = from.batch;
    let length = 0;
    let thread = -1;
    for (let at = 0; at < from.length; at++) {
      const index = from.reference[at];
      if (task[index] !== thread) {
        thread = task[index];
        open.fill(-1);
      }
      const lane = from.region[at];
      const row = open[lane];
      if (row >= 0 && low[row] === from.low[at] && high[row] === from.high[at]) {
        count[row] += from.count[at];
        writes[row] += from.writes[at];
        continue;
      }
      // A miss of the stack or the globals goes on to the heap's array, and may disturb it.
      if (lane === STACK || lane === GLOBAL) open[HEAP] = -1;
      // A fetch row is passed on as it is, since the two kinds of code may share an array.
      open[lane] = from.kind[at] === FETCH ? -1 : length;
      reference[length] = index;
      low[length] = from.low[at];
      high[length] = from.high[at];
      frame[length] = from.frame[at];
      kind[length] = from.kind[at];
      region[length] = lane;
      count[length] = from.count[at];
      writes[length] = from.writes[at];
      length++;
    }
    rows.length = length;
    rows.space = from.space;
    return rows;
  }
}
