import { describe, expect, it } from 'vitest';
import { counted, fetch, PAGE, range, read, readPages, region, SAFE_DESIGNS, write } from '../../test/support/lab.ts';
import { type Item, sourceOf } from '../../test/support/references.ts';
import { traceProgram } from '../index.ts';
import { countsCsv } from '../report/csv.ts';
import { excerpt } from '../trace/excerpt.ts';
import { countInput } from './count.ts';
import { total } from './result.ts';
import { study } from './study.ts';

/** Ten instructions in one page, which read the pages 0 1 2 0 1 2 ... */
const LOOP = range(0, 10).flatMap((turn) => [fetch(9 * PAGE + turn), read((turn % 3) * PAGE)]);

describe('--skip, --warmup and --measure', () => {
  it.each([
    [{}, 10, 4],
    [{ skip: 4 }, 6, 4],
    [{ warmup: 2 }, 8, 1],
    [{ measure: 2 }, 2, 3],
    [{ skip: 1, warmup: 1, measure: 1 }, 1, 1],
  ])('%o counts %i instructions and %i misses', async (window, instructions, misses) => {
    const { results } = await study([sourceOf(LOOP, 3)], { designs: ['tlb'], ...window });
    const lookups = 2 * instructions;
    expect(results[0]).toMatchObject({
      instructions,
      mpki: (1000 * misses) / instructions,
      levels: [{ design: 'tlb', lookups, misses }],
    });
  });

  it('count references where there are no fetches', async () => {
    const { results, inputs } = await study([sourceOf(readPages([1, 2, 3, 2, 4, 5]))], {
      designs: ['tlb'],
      skip: 1,
      warmup: 1,
      measure: 3,
    });
    expect([results[0], inputs[0].window]).toMatchObject([
      { lookups: 3, misses: 2, mpki: null },
      { unit: 'references', measured: 3 },
    ]);
  });

  it('refuse an input that ends too soon', async () => {
    await expect(counted('tlb', LOOP, { skip: 10 })).rejects.toThrow('ends after 10 instructions');
  });

  it("take off every design's warm-up", async () => {
    const items = range(0, 400).flatMap((turn) => [
      fetch(turn * 64),
      write(((turn * turn) % 50) * PAGE, { pc: turn % 7, thread: turn % 2 }),
    ]);
    const designs = SAFE_DESIGNS.filter((spec) => !/^(ctt|essential)/.test(spec));
    const regions = [
      { kind: 'stack', start: 40 * PAGE, end: 50 * PAGE },
      { kind: 'global', start: 0, end: 9 * PAGE },
    ] as const;
    const figures = async (window) =>
      (await countInput(sourceOf(items), { designs, regions, ...window })).designs.map(
        ({ misses, structures, stalls }) => [
          total(misses),
          ...structures.flatMap(({ lookups, writes, tagProbes = 0 }) => [lookups, writes, tagProbes]),
          ...stalls.map(({ cycles }) => cycles),
        ],
      );
    const [whole, first, rest] = [await figures({}), await figures({ measure: 100 }), await figures({ warmup: 100 })];
    expect(first.map((row, design) => row.map((count, at) => count + rest[design][at]))).toEqual(whole);
  });

  it("count a program's own instructions, which are not its fetches, and then stop it", async () => {
    const source = new TextEncoder().encode('_start: nop\nloop: addq 1,$r0\n ba loop\n nop\n');
    const program = await traceProgram(source, { name: 'loop.s', cpu: 'cris' });
    const { summary } = await countInput(program, { designs: ['tlb'], skip: 1001, warmup: 7, measure: 3000 });
    expect(summary).toMatchObject({ instructions: 3000, window: { isInterpolated: false } });
  });

  it('cut a recorded program in proportion, between two readings of its clock', async () => {
    const items: Item[] = [region('code', 0, PAGE), ...LOOP, { type: 'clock', instructions: 100, cycles: 300 }];
    const { summary } = await countInput(sourceOf(items, 3), { designs: ['tlb'], skip: 20, measure: 50 });
    expect(summary).toMatchObject({
      references: { fetch: 5, read: 5 },
      instructions: 50,
      cycles: 150,
      window: { isInterpolated: true },
    });
    const limited = excerpt(sourceOf(items), { edges: [0, 0, 30], unit: 'cycles' });
    expect((await countInput(limited, { designs: ['tlb'] })).summary).toMatchObject({ instructions: 10, cycles: 30 });
  });
});

describe('counts', () => {
  it('are broken down by level, side, task and region', async () => {
    const items = [
      region('stack', 8 * PAGE, 9 * PAGE),
      fetch(0),
      ...readPages([8, 8]),
      ...readPages([8, 3], { thread: 1 }),
    ];
    const result = await study([sourceOf(items)], { designs: ['tlb+tlb'], by: ['task', 'region'] });
    const rows = countsCsv(result)
      .split('\n')
      .map((line) => line.split(',').slice(2).join(' '));
    expect(rows).toEqual(
      expect.arrayContaining([
        '1 tlb   both 5 3 3000',
        '1 tlb 1  data 2 1 1000',
        '1 tlb  stack data 3 1 1000',
        '2 tlb  heap data 1 1 1000',
        '2 tlb 0  fetch 1 1 1000',
      ]),
    );
  });

  it('show when the misses fell', async () => {
    const items = readPages([...range(0, 20_000).map(() => 0), ...range(1, 100)]);
    const { summary, designs } = await countInput(sourceOf(items, 999), { designs: ['tlb'], by: ['time'] });
    expect(summary.intervals).toEqual([...range(0, 78).map(() => 256), 132]);
    expect(designs[0].levels?.[0].missesOverTime).toEqual([1, ...range(0, 77).map(() => 0), 100]);
  });
});

describe('a study', () => {
  it('may stop its analyses early, and says so', async () => {
    const options = { designs: ['tlb'], analyses: ['miss-curve'], warmup: 1, analysedReferences: 6 } as const;
    const { analyses } = (await countInput(sourceOf(LOOP, 3), options)).summary;
    expect([analyses.firstReferences, analyses.missCurves?.[1]]).toMatchObject([6, { lookups: 3, misses: [3, 3, 2] }]);
  });

  it('keeps its streams while another runs inside it', async () => {
    let inner: Promise<unknown> | undefined;
    const build = () => ({
      stream: { blockBytes: PAGE, fold: 'none' } as const,
      run() {
        inner ??= counted('tlb', readPages(range(100, 30)));
      },
    });
    const ownDesigns = [{ name: 'nested', title: '', family: 'tlb', parameters: {}, build }] as const;
    const { designs } = await countInput(sourceOf(LOOP), { designs: ['nested', 'tlb'], ownDesigns });
    expect([total(designs[1].misses), await inner]).toMatchObject([4, { missed: 30 }]);
  });

  it('refuses thirty huge TLBs before it takes their memory', async () => {
    const before = process.memoryUsage().arrayBuffers;
    const designs = range(0, 30).map(() => 'tlb:entries=1M,ways=1');
    await expect(study([sourceOf(LOOP)], { designs })).rejects.toThrow('over the limit of 16777216');
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 25);
  });
});
