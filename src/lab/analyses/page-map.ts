import { joinHalves } from '../blocks.ts';
import { KeyTable, NO_KEY } from '../key-table.ts';
import type { PageMap } from '../result.ts';
import type { Rows } from '../streams/rows.ts';
import { type Analysis, PAGE_BYTES, REGIONS, regionOf } from './analysis.ts';

const COLUMNS = 128;
const MOST_BANDS = 4096;
const ROWS = 96;
const PAGE_NUMBER_BITS = 52;

/** Some consecutive pages of one region and task, and their lookups in each column. */
interface Band {
  first: number;
  region: number;
  task: number;
  lookups: Float64Array;
}

function addInto(sums: Float64Array, lookups: Float64Array): void {
  for (let column = 0; column < COLUMNS; column++) sums[column] += lookups[column];
}

/** A grid of fixed size. Its columns widen as the run grows, and its bands as more pages are used. */
class Grid {
  private keys = new KeyTable(MOST_BANDS);
  private bands: Band[] = [];
  /** A band has 2 to this power pages. */
  private bandBits = 0;
  private width = 1;
  private column = 0;
  private left = 1;

  add(rows: Rows): void {
    const last = REGIONS.map(() => ({ low: 0, high: -1, lookups: new Float64Array(0) as Float64Array }));
    for (let row = 0; row < rows.length; row++) {
      if (this.left-- === 0) this.nextColumn();
      const region = regionOf(rows, row);
      const known = last[region];
      if (known.low !== rows.low[row] || known.high !== rows.high[row]) {
        const { bandBits } = this;
        const lookups = this.band(rows.low[row], rows.high[row], region, rows.space).lookups;
        if (bandBits !== this.bandBits) for (const each of last) each.high = -1;
        known.low = rows.low[row];
        known.high = rows.high[row];
        known.lookups = lookups;
      }
      known.lookups[this.column]++;
    }
  }

  /** Joins neighbouring bands of one region until there are few enough rows to draw. */
  result(): PageMap {
    const columns = this.bands.length === 0 ? 0 : this.column + 1;
    const sorted = this.bands.toSorted((a, b) => a.task - b.task || a.first - b.first);
    const groups: Band[][] = [];
    for (const band of sorted) {
      const open = groups.at(-1);
      const isLike = open?.[0].region === band.region && open[0].task === band.task;
      if (isLike && open.length < sorted.length / ROWS) open.push(band);
      else groups.push([band]);
    }
    const size = 2 ** this.bandBits;
    const address = (page: number) => `0x${(BigInt(page) * BigInt(PAGE_BYTES)).toString(16)}`;
    const rows = groups.map((group) => {
      const [{ region, task, first }] = group;
      const sums = new Float64Array(COLUMNS);
      for (const { lookups } of group) addInto(sums, lookups);
      const [start, end] = [address(first), address(group[group.length - 1].first + size)];
      return {
        region: REGIONS[region],
        task,
        start,
        end,
        pages: group.length * size,
        lookups: [...sums.subarray(0, columns)],
      };
    });
    return { referencesPerColumn: this.width, columns, rows };
  }

  private nextColumn(): void {
    if (++this.column === COLUMNS) {
      for (const { lookups } of this.bands) {
        for (let at = 0; at < COLUMNS / 2; at++) lookups[at] = lookups[2 * at] + lookups[2 * at + 1];
        lookups.fill(0, COLUMNS / 2);
      }
      this.column = COLUMNS / 2;
      this.width *= 2;
    }
    this.left = this.width - 1;
  }

  private band(pageLow: number, pageHigh: number, region: number, task: number): Band {
    const { bandBits } = this;
    const low = bandBits < 32 ? pageLow & (-1 << bandBits) : 0;
    const high = bandBits < 32 ? pageHigh : pageHigh & (-1 << (bandBits - 32));
    // With too many tasks for a band each, they share.
    const owner = bandBits > PAGE_NUMBER_BITS ? 0 : task;
    const key = this.keys.add(low, high, owner * REGIONS.length + region);
    if (key === NO_KEY) {
      this.widenBands();
      return this.band(pageLow, pageHigh, region, task);
    }
    this.bands[key] ??= { first: joinHalves(low, high), region, task: owner, lookups: new Float64Array(COLUMNS) };
    return this.bands[key];
  }

  private widenBands(): void {
    const { bands, keys } = this;
    this.keys = new KeyTable(MOST_BANDS);
    this.bands = [];
    this.bandBits++;
    for (const [key, { region, task, lookups }] of bands.entries()) {
      addInto(this.band(keys.word(key, 0), keys.word(key, 1), region, task).lookups, lookups);
    }
  }
}

export const pageMap: Analysis = (streams) => {
  const grid = new Grid();
  streams.subscribe({ blockBytes: PAGE_BYTES, fold: 'none', regions: true }, { run: (rows) => grid.add(rows) });
  return () => ({ pageMap: grid.result() });
};
