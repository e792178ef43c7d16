import { describe, expect, it } from 'vitest';
import { counted, fetch, range, read, region, write } from '../../../../test/support/lab.ts';
import { type Item, sourceOf } from '../../../../test/support/references.ts';
import { Random } from '../../arrays/random.ts';
import { PROBED } from './protocol.ts';
import { bloomIndices } from './ssp.ts';

const OTHER = { thread: 1 };
const REGIONS = [region('stack', 0x70000000, 0x70010000), region('global', 0, 1)];
const probes = async (spec: string, items: Item[]) => {
  const { icacheProbes, dcacheProbes } = (await counted(spec, [...REGIONS, ...items])).details;
  return [icacheProbes, dcacheProbes];
};

describe('probing everything', () => {
  it("probes the units of the thesis's table", () => {
    const data = ['dcache', 'load-store buffer', 'miss buffers'];
    expect(PROBED).toEqual({
      own: { self: [], others: ['icache', ...data] },
      read: { self: [], others: ['icache', ...data] },
      fetch: { self: data, others: data },
      evict: { self: ['dcache', 'miss buffers'], others: ['dcache', 'miss buffers'] },
      store: { self: ['icache'], others: [] },
    });
  });

  it('counts them on four cores', async () => {
    expect(await probes('snoop', [read(64)])).toEqual([3, 3]);
    expect(await probes('snoop', [write(64), write(64)])).toEqual([5, 3]);
    expect(await probes('snoop', [fetch(64)])).toEqual([0, 4]);
    const oneSet = range(0, 17).map((at) => read(at * 4096));
    expect(await probes('snoop:l2=64K', oneSet)).toEqual([51, 51 + 4]);
  });

  it('writes an exclusive line silently, and asks for a shared one', async () => {
    expect(await probes('snoop:cores=2', [read(64), write(64)])).toEqual([2, 1]);
    const shared = await counted('snoop:cores=2', [read(64), read(64, OTHER), write(64), read(64, OTHER)]);
    expect([
      shared.details.dcacheProbes,
      shared.details.neededProbes,
      shared.missed,
      shared.traffic.writeBacks,
    ]).toEqual([4, 3, 3, 1]);
  });
});

describe('the Selective Snoop Probe', () => {
  it('hashes as the thesis does', () => {
    expect(bloomIndices(0x12345678 >>> 6, 9)).toEqual([0x159, 0x068, 0x101]);
    expect(bloomIndices(0x12345278 >>> 6, 9)).toEqual([0x149, 0x068, 0x133]);
  });

  it('probes an owner for a read, and any holder for a write', async () => {
    const readers = [0, 1, 2].map((thread) => read(64, { thread }));
    expect(await probes('ssp', readers)).toEqual([0, 1]);
    expect(await probes('ssp', [...readers, write(64, { thread: 3 })])).toEqual([0, 4]);
  });

  it('forgets a line that is evicted or invalidated', async () => {
    expect(await probes('ssp:size=64,ways=1', [read(64), read(128), write(64, OTHER)])).toEqual([0, 0]);
    expect(await probes('ssp', [read(64), write(64, OTHER), write(64, { thread: 2 })])).toEqual([0, 2]);
  });

  it('probes an instruction cache only for a line that it holds', async () => {
    expect(await probes('ssp', [fetch(64), write(128), write(64)])).toEqual([1, 0]);
  });

  it.each([
    ['another thread reads a stack line', [write(0x70000040, { viaStack: true }), read(0x70000040, OTHER)]],
    ['the owner reads what another thread wrote', [write(0x70001000), write(0x70000040, OTHER), read(0x70000040)]],
  ])('as published, misses a snoop when %s', async (_, items) => {
    expect((await counted('ssp:stack=all', [...REGIONS, ...items])).violations).toMatchObject([
      { kind: 'missed-snoop', count: 1 },
    ]);
    expect((await counted('ssp', [...REGIONS, ...items])).wrong).toBe(0);
  });

  it('with 9-bit counters that wrap, hides a whole aligned 32 KB block', async () => {
    const items = [...REGIONS, ...range(0, 512).map((line) => write(0x8000 + line * 64)), read(0x8000, OTHER)];
    const wrong = async (keys: string) => (await counted(`ssp:${keys}`, items)).wrong;
    expect([await wrong('counter-bits=9,stick=no'), await wrong('counter-bits=9'), await wrong('stick=no')]).toEqual([
      1, 0, 0,
    ]);
  });
});

describe('the Essential Snoop Probe', () => {
  const own = [write(0x1000, { pc: 4 }), write(0x2000, { pc: 4, ...OTHER })];

  it('marks instructions whose lines are all private, and says that this is a bound', async () => {
    expect(await probes('essential', own)).toEqual([0, 0]);
    expect((await counted('essential', own)).notes.join()).toMatch(/upper bound/);
  });

  it('does not mark one whose private variable shares a line', async () => {
    expect(await probes('essential', [...own, write(0x1008, { pc: 8, ...OTHER })])).toEqual([0, 9]);
  });

  it('misses snoops when the run shares what its profile did not', async () => {
    const run = [...own, write(0x1000, { pc: 4, ...OTHER })];
    expect((await counted('essential', run, { profile: async () => sourceOf(own) })).wrong).toBe(1);
  });

  it('probes instruction caches when the bit is set, and must if code is modified', async () => {
    const items = [fetch(0x1000), write(0x1000)];
    expect(await counted('essential', items)).toMatchObject({ wrong: 0, details: { icacheProbes: 1 } });
    expect(await counted('essential:smc=clear', items)).toMatchObject({ wrong: 1, details: { icacheProbes: 0 } });
  });
});

it('RegionScout probes only cores that cache part of the region', async () => {
  expect(await probes('region-scout', [read(0x2000), read(0x2040), read(0x4000, OTHER)])).toEqual([0, 0]);
  expect(await probes('region-scout', [read(0x2000), read(0x2040, OTHER), read(0x2080)])).toEqual([2, 2]);
});

it.each(range(1, 4))(
  'safe filters send every needed probe and no extra one, under random sharing with seed %i',
  async (seed) => {
    const random = new Random(seed);
    const items = range(0, 4000).map(() => {
      const address = (random.below(2) ? 0x70000000 : 0) + random.below(6) * 8192 + random.below(12) * 64;
      return [fetch, read, write][random.below(3)](address, {
        thread: random.below(5),
        pc: address & 0xffff,
        viaStack: address > 0xffffff,
      });
    });
    const run = (spec: string) => counted(`${spec}size=1024,ways=2,cores=3`, [...REGIONS, ...items]);
    const all = await run('snoop:');
    for (const spec of ['ssp:', 'ssp:counters=4,counter-bits=2,', 'essential:', 'region-scout:counters=4,table=2,']) {
      const { wrong, misses, details } = await run(spec);
      expect([wrong, misses, details.neededProbes]).toEqual([0, all.misses, all.details.neededProbes]);
      expect(details.dcacheProbes).toBeLessThanOrEqual(all.details.dcacheProbes);
    }
  },
);
