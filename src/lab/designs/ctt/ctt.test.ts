import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { counted, generated, PAGE, range, read, readPages } from '../../../../test/support/lab.ts';
import { type Item, sourceOf } from '../../../../test/support/references.ts';
import { BatchBuilder } from '../../../trace/batch.ts';
import { FETCH, packAccess, READ } from '../../../trace/references.ts';
import { Random } from '../../arrays/random.ts';
import { countInput } from '../../count.ts';
import { dimensionOf, partition, tableIndex } from './partition.ts';

const repeat = (times: number, items: Item[]) => range(0, times).flatMap(() => items);
const profiledOn = (items: Item[]) => ({ profile: async () => sourceOf(items) });

describe("the paper's examples", () => {
  it('indexes n consecutive pages with ceil(log2 n) bits, at any alignment', () => {
    expect(dimensionOf(range(0x1236, 4))).toBe(2);
    for (const [count, bits] of [
      [1, 0],
      [2, 1],
      [5, 3],
      [9, 4],
      [16, 4],
      [17, 5],
    ]) {
      for (const first of [0, 7, 0x1fff]) expect(dimensionOf(range(first, count))).toBe(bits);
    }
  });

  it('needs 8 entries, not 64, for eight pages that take 6 bits together', () => {
    const pages = [...range(0x40, 4), ...range(0x60, 4)];
    expect(dimensionOf(pages)).toBe(6);
    expect(partition(pages, 512, 32).map(({ dimension, pages }) => [dimension, pages.length])).toEqual([
      [2, 4],
      [2, 4],
    ]);
  });

  it('merges runs of 9, 5 and 2 pages into one full 4-bit partition', () => {
    const runs = [range(0x100, 9), range(0x209, 5), range(0x30e, 2)];
    const sizes = [1, 2, 3].map((count) => partition(runs.slice(0, count).flat(), 512, 1));
    expect(sizes.map((all) => all.map(({ dimension, pages }) => [dimension, pages.length]))).toEqual([
      [[4, 9]],
      [[4, 14]],
      [[4, 16]],
    ]);
  });

  it('forms an index from offset and mask', () => {
    expect(tableIndex(0x20, 0x07, 0x1234d)).toBe(0x25);
  });
});

it('puts every page in one partition, at an index of its own', () => {
  const property = fc.property(
    fc.uniqueArray(fc.nat(300), { maxLength: 200 }),
    fc.constantFrom(1, 8, 32),
    (pages, bank) => {
      const partitions = partition(pages, 64, bank);
      expect(partitions.flatMap((each) => each.pages).sort()).toEqual(pages.toSorted());
      for (const each of partitions)
        expect(new Set(each.pages.map((page) => page % 2 ** each.dimension)).size).toBe(each.pages.length);
    },
  );
  fc.assert(property, { seed: 2 });
});

