import { describe, expect, it } from 'vitest';
import { counted, fetch, PAGE, range, read, readPages, region, write } from '../../../test/support/lab.ts';
import { type Item, sourceOf } from '../../../test/support/references.ts';
import { study } from '../study.ts';

const BASE = 0x7ffff;
const STACK = region('stack', 0x7ff00000, 0x80000000);
const GLOBALS = region('global', 0x10000000, 0x10004000);
const downFromBase = (count: number) => readPages(range(0, count).map((at) => BASE - at));

describe('SAM', () => {
  it('routes to one of three TLBs, and fills the heap TLB too on a miss of the others', async () => {
    const sam = await counted('sam', [STACK, GLOBALS, ...readPages([BASE, BASE, BASE, 0x10000, 0x10000, 0x20000])]);
    expect(['stack', 'global', 'heap'].map((name) => sam.array(`${name}-tlb`))).toMatchObject([
      { lookups: 3, writes: 1 },
      { lookups: 2, writes: 1 },
      { lookups: 3, writes: 3 },
    ]);
    expect([sam.missed, sam.stall('second level')]).toEqual([3, 2]);
  });

  it('finds in the second level what the stack TLB has lost', async () => {
    const sam = await counted('sam', [STACK, GLOBALS, ...downFromBase(3), ...downFromBase(1)]);
    expect([sam.array('stack-tlb').misses, sam.missed]).toEqual([4, 3]);
  });

  it("adds up the thesis's areas", async () => {
    const areas = { 'stack-cache': 1.393, 'global-cache': 0.616, 'heap-cache': 1.095, dcache: 5.304, icache: 0 };
    const costs = Object.fromEntries(Object.entries(areas).map(([name, area]) => [`${name}.area-mm2`, area]));
    const [whole, split] = (
      await study([sourceOf([])], { designs: ['cache:ports=2', 'cachelets:stack-ports=2'], costs })
    ).results;
    expect([split.areaMm2.toFixed(3), (100 - (100 * split.areaMm2) / whole.areaMm2).toFixed(1)]).toEqual([
      '3.104',
      '41.5',
    ]);
  });

  it('keeps a line on a boundary in two cachelets only if it routes by bytes', async () => {
    const items = [STACK, region('global', 0x10000000, 0x10000010), write(0x10000018), read(0x10000008)];
    expect((await counted('cachelets:route=bytes', items)).violations).toMatchObject([
      { kind: 'stale-data', count: 1 },
    ]);
    expect(await counted('cachelets', items)).toMatchObject({ wrong: 0, missed: 1 });
  });
});

describe('the ESP-TLB', () => {
  it.each([
    [1, 0],
    [4, 2],
    [5, 3],
    [8, 3],
    [12, 4],
  ])('compares, for %i pages, %i bits, with a replay for each page', async (pages, bits) => {
    const esp = await counted('esp', [STACK, GLOBALS, ...downFromBase(pages)]);
    expect([esp.details.stackBits, esp.details.replays, esp.stall('replay'), esp.wrong]).toEqual([
      bits,
      pages,
      2 * pages,
      0,
    ]);
  });

  it('can replay only when the mask widens: three times for eight pages', async () => {
    expect((await counted('esp:replay=widening', [STACK, GLOBALS, ...downFromBase(8)])).details.replays).toBe(3);
  });

  it('charges each lookup at its width, and compares on every one', async () => {
    const esp = await counted('esp', [STACK, GLOBALS, ...readPages([BASE, BASE, BASE - 1, BASE, BASE])]);
    expect(esp.array('stack-tlb').narrowLookups).toEqual([
      { tagBits: 0, lookups: 4 },
      { tagBits: 1, lookups: 3 },
    ]);
    expect(esp.logic[0]).toMatchObject({ name: 'lowest-page comparator', operations: 7 });
  });

  it('as published, confuses the pages on either side of a large frame', async () => {
    const items = [STACK, GLOBALS, ...readPages([BASE, BASE - 2])];
    expect((await counted('esp:counter=steps', items)).violations).toMatchObject([
      { kind: 'wrong-frame', firstAddress: '0x7fffd000' },
    ]);
    expect((await counted('esp', items)).wrong).toBe(0);
  });

  it("keeps each thread's registers, and flushes between threads", async () => {
    const turn = (thread: number) => readPages([BASE - thread * 0x1000], { thread });
    const esp = await counted('esp', [
      STACK,
      region('stack', 0x7ef00000, 0x7f000000),
      GLOBALS,
      ...[0, 1, 0, 1].flatMap(turn),
    ]);
    expect([esp.wrong, esp.details.stackBits, esp.details.replays, esp.array('stack-tlb').misses]).toEqual([
      0, 0, 2, 4,
    ]);
  });
});

