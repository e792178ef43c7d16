// Chains of levels. Every expected value is worked out by hand, or by the plain simulation here.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { counted, fetch, PAGE, range, read, readPages, write } from '../../../test/support/lab.ts';
import { type Item, sourceOf } from '../../../test/support/references.ts';
import { interleave } from '../../trace/interleave.ts';
import { Random } from '../arrays/random.ts';
import { checkDesign, countInput } from '../count.ts';
import { defineDesign } from '../design.ts';
import { levelsOf, total } from '../result.ts';
import { study } from '../study.ts';
import { designKey } from './chain.ts';
import { SYSTEMS } from './named.ts';
import { physicalLow } from './physical.ts';
import { readSystem } from './system-file.ts';

const totals = (counts) => levelsOf(counts).map(({ lookups, misses }) => [total(lookups), total(misses)]);
const HIGH = 0x7f00_0000_0000;
const MEGA = 2 ** 20;

function randomTrace(seed: number, span: number): Item[] {
  const random = new Random(seed);
  let address = 0;
  return range(0, 1500).map((): Item => {
    address = random.below(4) === 0 ? random.below(span) : address + random.below(4);
    if (random.below(150) === 0)
      return { type: 'cache', action: random.below(2) ? 'invalidate' : 'copy-back', address };
    if (random.below(400) === 0) return { type: 'task-switch', task: random.below(2) };
    return [fetch, read, write][random.below(3)](address, {
      size: 1 + random.below(random.below(9) ? 4 : 40),
      pc: random.below(5),
    });
  });
}

