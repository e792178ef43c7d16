import { describe, expect, it } from 'vitest';
import { fetch, generated, PAGE, range, read, readPages, region, write } from '../../../test/support/lab.ts';
import { type Item, sourceOf } from '../../../test/support/references.ts';
import { Random } from '../arrays/random.ts';
import { countInput } from '../count.ts';
import { ANALYSIS_NAMES, type AnalysisName } from '../result.ts';

const REGIONS = [region('stack', 0xf000_0000_000, 0xf000_1000_000), region('global', 2 ** 40, 2 ** 40 + PAGE)];

async function analysed(items: Item[], ...analyses: AnalysisName[]) {
  return (await countInput(sourceOf([...REGIONS, ...items]), { designs: ['tlb'], analyses })).summary.analyses;
}

describe('entropy', () => {
  const ofData = async (pages: number[]) => (await analysed(readPages(pages), 'entropy')).entropy?.at(-1);

  it('is 0 for one page, and for one reference', async () => {
    expect([(await ofData([7, 7, 7, 7]))?.bits, (await ofData([7]))?.bits]).toEqual([
      [0, 0, 0],
      [0, 0, 0],
    ]);
  });

  it('is 20 bits for each page of a 32-bit space once, whose table of 4-byte entries is 4 MB', async () => {
    const everyPage = generated(2 ** 20, (page) => page * PAGE);
    const { entropy = [] } = (await countInput(everyPage, { designs: ['tlb'], analyses: ['entropy'] })).summary
      .analyses;
    expect(entropy.at(-1)).toMatchObject({ bits: [20, 0, 0], truncated: false, lookups: (4 * 2 ** 20) / 4 });
  });

  it('conditions on as many pages as its order', async () => {
    // After a 1 or a 2 comes either; after two of them, the next is certain.
    const { bits = [] } = (await ofData(range(0, 4000).map((at) => [1, 1, 2, 2][at % 4]))) ?? {};
    expect(bits.map((each) => each.toFixed(3))).toEqual(['1.000', '1.000', '0.000']);
  });

  it('finds a regular stream far more compressible than a random one', async () => {
    const random = new Random(3);
    expect((await ofData(range(0, 5000).map((at) => at % 4)))?.compressedShare).toBeLessThan(0.01);
    // 16 random bits in every 32.
    expect((await ofData(range(0, 5000).map(() => random.below(65536))))?.compressedShare).toBeGreaterThan(0.45);
  });
});

it('counts pages and footprint by region: 10,000 eight-byte words fill 20 pages', async () => {
  const words = range(0, 10_000).map((at) => write(at * 8, { size: 8 }));
  const { regions } = await analysed([fetch(5), read(2 ** 40), ...words], 'regions');
  expect(regions?.map(({ lookups, pages, footprintBytes }) => [lookups, pages, footprintBytes])).toEqual([
    [1, 1, 64],
    [0, 0, 0],
    [1, 1, 64],
    [10_000, 20, 80_000],
  ]);
});

it("measures reuse in the thesis's two cycles", async () => {
  const { reuse } = await analysed(readPages([0xdeadb, 0xdeadb, 0xdeadb, 0xfffff, 0xdeadb, 0xdeadb, 0x12345]), 'reuse');
  expect(reuse?.regions.at(-1)).toEqual({
    region: 'data',
    lookups: 7,
    samePageAsLast: 3,
    samePageInCycle: 3,
    samePageAsLastCycle: 2,
  });
});

it('maps every lookup to its place and time, in a bounded grid', async () => {
  const { pageMap } = await analysed(readPages(range(0, 20_000).map((at) => at * 3)), 'page-map');
  const { rows = [], columns = 0, referencesPerColumn } = pageMap ?? {};
  expect([referencesPerColumn, columns, rows.length <= 96]).toEqual([256, 79, true]);
  expect(range(0, 78).map((column) => rows.reduce((sum, { lookups }) => sum + lookups[column], 0))).toEqual(
    new Array(78).fill(256),
  );
  expect([rows[0].lookups.at(-1), rows.at(-1)?.lookups[0]]).toEqual([0, 0]);
});

it('gives plain JSON for an empty input', async () => {
  const analyses = await analysed([], ...ANALYSIS_NAMES);
  expect(JSON.parse(JSON.stringify(analyses))).toEqual(analyses);
});
