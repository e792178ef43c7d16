import type { RegionReuse } from '../result.ts';
import { CyclePages, Cycles } from '../streams/cycles.ts';
import { CODE } from '../streams/rows.ts';
import { type Analysis, DATA, PAGE_BYTES, REGIONS_AND_DATA, regionOf } from './analysis.ts';

const WIDTH = 4;

class Reuse {
  readonly counts: RegionReuse;
  private cycle = -1;
  private pages = new CyclePages(WIDTH);
  private earlierPages = new CyclePages(WIDTH);
  private low = 0;
  /** No page number has -1 for its high half. */
  private high = -1;

  constructor(region: RegionReuse['region']) {
    this.counts = { region, lookups: 0, samePageAsLast: 0, samePageInCycle: 0, samePageAsLastCycle: 0 };
  }

  add(low: number, high: number, cycle: number): void {
    const { counts } = this;
    if (cycle !== this.cycle) {
      const { earlierPages } = this;
      this.earlierPages = this.pages;
      this.pages = earlierPages;
      this.pages.length = 0;
      this.cycle = cycle;
    }
    counts.lookups++;
    if (low === this.low && high === this.high) counts.samePageAsLast++;
    if (this.earlierPages.has(low, high)) counts.samePageAsLastCycle++;
    if (this.pages.has(low, high)) counts.samePageInCycle++;
    else this.pages.add(low, high);
    this.low = low;
    this.high = high;
  }

  /** The pages of another address space are other pages. */
  forget(): void {
    this.high = -1;
    this.pages.length = this.earlierPages.length = 0;
  }
}

export const reuse: Analysis = (streams) => {
  const regions = REGIONS_AND_DATA.map((region) => new Reuse(region));
  const cycles = new Cycles(WIDTH);
  let [cycle, space] = [0, 0];
  streams.subscribe(
    { blockBytes: PAGE_BYTES, fold: 'none', regions: true },
    {
      run(rows) {
        if (rows.space !== space) for (const region of regions) region.forget();
        space = rows.space;
        let now = cycle | 0;
        for (let row = 0; row < rows.length; row++) {
          if (cycles.opens(rows, row)) now = (now + 1) | 0;
          const region = regionOf(rows, row);
          regions[region].add(rows.low[row], rows.high[row], now);
          if (region !== CODE) regions[DATA].add(rows.low[row], rows.high[row], now);
        }
        cycle = now;
      },
    },
  );
  return () => ({ reuse: { width: WIDTH, regions: regions.map(({ counts }) => counts) } });
};
