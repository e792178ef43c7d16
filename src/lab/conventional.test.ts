// The fast paths against a plain simulation: lists of tags, one reference at a time.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { counted, fetch, PAGE, range, read, readPages, region, SAFE_DESIGNS, write } from '../../test/support/lab.ts';
import { type Item, type Reference, sourceOf } from '../../test/support/references.ts';
import { KIND_MASK, SIZE_SHIFT } from '../trace/references.ts';
import { refillWay } from '../trace/refill-way.ts';
import { Random } from './arrays/random.ts';
import { countInput } from './count.ts';
import { ANALYSIS_NAMES } from './result.ts';

const KINDS = ['fetch', 'read', 'write'] as const;
const BASES = [0n, 0xffff_8000n, 0x7fff_0000_0000n, 0xffff_ffff_0000_0000n];

/** Phases that keep to a few pages, so that some stretches cannot miss and others do. */
function phasedTrace(seed: number, length = 3000): Reference[] {
  const random = new Random(seed);
  const items: Reference[] = [];
  while (items.length < length) {
    const pages = range(0, 1 + random.below(9)).map(() => BASES[random.below(4)] + BigInt(random.below(10) * PAGE));
    const crosses = random.below(4) === 0;
    for (let left = random.below(600); left > 0; left--) {
      const at = random.below(pages.length);
      const address = pages[at] + BigInt(crosses ? PAGE - 1 - random.below(20) : random.below(64) * 8);
      const context = { size: 1 + random.below(8), pc: 0x100 + at * 4, thread: crosses ? random.below(3) : 0 };
      items.push([fetch, read, write][random.below(3)](address, context) as Reference);
    }
  }
  return items;
}

function* lookupsOf(items: Reference[], blockBytes: number) {
  for (const { address, access } of items) {
    const last = (address + BigInt((access >>> SIZE_SHIFT) - 1)) / BigInt(blockBytes);
    for (let block = address / BigInt(blockBytes); block <= last; block++)
      yield { block, kind: KINDS[access & KIND_MASK] };
  }
}

/** Gives a function that looks a block up, fills it on a miss, and says whether it hit. */
function plainArray(sets: number, ways: number, policy = 'lru') {
  const lists = range(0, sets).map((): bigint[] => []);
  return (block: bigint) => {
    const list = lists[Number(block % BigInt(sets))];
    const at = list.indexOf(block);
    if (at >= 0 && policy === 'lru') list.push(...list.splice(at, 1));
    if (at < 0 && list.push(block) > ways) list.shift();
    return at >= 0;
  };
}

function plainCounts(items: Reference[], blockBytes: number, hits: (block: bigint, kind: string) => boolean) {
  const [lookups, misses] = [0, 1].map(() => ({ fetch: 0, read: 0, write: 0 }));
  for (const { block, kind } of lookupsOf(items, blockBytes)) {
    lookups[kind]++;
    if (!hits(block, kind)) misses[kind]++;
  }
  return { lookups, misses, violations: [] };
}

const inSlices = async (spec: string, items: Item[], slice = 100) =>
  (await countInput(sourceOf(items, slice), { designs: [spec] })).designs[0];
const seeds = fc.integer({ min: 1 });

