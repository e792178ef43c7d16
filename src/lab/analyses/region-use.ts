import { KeyTable } from '../key-table.ts';
import { type Analysis, MOST_KEYS, PAGE_BYTES, REGIONS, regionOf } from './analysis.ts';

const LINE_BYTES = 64;
/** A page's lines are two words of bits, each kept under a key of its own. */
const LINES_IN_WORD = 32;

function ones(word: number): number {
  return word === 0 ? 0 : 1 + ones(word & (word - 1));
}

export const regionUse: Analysis = (streams) => {
  const regions = REGIONS.map((region) => ({
    region,
    lookups: 0,
    pages: new KeyTable(MOST_KEYS),
    lines: new KeyTable(MOST_KEYS),
  }));
  streams.subscribe(
    { blockBytes: PAGE_BYTES, fold: 'sides', regions: true },
    {
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          const region = regions[regionOf(rows, row)];
          region.lookups += rows.count[row];
          region.pages.add(rows.low[row], rows.high[row], rows.space);
        }
      },
    },
  );
  streams.subscribe(
    { blockBytes: LINE_BYTES, fold: 'sides', regions: true },
    {
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          const { lines } = regions[regionOf(rows, row)];
          const key = lines.add(rows.low[row] & -LINES_IN_WORD, rows.high[row], rows.space);
          if (key >= 0) lines.setValue(key, lines.value(key) | (1 << (rows.low[row] & (LINES_IN_WORD - 1))));
        }
      },
    },
  );
  return () => ({
    regions: regions.map(({ region, lookups, pages, lines }) => {
      let used = 0;
      for (let key = 0; key < lines.size; key++) used += ones(lines.value(key));
      return { region, lookups, pages: pages.size, footprintBytes: used * LINE_BYTES, truncated: lines.overflowed };
    }),
  });
};
