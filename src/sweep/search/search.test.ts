import { expect, test } from 'vitest';
import { traceOf } from '../../../test/support/references.ts';
import { memoryHost } from '../../../test/support/sweep-host.ts';
import { type Grid, specsOf } from '../grid.ts';
import { parseGoal } from './goal-text.ts';
import { type SearchRequest, search } from './search.ts';
import { gridsOf } from './space.ts';

/** Reads that go round some pages in turn. With LRU, one entry too few makes every read miss. */
const loop = (pages: number) =>
  Array.from({ length: 3000 }, (_, at) => `0 ${((at % pages) * 4096).toString(16)}\n`).join('');
const newHost = () => memoryHost((pages) => traceOf(loop(Number(pages))));
const ENTRIES: Grid = {
  levels: ['tlb:split=false'],
  axes: [{ level: 0, key: 'entries', values: [1, 2, 4, 8, 16, 32, 64, 128, 256] }],
};

function find(goal: string, pages: number[], more: Partial<SearchRequest> = {}, host = newHost()) {
  const inputs = pages.map((count) => ({ name: `${count} pages`, file: [`${count}`] }));
  return search({ inputs, goal: parseGoal(goal), grids: [ENTRIES], ...more }, host);
}

test('finds the smallest TLB that holds a loop, also between the sizes of its grid', async () => {
  expect((await find('area,slowdown=200%', [64])).winner).toMatchObject({
    design: 'tlb:split=false,entries=64',
    misses: 64,
  });
  expect((await find('area,slowdown=200%', [90])).winner).toMatchObject({
    design: 'tlb:split=false,entries=96',
    misses: 90,
  });
});

test('says on which inputs, and under which technologies, the winner holds', async () => {
  const { checks, front } = await find('area,slowdown=200%', [2, 64]);
  expect(checks).toMatchObject([
    { input: '2 pages', holds: false, best: { design: 'tlb:split=false,entries=2' } },
    { input: '64 pages', holds: true, excess: 0 },
    { input: null, technology: 'standby', holds: true },
    { input: null, technology: 'server', holds: true },
  ]);
  for (const [at, { energyPj, slowdown }] of front.slice(1).entries())
    expect([energyPj < front[at].energyPj, slowdown > front[at].slowdown]).toEqual([true, true]);
});

test('has no winner if no design keeps the limits, and shows the nearest', async () => {
  expect(await find('energy,slowdown=0%', [8])).toMatchObject({
    winner: null,
    checks: [],
    bestOfEach: [{ meetsGoal: false, misses: 8 }],
  });
});

test('keeps to its budget, and a second search runs nothing', async () => {
  const host = newHost();
  const more = { grids: gridsOf(['tlb', 'sam']), budget: 70 };
  const first = await find('energy', [20], more, host);
  expect(await find('energy', [20], more, host)).toEqual(first);
  expect([first.tried <= 70, first.wasCutShort, host.rows]).toEqual([true, true, first.tried]);
});

test('the keys of a spec stay fixed, and every level of a chain is explored', () => {
  for (const spec of gridsOf(['sam:heap=8,page=8K']).flatMap(specsOf))
    expect(spec).toMatch(/^sam:heap=8,page=8K,(?!.*heap=)/);
  const [{ axes }] = gridsOf(['sam+tlb:ways=4']);
  expect(axes.filter(({ level }) => level === 1).map(({ key }) => key)).toEqual(['entries', 'split']);
});

test.each([
  [['tlb', 'cache'], 'of one family'],
  [['tlb:entries=3,ways=2'], 'tlb:entries=3,ways=2: '],
])('a search of %j is refused', async (specs, message) => {
  await expect(find('energy', [2], { grids: gridsOf(specs) })).rejects.toThrow(message);
});

test.each([
  ['energy', { least: 'energy' }],
  ['Least energy × delay, slowdown <= 1 %', { least: 'energy-delay', maxSlowdown: 0.01 }],
  ['edp;max-area=0.05mm²', { least: 'energy-delay', maxAreaMm2: 0.05 }],
  ['access<800ps,\u00a0delay', { least: 'delay', maxAccessNs: 0.8 }],
])('reads the goal %j', (text, goal) => {
  expect(parseGoal(text)).toEqual({ ...goal, allowViolations: false });
});

test.each([
  ['speed', 'cannot read "speed"'],
  ['energy,delay', 'twice'],
  ['energy,slowdown=1', 'must be like 1%'],
  ['energy,area=0,05', 'cannot read "05"'],
])('refuses the goal %j', (text, message) => {
  expect(() => parseGoal(text)).toThrow(message);
});