describe('the table', () => {
  const loop = repeat(10, readPages(range(0x10, 4), { pc: 0x400 }));

  it('preloads, is charged for it, and exports what it loaded', async () => {
    const ctt = await counted('ctt', loop);
    expect([ctt.missed, ctt.array('dtlb').lookups, ctt.traffic.backgroundWalks]).toEqual([0, 0, 4]);
    expect(ctt.array('table')).toMatchObject({ lookups: 40, writes: 4, copies: 16 });
    expect(ctt.stall('loading the tables')).toBe(5);
    const partitions = [
      { dimension: 2, offset: 0, mask: 3, pages: ['0x10', '0x11', '0x12', '0x13'], instructions: ['0x400'] },
    ];
    expect(ctt.hotSpots).toEqual([{ task: 0, code: ['0x400', '0x400'], references: 40, partitions }]);
  });

  it('on demand, asks the default TLB once for each entry and compares an identifier every time', async () => {
    const ctt = await counted('ctt:loading=demand', loop);
    expect([ctt.missed, ctt.array('dtlb').lookups, ctt.logic[0].operations]).toEqual([4, 4, 40]);
  });

  it.each(['preload', 'demand'])('gives wrong frames for a page that the profile did not see (%s)', async (loading) => {
    const ctt = await counted(
      `ctt:loading=${loading}`,
      [...loop, ...readPages([0x14, 0x14], { pc: 0x400 })],
      profiledOn(loop),
    );
    expect(ctt.violations).toEqual([{ kind: 'wrong-frame', structure: 'table', count: 2, firstAddress: '0x14000' }]);
  });

  it('sends an instruction that touches two partitions to the default TLB', async () => {
    const items = repeat(10, [
      ...readPages([0x10], { pc: 4 }),
      ...readPages([0x50], { pc: 8 }),
      ...readPages([0x10, 0x50], { pc: 12 }),
    ]);
    const ctt = await counted('ctt', items);
    expect([ctt.wrong, ctt.array('table').lookups, ctt.array('dtlb').lookups]).toEqual([0, 20, 20]);
  });

  it('names seven partitions, and aligns each to its size with the largest first', async () => {
    const items = range(0, 9).flatMap((at) => readPages(range(at * 0x100, 1 + at), { pc: 4 * at }));
    const [{ partitions }] = (await counted('ctt:coverage=100', items)).hotSpots ?? [];
    expect(partitions.map(({ offset, dimension }) => [offset, dimension])).toEqual([
      [0, 4],
      [16, 3],
      [24, 3],
      [32, 3],
      [40, 3],
      [48, 2],
      [52, 2],
    ]);
  });

  it('loads a mapping again when it changes', async () => {
    const ctt = await counted('ctt', [...loop, { type: 'flush', address: 0x11 * PAGE }, ...loop]);
    expect([ctt.wrong, ctt.array('table').writes]).toEqual([0, 8]);
  });

  it('keeps apart the hot-spots of tasks that run the same code, and reloads a table that they must share', async () => {
    const turns = [0, 1, 0, 1].flatMap((task): Item[] => [{ type: 'task-switch', task }, ...loop]);
    for (const [spec, writes] of [
      ['ctt', 8],
      ['ctt:entries=4,bank=4', 16],
    ] as const) {
      const ctt = await counted(spec, turns);
      expect([ctt.wrong, ctt.details.hotSpots, ctt.array('table').writes]).toEqual([0, 2, writes]);
    }
  });

  it('finds a hot-spot in each phase of a run', async () => {
    const phase = (pc: number, page: number) => repeat(3000, [read(page * PAGE, { pc })]);
    expect((await counted('ctt', [...phase(0x1000, 1), ...phase(0x9000, 2)])).details).toMatchObject({
      hotSpots: 2,
      hotSpotEntries: 2,
    });
  });

  it.each(['ctt', 'ctt:entries=8,bank=4', 'ctt:entries=8,bank=4,loading=demand'])(
    '%s counts the same from a profile of the run as from the run',
    async (spec) => {
      const random = new Random(4);
      const phases = range(0, 12).flatMap((phase) =>
        range(0, 2500).map(() => {
          const site = random.below(5);
          const page = (phase % 3) * 0x40 + (site === 4 ? random.below(900) : random.below(6));
          return read(page * PAGE, { pc: (phase % 3) * 0x4000 + site * 2 });
        }),
      );
      const [own, profiled] = [await counted(spec, phases), await counted(spec, phases, profiledOn(phases))];
      expect([own.wrong, own.details.hotSpotEntries]).toEqual([0, 12]);
      expect([profiled.structures, profiled.details, profiled.wrong]).toEqual([own.structures, own.details, 0]);
    },
  );

  it('compiles again when a long run outgrows its tables, and is never wrong meanwhile', async () => {
    const growing = generated(4e6, (at) => (at % (at < 1.5e6 ? 4 : 8)) * PAGE);
    const [{ violations, hotSpots, structures }] = (await countInput(growing, { designs: ['ctt'] })).designs;
    expect([violations, hotSpots?.[0].partitions[0].dimension]).toEqual([[], 3]);
    // Half of the lookups go to the new pages, from the 1.5 millionth until the review at the second 2^20.
    expect(structures.find(({ name }) => name === 'dtlb')?.lookups).toBe((2 * 2 ** 20 - 1.5e6) / 2);
  });
});

it.each([
  ['its reads', 2.3e6, 1],
  ['all its references', 4.3e6, 7],
])('counts the same wherever batches end, when %s end the preview', async (_, length, stride) => {
  const inBatchesOf = async (size) => {
    const play = async (sink) => {
      const output = new BatchBuilder(sink);
      for (let at = 0; at < length; at++) {
        // One load drifts from page to page, so the tables show where a profile ended. The others are known hits.
        const site = Math.imul(at, 0x9e3779b1) >>> 28;
        const page = (site << 8) + (site === 0 ? at >> 16 : 0);
        if (at % stride === 0) output.add(page * PAGE, 0, packAccess(READ, 4), site * 4, 0);
        else output.add(0, 0, packAccess(FETCH, 4), 0, 0);
        if (output.batch.length === size) output.flush();
      }
      output.flush();
    };
    return (await countInput({ name: 'drift', play }, { designs: ['ctt'] })).designs;
  };
  expect(await inBatchesOf(3001)).toEqual(await inBatchesOf(8192));
});