describe('the EDT-TLB', () => {
  it.each([
    [4, 2],
    [5, 3],
    [16, 4],
  ])('compares, for %i aligned pages, %i bits', async (pages, bits) => {
    const items = [STACK, region('global', 0x10000000, 0x10000000 + pages * PAGE), ...readPages(range(0x10000, pages))];
    expect(await counted('edt', items)).toMatchObject({ details: { globalBits: bits }, wrong: 0, missed: pages });
  });

  it('as published, confuses the ends of 16 KB that span five pages', async () => {
    const items = [STACK, region('global', 0x10000800, 0x10004800), read(0x10000800), read(0x100047ff)];
    expect(await counted('edt:global-pages=size', items)).toMatchObject({ details: { globalBits: 2 }, wrong: 1 });
    expect(await counted('edt', items)).toMatchObject({ details: { globalBits: 3 }, wrong: 0 });
  });
});

describe('compaction', () => {
  const cycles = [
    [0xdeadbeee, 0xdeadbeef, 0xdeadbef0, 0xffffffff],
    [0xdeadbef2, 0xdeadbef3, 0x12345678],
  ].map((each) => each.map((address) => read(address)));
  const lookups = async (keys: string, items: Item[]) =>
    (await counted(`compaction:${keys}`, items)).array('dtlb').lookups;

  it.each([
    ['none', 4, 3],
    ['intra', 2, 2],
    ['inter', 4, 1],
    ['both', 2, 1],
  ])("makes, in mode %s, %i + %i lookups of the thesis's two cycles", async (mode, first, second) => {
    expect(await lookups(`mode=${mode},ports=4`, cycles[0])).toBe(first);
    expect(await lookups(`mode=${mode},ports=4`, cycles.flat())).toBe(first + second);
  });

  it('needs a latch for each port: one alone holds the last page', async () => {
    expect(await lookups('mode=inter,ports=1', cycles.flat())).toBe(7);
  });

  it.each([
    [2, 1],
    [3, 3],
    [4, 6],
  ])('merges %i lookups of a page into one, with %i comparators', async (count, comparators) => {
    const intra = await counted('compaction:mode=intra,sides=data', readPages(new Array(count).fill(5)));
    expect([intra.array('dtlb').lookups, intra.logic[0].operations]).toEqual([1, comparators]);
  });

  it('stalls for the distinct pages beyond its ports', async () => {
    const stall = async (pages: number[]) =>
      (await counted('compaction:mode=intra', readPages(pages))).stall('data ports');
    expect([await stall([1, 1, 2, 2]), await stall([1, 2, 3, 1])]).toEqual([0, 1]);
  });

  it('clears its latches on a flush', async () => {
    expect(await counted('compaction', [...readPages([5]), { type: 'flush' }, ...readPages([5])])).toMatchObject({
      wrong: 0,
      missed: 2,
    });
  });

  it('leaves the order of age alone on a hit of a latch', async () => {
    // Port 1 latches page 2, so it stays the oldest though it is used again, and page 3 replaces it.
    const cycle = (pages: number[]) => [fetch(0), fetch(0), ...readPages(pages)];
    const items = [[1, 2], [4], [1], [2], [3], [1]].flatMap(cycle);
    const inter = await counted('compaction:mode=inter,sides=data,width=2,entries=3', [...items, ...cycle([4])]);
    expect([inter.details.removedByLatch, inter.misses.read]).toEqual([1, 4]);
  });

  it('compacts fetches, and composes with SAM', async () => {
    const items = range(0, 40).flatMap((at) => [fetch(at * 4), ...readPages([at % 2 ? BASE : 0x10000])]);
    const both = await counted('compaction:dtlb=sam', [STACK, GLOBALS, ...items]);
    expect(['itlb', 'stack-tlb', 'global-tlb'].map((name) => both.array(name).lookups)).toEqual([1, 1, 1]);
  });
});

describe('the Java TLBs', () => {
  const fetches = (pages: number[]) => pages.map((page) => fetch(page * PAGE));

  it("route the virtual machine's code by its region, and charge a cycle for a miss of the object iTLB", async () => {
    const split = await counted('j-itlb:object=1', [region('jvm', 0, 4 * PAGE), ...fetches([1, 8, 1, 9, 8, 8])]);
    expect(['jvm', 'object', 'application'].map((name) => split.array(`${name}-itlb`).lookups)).toEqual([2, 4, 3]);
    expect([split.missed, split.stall('second level'), split.notes]).toEqual([3, 3, []]);
  });

  it('take code that the run wrote for the application, when no region says', async () => {
    const split = await counted('java', [...fetches([1]), write(8 * PAGE), ...fetches([8, 8, 1])]);
    expect([split.array('jvm-itlb').lookups, split.array('object-itlb').lookups, split.notes.length]).toEqual([
      2, 2, 1,
    ]);
  });

  it('drop a page from both the read and the write TLB', async () => {
    const both = [read(PAGE), write(PAGE)];
    expect(await counted('j-dtlb', [...both, ...both, { type: 'flush', address: PAGE }, ...both])).toMatchObject({
      wrong: 0,
      missed: 4,
    });
  });
});