describe('a chain', () => {
  it('gives each level what the one before missed', async () => {
    const counts = await counted('tlb:entries=1+tlb:entries=2,cycles=5', readPages([1, 1, 2, 1, 3, 2]));
    expect(totals(counts)).toEqual([
      [6, 5],
      [5, 4],
    ]);
    expect([counts.missed, counts.traffic.walks, counts.stall('l2-tlb')]).toEqual([4, 4, 25]);
  });

  it('of two TLBs counts as the second level of one does', async () => {
    const items = randomTrace(1, 40 * PAGE);
    const chain = await counted('tlb:entries=4+tlb:entries=16,ways=4,split=false', items);
    expect(chain.misses).toEqual((await counted('tlb:entries=4,l2-entries=16', items)).misses);
  });

  it('takes the misses of a design that uses no array of ours', async () => {
    const build = (_, hardware) => ({
      stream: { blockBytes: PAGE, fold: 'sides' },
      run(rows) {
        for (let row = 0; row < rows.length; row++) if (rows.low[row] % 2) hardware.walk(rows.kind[row]);
      },
    });
    const ownDesigns = [defineDesign({ name: 'odd+', title: '', family: 'tlb', parameters: {}, build })];
    expect(totals(await counted('odd++tlb', readPages([1, 2, 3, 2, 1]), { ownDesigns }))).toEqual([
      [5, 3],
      [3, 2],
    ]);
  });

  it('counts the same by every route: through the sieve, from a stream, and one reference at a time', async () => {
    const cache = fc
      .tuple(
        fc.constantFrom(4, 12, 32),
        fc.constantFrom(1, 2, 4),
        fc.constantFrom(4, 16),
        fc.boolean(),
        fc.boolean(),
        fc.constantFrom('back', 'through'),
        fc.constantFrom('lru', 'fifo', 'plru', 'random'),
      )
      .map(
        ([entries, ways, line, split, allocate, write, policy]) =>
          `cache:entries=${entries},ways=${ways},line=${line},split=${split},allocate=${allocate},write=${write},policy=${policy}+cache:entries=16`,
      );
    const tlb = fc
      .constantFrom(
        'sam:heap=4',
        'ctt:tlb-entries=4,entries=32',
        'tlb:entries=8,policy=plru',
        'tlb:entries=8,ways=2,split=false',
        'banked:page=4096,entries=4',
      )
      .map((first) => `${first}+tlb:entries=8,split=false+walker`);
    const property = fc.asyncProperty(fc.integer({ min: 1 }), fc.oneof(cache, cache, tlb), async (seed, spec) => {
      const items = randomTrace(seed, spec.startsWith('cache') ? 400 : 14 * PAGE);
      const [fast, plain] = [await counted(spec, items), await counted(spec, items, { by: ['task'] })];
      for (const key of ['lookups', 'misses', 'traffic', 'structures', 'stalls']) expect(fast[key]).toEqual(plain[key]);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it.each([
    ['cache+tlb', 'tlb cannot follow cache'],
    ['walker', 'a walker must follow a TLB'],
    ['tlb+memory', 'memory must follow a cache'],
    ['tlb+', 'a level is missing'],
    ['tlb:entries=4+tbl', 'unknown design "tbl"'],
    ['snoop+cache', 'only TLBs can be chained'],
    ['embedded:entries=4', 'a system has no keys'],
    ['tlb:entries=12,policy=plru', 'a power of two of ways'],
  ])('%s is refused', (spec, cause) => expect(() => checkDesign(spec)).toThrow(cause));

  it('has a key that ignores new keys at their defaults, and tells chains apart', () => {
    expect(designKey('cache:write=back,entries=64')).toBe(
      'cache:{"entries":64,"ways":1,"line":32,"policy":"lru","split":true,"ports":1,"seed":1}',
    );
    expect(
      new Set(['cache', 'cache:write=through', 'cache+cache', 'cache+cache:ways=2'].map((spec) => designKey(spec)))
        .size,
    ).toBe(4);
  });

  it('may be a named system, or come from a file that says where it is wrong', () => {
    for (const { name, levels } of SYSTEMS) expect(checkDesign(name).levels).toHaveLength(levels.length);
    const system = readSystem('a/My board.yaml', 'levels:\n  - sam\n  - { design: cache:ways=2, split: false }');
    expect(system).toMatchObject({ name: 'my-board', levels: ['sam', 'cache:ways=2,split=false'] });
    expect(() => readSystem('b.yaml', 'levels:\n  - sam\n  - { design: cache, size: 4 }')).toThrow(
      /b.yaml:3.*unknown key "size"/,
    );
  });
});

describe('a TLB', () => {
  it('replaces by a tree under pseudo-LRU', async () => {
    // After 1 2 3 4 1 the root points to the right half and that to 3, though 2 is older.
    const items = readPages([1, 2, 3, 4, 1, 5, 2]);
    expect([
      (await counted('tlb:entries=4,policy=plru', items)).missed,
      (await counted('tlb:entries=4', items)).missed,
    ]).toEqual([5, 6]);
  });

  it('may have another shape for fetches, and read its ways in sequence', async () => {
    const { array } = await counted('tlb:entries=64,ways=4,fetch-entries=8,fetch-ways=8,access=sequential', []);
    expect([array('itlb').shape, array('dtlb').shape]).toMatchObject([
      { kind: 'cam', entries: 8 },
      { entries: 64, ways: 4, access: 'sequential' },
    ]);
  });

  it.each(['tlb', 'sam', 'esp-edt', 'java', 'compaction', 'size-tag'])(
    '%s keeps tasks apart with ASIDs',
    async (name) => {
      const turns = [0, 1, 0, 1].flatMap((task): Item[] => [{ type: 'task-switch', task }, fetch(PAGE)]);
      expect(await counted(`${name}:asid-bits=1`, turns)).toMatchObject({ missed: 2, wrong: 0 });
    },
  );

  it('drops a large page when any part of it is flushed', async () => {
    const items: Item[] = [read(0), read(PAGE), { type: 'flush', address: MEGA }, read(2 * PAGE)];
    const pageSizes = [{ start: 0, end: 2 * MEGA, pageBytes: 2 * MEGA }];
    expect(await counted('tlb', items, { pageSizes })).toMatchObject({ missed: 2, wrong: 0 });
  });
});

describe('the walker', () => {
  // The same last table; then another last table; another third-level entry; another root entry.
  const items = [0, PAGE, 2 * MEGA, 1024 * MEGA, 2 ** 39].map((offset) => read(HIGH + offset));

  it.each([
    ['tlb+walker', 4 + 1 + 2 + 3 + 4],
    ['tlb+walker:l2=0,l3=0,l4=0', 5 * 4],
    ['tlb+walker:bits=57', 5 + 1 + 2 + 3 + 4],
    ['tlb:page=2M+walker', 3 + 1 + 2 + 3],
  ])('%s reads %i entries', async (spec, reads) => {
    expect((await counted(spec, items)).traffic.walkReads).toBe(reads);
  });

  it('has two levels for 32 bits, and starts from the root after a flush', async () => {
    const counts = await counted('tlb+walker', [
      ...readPages([1, 2]),
      { type: 'flush', address: PAGE },
      ...readPages([1]),
    ]);
    expect(counts.traffic.walkReads).toBe(2 + 1 + 2);
  });

  it('reads through the data cache, where neighbouring entries share a line', async () => {
    const counts = await counted('tlb+walker+cache:entries=64,ways=64+memory:cycles=100', readPages([0, 1, 8]));
    // Four entries in three lines of eight, and three lines of data.
    expect(totals(counts)).toEqual([
      [3, 3],
      [3, 1],
      [7, 6],
      [6, 0],
    ]);
    expect([counts.traffic.walkReads, counts.traffic.memoryBytes, counts.stall('memory')]).toEqual([0, 6 * 32, 600]);
  });
});

describe('a cache', () => {
  it.each([
    // Fill A; fill B and write A back; fill A.
    ['', [3, 3], 4],
    // And the store goes on at once instead.
    [',write=through', [3, 3], 4],
    // The store goes round; fill B; fill A.
    [',allocate=false', [3, 3], 3],
    // Each read also fetches the next line, which replaces its own.
    [',prefetch=always', [3, 3], 6],
  ])('of one line%s sends on what Dinero does', async (keys, first, sent) => {
    const levels = totals(await counted(`cache:entries=1${keys}+cache`, [write(0), read(0x100), read(0)]));
    expect([levels[0], levels[1][0]]).toEqual([first, sent]);
  });

  it('makes the processor wait only for demand fills', async () => {
    const counts = await counted(
      'cache:prefetch=tagged+memory:cycles=10',
      range(0, 4).map((line) => read(32 * line)),
    );
    expect([counts.stall('memory'), counts.traffic.memoryBytes, counts.details]).toEqual([
      10,
      160,
      { prefetches: 4, usedPrefetches: 3 },
    ]);
  });

  it('by physical address, scatters pages and never joins two', async () => {
    expect(new Set(range(0, 4096).map((page) => physicalLow(page << 20, 7, 1, 20))).size).toBe(4096);
    const items = range(0, 20).map((turn) => read((turn % 2) * MEGA));
    expect([
      (await counted('cache:entries=32K', items)).missed,
      (await counted('cache:entries=32K,index=physical', items)).missed,
    ]).toEqual([20, 2]);
  });
});

describe('cores', () => {
  const together = (...inputs: Item[][]) =>
    interleave(
      inputs.map((items) => sourceOf(items)),
      { as: 'cores' },
    );

  it('have their own first level, and may share the second', async () => {
    const designs = ['tlb+tlb', 'tlb+tlb:shared=true', 'tlb:shared=true'];
    const counts = await countInput(together(readPages([1, 1]), readPages([1, 1])), { designs });
    expect(counts.designs.map(totals)).toEqual([
      [
        [4, 2],
        [2, 2],
      ],
      [
        [4, 2],
        [2, 1],
      ],
      [[4, 1]],
    ]);
    expect(counts.designs[1].structures.map(({ copies }) => copies)).toEqual([2, 2, 1, 1]);
  });

  it('all drop a page that one of them unmaps, and the others are interrupted', async () => {
    const all = [0, 1, 2].flatMap((thread) => readPages([1, 2], { thread }));
    const costs = { 'shootdown-cycles': 100, 'walk-cycles': 1 };
    const { results } = await study([sourceOf([...all, { type: 'flush', address: PAGE }, ...all])], {
      designs: ['tlb'],
      cores: 4,
      costs,
    });
    expect(results[0]).toMatchObject({
      misses: 9,
      violations: 0,
      stallCycles: 209,
      counts: { traffic: { shootdowns: 2 } },
    });
  });

  it('lose a line that another writes, and write back one that another reads', async () => {
    const items = [read(0), write(0, { thread: 1 }), read(0), read(0)];
    expect(await counted('cache', items, { cores: 2 })).toMatchObject({
      missed: 3,
      traffic: { writeBacks: 1 },
      details: { invalidations: 1 },
    });
  });
});
