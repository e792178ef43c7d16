import { describe, expect, it } from 'vitest';
import { counted, range, read, region } from '../../../test/support/lab.ts';
import type { Item } from '../../../test/support/references.ts';
import { distancePrefetcher, sequentialPrefetcher } from './prefetchers.ts';

const PAGE = 32768;
const pages = (numbers: number[]) => numbers.map((page) => read(page * PAGE));
const turns = (tasks: number[]) => tasks.flatMap((task): Item[] => [{ type: 'task-switch', task }, ...pages([1, 2])]);

describe('the banks', () => {
  it('take the page number from bit 15 up', async () => {
    const banked = await counted('banked:prefetch=none', [read(0), read(0x7fff), read(0x8000)]);
    expect([banked.missed, banked.array('dtlb-bank').shape.tagBits]).toEqual([2, 17]);
  });

  it('keep the entries of tasks that use the same addresses apart, across switches', async () => {
    expect(await counted('banked:prefetch=none', turns([0, 1, 2, 0, 1, 2]))).toMatchObject({ missed: 6, wrong: 0 });
  });

  it('give the bank of the least recently run task to a new one, emptied', async () => {
    const banked = await counted('banked:prefetch=none,banks=2', turns([0, 1, 0, 2, 0, 1]));
    expect(banked).toMatchObject({ missed: 8, wrong: 0, details: { banksReplaced: 2 } });
  });

  it('are all cleared, with the buffer, when a mapping changes', async () => {
    const items: Item[] = [
      ...pages([1]),
      { type: 'flush', address: 2 * PAGE },
      ...pages([2]),
      { type: 'flush', task: 0 },
      ...pages([2]),
    ];
    expect(await counted('banked:mapped=all', items)).toMatchObject({ missed: 3, wrong: 0 });
  });

  it.each([
    ['all', 96],
    ['current', 3],
  ])('are charged, with search=%s, for %i lookups', async (search, lookups) => {
    expect((await counted(`banked:search=${search}`, pages([1, 1, 1]))).array('dtlb-bank').lookups).toBe(lookups);
  });
});

describe('prefetching', () => {
  it('takes the 17 pages from v - 8 to v + 9, without v', async () => {
    expect(sequentialPrefetcher(8, 9)(100)).toEqual([...range(92, 8), ...range(101, 9)]);
    const banked = await counted('banked:mapped=all', pages([100]));
    expect([banked.traffic.backgroundWalks, banked.array('dtlb-buffer').shape.entries]).toEqual([17, 17]);
  });

  it('counts hits of the buffer apart from misses', async () => {
    expect(await counted('banked:mapped=all', pages(range(100, 50)))).toMatchObject({
      missed: 1,
      details: { bufferHits: 49 },
    });
  });

  it('walks for unmapped pages, and drops them', async () => {
    const banked = await counted('banked:mapped=known', [region('heap', 100 * PAGE, 103 * PAGE), ...pages([100])]);
    expect([banked.traffic.backgroundWalks, banked.details.prefetches, banked.details.droppedPrefetches]).toEqual([
      17, 2, 15,
    ]);
  });

  it('by distance, predicts the two distances that last followed this one', () => {
    // The distances are 1, 2, 1, 3, 1, 4, 1.
    expect([10, 11, 13, 14, 17, 18, 22, 23].map(distancePrefetcher(64, 2))).toEqual([
      [],
      [],
      [],
      [16],
      [],
      [21, 20],
      [],
      [27, 26],
    ]);
  });

  it('by distance, learns a stride in four misses', async () => {
    const banked = await counted('banked:prefetch=distance,mapped=all', pages(range(0, 30).map((at) => at * 40)));
    expect([banked.missed, banked.array('dtlb-buffer').shape.entries]).toEqual([4, 16]);
  });
});