describe('against a plain simulation', () => {
  it('counts as any TLB or cache does', async () => {
    const shape = fc.record({
      block: fc.constantFrom('tlb:page=4096', 'tlb:page=16', 'cache:line=4', 'cache:line=64'),
      sets: fc.constantFrom(1, 1, 2, 3, 16),
      ways: fc.integer({ min: 1, max: 12 }),
      policy: fc.constantFrom('lru', 'fifo'),
      split: fc.boolean(),
      slice: fc.constantFrom(7, 100, 5000),
    });
    const property = fc.asyncProperty(seeds, shape, async (seed, { block, sets, ways, policy, split, slice }) => {
      const items = phasedTrace(seed);
      const arrays = [0, 1].map(() => plainArray(sets, ways, policy));
      const expected = plainCounts(items, Number(block.split('=')[1]), (each, kind) =>
        arrays[split && kind !== 'fetch' ? 1 : 0](each),
      );
      const spec = `${block},entries=${sets * ways},ways=${ways},policy=${policy},split=${split}`;
      expect(await inSlices(spec, items, slice)).toMatchObject(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 80 });
  });

  it.each(range(1, 5))('counts as two levels do, with seed %i', async (seed) => {
    const items = phasedTrace(seed);
    const [fetches, data, second] = [plainArray(1, 5), plainArray(1, 5), plainArray(2, 4)];
    const expected = plainCounts(
      items,
      PAGE,
      (page, kind) => (kind === 'fetch' ? fetches : data)(page) || second(page),
    );
    expect(await inSlices('tlb:entries=5,l2-entries=8', items)).toMatchObject(expected);
  });

  it.each(range(1, 5))('counts as SAM and the entropy TLBs do, with seed %i', async (seed) => {
    const items = phasedTrace(seed).map((item) => ({ ...item, task: 0 }));
    const regions = [region('global', 0, 5 * PAGE), region('stack', 0xffff_8000, 0xffff_e000)];
    const [fetches, stack, global, heap] = [32, 2, 3, 6].map((entries) => plainArray(1, entries));
    const isFirstLevelHit = (page: bigint) =>
      page < 5n ? global(page) : page >= 0xffff8n && page < 0xffffen && stack(page);
    const expected = plainCounts(items, PAGE, (page, kind) =>
      kind === 'fetch' ? fetches(page) : isFirstLevelHit(page) || heap(page),
    );
    for (const name of ['sam', 'esp', 'edt', 'esp-edt']) {
      expect(await inSlices(`${name}:global=3,heap=6`, [...regions, ...items])).toMatchObject(expected);
    }
  });

  it('counts as the ETRAX TLB does, which replaces the way that the seeded generator names', async () => {
    const items = phasedTrace(9).map((item) => ({ ...item, address: (item.address % 2n ** 20n) * 32n }));
    const entries: bigint[] = [];
    let misses = 0;
    const expected = plainCounts(items, 8192, (page) => {
      const row = Number(page % 16n) * 4;
      if (entries.slice(row, row + 4).includes(page)) return true;
      entries[row + refillWay(7, misses++)] = page;
      return false;
    });
    expect(misses).toBeGreaterThan(40);
    expect(await inSlices('etrax:seed=7', items)).toMatchObject(expected);
  });

  it('draws the miss curve that TLBs of each size give, however deep the stack', async () => {
    const random = new Random(5);
    const items = readPages(range(0, 90_000).map(() => random.below(random.below(8) === 0 ? 20_000 : 300)));
    const sizes = [1, 2, 16, 17, 100, 5000, 16_000];
    const designs = sizes.map((size) => `tlb:entries=${size}`);
    const counts = await countInput(sourceOf(items), { designs, analyses: ['miss-curve'] });
    const { misses = [] } = counts.summary.analyses.missCurves?.[1] ?? {};
    expect(sizes.map((size) => misses[Math.min(size, misses.length) - 1])).toEqual(
      counts.designs.map((each) => each.misses.read),
    );
  });
});

describe('every design', () => {
  function eventful(seed: number): Item[] {
    const random = new Random(seed);
    const event = (near: Reference): Item =>
      [
        { type: 'task-switch', task: random.below(4) } as const,
        { type: 'flush', address: Number(near.address % 2n ** 48n) } as const,
        { type: 'flush', task: random.below(4) } as const,
        { type: 'flush' } as const,
      ][random.below(4)];
    const items = phasedTrace(seed, 5000).flatMap((item) => (random.below(300) === 0 ? [item, event(item)] : [item]));
    return [region('global', 100, 5 * PAGE), region('stack', 0xffff_8000, 0xffff_e000), ...items];
  }

  it.each(range(1, 4))('counts in a large group of TLBs as it does alone, with seed %i', async (seed) => {
    const items = eventful(seed);
    const ranges = [{ start: 0, end: 4 * PAGE, pageBytes: 4 * PAGE }];
    if (seed % 2 === 0) items.splice(3000, 0, { type: 'page-sizes', ranges });
    const designs = ['entries=2', 'entries=5', 'entries=12,ways=2', 'entries=8,page=16'].flatMap((shape) =>
      ['lru', 'fifo', 'random'].flatMap((policy) =>
        ['split=true', 'split=false', 'asid-bits=1', 'split=false,asid-bits=2'].map(
          (keys) => `tlb:${shape},policy=${policy},${keys}`,
        ),
      ),
    );
    const together = await countInput(sourceOf(items, 700), { designs });
    for (const counts of together.designs) expect(counts).toEqual(await inSlices(counts.design, items, 5000));
  });

  it.each(range(1, 3))(
    'is safe under switches and flushes, whatever the batches and its company, with seed %i',
    async (seed) => {
      const items = eventful(seed);
      const together = await countInput(sourceOf(items, 61), { designs: SAFE_DESIGNS, analyses: ANALYSIS_NAMES });
      for (const counts of together.designs) {
        expect(counts.violations, counts.design).toEqual([]);
        expect(await inSlices(counts.design, items, 5000)).toEqual(counts);
      }
    },
  );
});

describe('tasks', () => {
  const turns = [0, 1, 2, 0, 1, 2].flatMap((task): Item[] => [{ type: 'task-switch', task }, ...readPages([1, 2])]);

  it.each([
    ['tlb', 12],
    ['tlb:asid-bits=2', 6],
    // Three tasks take turns with two tags, so each loses its own before it runs again.
    ['tlb:asid-bits=1', 12],
    ['etrax:seed=2', 6],
  ])('%s takes %i misses when three tasks use two pages twice', async (spec, misses) => {
    expect((await counted(spec, turns)).missed).toBe(misses);
  });

  it('drops just the page that is flushed', async () => {
    const items: Item[] = [...readPages([1, 2]), { type: 'flush', address: PAGE + 5 }, ...readPages([1, 2])];
    expect((await counted('tlb', items)).missed).toBe(3);
  });
});
