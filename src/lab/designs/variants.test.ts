// The papers' lesser variants, on traces worked by hand.
import { expect, test } from 'vitest';
import { counted, fetch, PAGE, range, read, readPages, region, write } from '../../../test/support/lab.ts';
import { type Item, sourceOf } from '../../../test/support/references.ts';
import { countInput } from '../count.ts';

const LARGE = 16 * PAGE;
const STACK = region('stack', 90 * PAGE, 100 * PAGE);

test('ctt binds only as many instructions as its table of PCs holds, and searches that table for all', async () => {
  const items = range(0, 10).flatMap(() => [...readPages([1, 1], { pc: 4 }), read(2 * PAGE, { pc: 8 })]);
  const ctt = await counted('ctt:sites=1', items);
  expect([ctt.details.tableHits, ctt.array('site-table')]).toMatchObject([20, { lookups: 30, misses: 10, writes: 1 }]);
});

test("ctt's heap partition takes pages that no profile saw, until the heap outgrows it", async () => {
  const trace = (pages: number[]) => [STACK, ...readPages(pages, { pc: 4 })];
  const profile = async () => sourceOf(trace([16]));
  const fitting = await counted('ctt:heap=4', trace([16, 17, 18, 19, 17]), { profile });
  expect(fitting).toMatchObject({ missed: 0, wrong: 0, traffic: { backgroundWalks: 4 } });
  expect((await counted('ctt:heap=4', trace([16, 20]), { profile })).wrong).toBe(1);
  expect((await counted('ctt', trace([16, 17]), { profile })).wrong).toBe(1);
});

test('esp counts accesses by the width of its mask', async () => {
  const { details } = await counted('esp', [STACK, ...readPages([99, 99, 98, 99, 98, 96, 99])]);
  expect(details).toMatchObject({ accessesWith0Bits: 2, accessesWith1Bits: 3, accessesWith2Bits: 2 });
});

test('a thread that migrates finds its stack only if that was written back eagerly', async () => {
  const items = [write(0, { viaStack: true }), read(0, { viaStack: true })];
  const eager = await counted('ssp:stack=all,migrate=1', items);
  expect(eager).toMatchObject({ wrong: 0, missed: 2, details: { migrations: 1, eagerWriteBacks: 1 } });
  expect((await counted('ssp:stack=all,migrate=1,eager=false', items)).wrong).toBe(1);
});

test("a miss probes the other socket, and a shared cache's eviction only its own cores", async () => {
  // Seventeen lines of one set: 17 misses probe three cores each, and the last evicts a line.
  const items = range(0, 17).map((line) => read(line * 65536));
  expect((await counted('snoop:l2=64K', items)).details.dcacheProbes).toBe(17 * 3 + 4);
  expect((await counted('snoop:l2=64K,sockets=2', items)).details).toMatchObject({
    dcacheProbes: 17 * 3 + 2,
    socketProbes: 17,
  });
});

test('each region has a miss curve', async () => {
  const items = [STACK, region('global', 0, PAGE), ...readPages([99, 5, 98, 5, 99, 5])];
  const { analyses } = (await countInput(sourceOf(items), { designs: ['tlb'], analyses: ['miss-curve'] })).summary;
  expect(analyses.regionMissCurves?.map(({ region, misses }) => [region, misses])).toEqual([
    ['stack', [3, 2]],
    ['global', []],
    ['heap', [1]],
  ]);
});

test("the thesis's machine waits for its TLBs, its second level and its memory", async () => {
  const machine = await counted('sam-machine', [STACK, read(99 * PAGE), read(99 * PAGE + 32), read(99 * PAGE)]);
  expect([machine.traffic.walks, machine.stall('l2-cache'), machine.stall('memory')]).toEqual([1, 2 * 6, 2 * 150]);
});

test('a bank that is tagged by frame is lost when its task resumes in another', async () => {
  const turn = (task: number, page: number): Item[] => [{ type: 'task-switch', task }, fetch(page * PAGE), read(0)];
  const items = [...turn(0, 1), ...turn(1, 1), ...turn(0, 2), ...turn(1, 1)];
  const misses = async (tag: string) => (await counted(`banked:page=4K,prefetch=none,tag=${tag}`, items)).missed;
  expect([await misses('task'), await misses('frame')]).toEqual([5, 6]);
});

test.each([
  ['decode=fill', [0, 2]],
  // The four lookups find 0, 1, 1 and 2 large entries.
  ['decode=lookup', [0, 4]],
  ['encoding=mask', []],
])('size-tag:%s charges its decoders for %o', async (keys, operations) => {
  const pageSizes = [{ start: 0, end: 2 * LARGE, pageBytes: LARGE }];
  const { logic } = await counted(`size-tag:${keys}`, readPages([0, 1, 16, 17]), { pageSizes });
  expect(logic.map((each) => each.operations)).toEqual(operations);
});

test('preferred-size may keep code and data apart', async () => {
  const items = [fetch(0), read(256 * PAGE), fetch(0)];
  const misses = async (split: boolean) => (await counted(`preferred-size:entries=1,split=${split}`, items)).missed;
  expect([await misses(false), await misses(true)]).toEqual([3, 2]);
});

test('preferred-size may prefer another size for each task', async () => {
  const items: Item[] = [
    { type: 'page-sizes', ranges: [{ start: 0, end: 2 * LARGE, pageBytes: LARGE }], task: 1 },
    ...[0, 1].flatMap((task): Item[] => [{ type: 'task-switch', task }, ...readPages([0, 16, 0])]),
  ];
  const misses = async (each: boolean) => (await counted(`preferred-size:entries=1,per-task=${each}`, items)).missed;
  expect([await misses(false), await misses(true)]).toEqual([5, 4]);
});
