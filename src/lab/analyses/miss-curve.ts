import { FETCH } from '../../trace/references.ts';
import { KeyTable, NO_KEY } from '../key-table.ts';
import type { MissCurve, Side } from '../result.ts';
import { type Rows, STACK } from '../streams/rows.ts';
import { type Analysis, MOST_KEYS, PAGE_BYTES, REGIONS } from './analysis.ts';

const MOST_ENTRIES = 16384;
/** The top of the stack, where nearly every lookup ends, is a plain list. */
const TOP = 16;
const TICKS = 4 * MOST_ENTRIES;

/**
 * Mattson's stack: an LRU TLB of n entries hits exactly when fewer than n other pages were used since this one. Pages
 * below the top are marked at the tick when they left it, and a Fenwick tree counts the marks.
 */
class LruStack {
  private lookups = 0;
  private readonly hitsAtDepth = new Float64Array(MOST_ENTRIES);
  /** A page's value is its tick, or 0 if it has none. */
  private readonly pages = new KeyTable(MOST_KEYS);
  private readonly top = new Int32Array(TOP).fill(NO_KEY);
  private readonly tree = new Int32Array(TICKS + 1);
  private readonly pageAtTick = new Int32Array(TICKS + 1);
  private tick = 0;
  private marks = 0;

  add(rows: Rows, row: number): void {
    const { top } = this;
    const page = this.pages.add(rows.low[row], rows.high[row], rows.space);
    this.lookups += rows.count[row];
    this.hitsAtDepth[0] += rows.count[row] - 1;
    let pushed = page;
    for (let depth = 0; depth < TOP; depth++) {
      const held = top[depth];
      top[depth] = pushed;
      if (held === page && page !== NO_KEY) return void this.hitsAtDepth[depth]++;
      pushed = held;
    }
    if (page !== NO_KEY) this.lift(page);
    if (pushed !== NO_KEY) this.sink(pushed);
  }

  clearCounts(): void {
    this.lookups = 0;
    this.hitsAtDepth.fill(0);
  }

  curve(side: Side): MissCurve {
    const { lookups, hitsAtDepth } = this;
    const length = lookups === 0 ? 0 : Math.max(1, hitsAtDepth.findLastIndex((hits) => hits > 0) + 1);
    let left = lookups;
    const misses = Array.from(hitsAtDepth.subarray(0, length), (hits) => {
      left -= hits;
      return left;
    });
    return { side, lookups, misses };
  }

  private lift(page: number): void {
    const tick = this.pages.value(page);
    if (tick === 0) return;
    let later = this.marks;
    for (let at = tick; at > 0; at &= at - 1) later -= this.tree[at];
    if (TOP + later < MOST_ENTRIES) this.hitsAtDepth[TOP + later]++;
    this.mark(tick, -1);
    this.pages.setValue(page, 0);
  }

  private sink(page: number): void {
    if (this.tick === TICKS) this.renumber();
    this.pageAtTick[++this.tick] = page;
    this.pages.setValue(page, this.tick);
    this.mark(this.tick, 1);
  }

  private mark(tick: number, by: number): void {
    for (let at = tick; at <= TICKS; at += at & -at) this.tree[at] += by;
    this.marks += by;
  }

  /** Starts the ticks again, forgetting pages too deep to hit. */
  private renumber(): void {
    const marked = this.pageAtTick.filter((page, tick) => tick > 0 && this.pages.value(page) === tick);
    for (const page of marked) this.pages.setValue(page, 0);
    this.tree.fill(0);
    this.tick = this.marks = 0;
    for (const page of marked.subarray(-MOST_ENTRIES)) this.sink(page);
  }
}

export const missCurves: Analysis = (streams) => {
  const [fetch, data, both] = [new LruStack(), new LruStack(), new LruStack()];
  const ofRegions = REGIONS.slice(STACK).map((region) => ({ region, stack: new LruStack() }));
  streams.subscribe(
    { blockBytes: PAGE_BYTES, fold: 'sides', regions: true },
    {
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          if (rows.kind[row] !== FETCH) ofRegions[rows.region[row] - STACK].stack.add(rows, row);
          (rows.kind[row] === FETCH ? fetch : data).add(rows, row);
        }
      },
      warmedUp() {
        for (const stack of [fetch, data, ...ofRegions.map((each) => each.stack)]) stack.clearCounts();
      },
    },
  );
  streams.subscribe(
    { blockBytes: PAGE_BYTES, fold: 'all' },
    {
      run(rows) {
        for (let row = 0; row < rows.length; row++) both.add(rows, row);
      },
      warmedUp: () => both.clearCounts(),
    },
  );
  return () => ({
    missCurves: [fetch.curve('fetch'), data.curve('data'), both.curve('both')],
    regionMissCurves: ofRegions.map(({ region, stack }) => ({ region, ...stack.curve('data') })),
  });
};
