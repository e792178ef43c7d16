import fc from 'fast-check';
import { expect, test } from 'vitest';
import { collect, type Item, reference, sourceOf } from '../../test/support/references.ts';
import { interleave } from './interleave.ts';
import { FETCH, packAccess, READ, type ReferenceSource } from './references.ts';

const fetch = (address: number, task = 0) => reference(packAccess(FETCH, 4), address, 0, task);
const read = (address: number, task = 0) => reference(packAccess(READ, 4), address, 0, task);
const switchTo = (task: number): Item => ({ type: 'task-switch', task });

test('tasks switch between instructions, and the last runs on alone', async () => {
  const a = sourceOf([fetch(1), fetch(2), read(3), fetch(4), fetch(5), fetch(6), fetch(7), fetch(8)]);
  const b = sourceOf([read(11), read(12), read(13)]);
  expect(await collect(interleave([a, b], { as: 'tasks', quantum: 2 }))).toEqual([
    ...[fetch(1), fetch(2), read(3), switchTo(1), read(11, 1), read(12, 1)],
    ...[switchTo(0), fetch(4), fetch(5), switchTo(1), read(13, 1)],
    ...[switchTo(0), fetch(6), fetch(7), fetch(8)],
  ]);
});

test('cores alternate with no switch, and every thread has a core of its own', async () => {
  const a = sourceOf([fetch(1), read(2), fetch(3, 1)]);
  const b = sourceOf([fetch(11), fetch(12)]);
  const expected = [fetch(1), read(2), fetch(11, 1), fetch(3, 2), fetch(12, 1)];
  expect(await collect(interleave([a, b], { as: 'cores' }))).toEqual(expected);
});

test("a task's events concern that task, and clocks add up", async () => {
  const regions: Item = { type: 'regions', regions: [], origin: 'image' };
  const a = sourceOf([fetch(1), { type: 'clock', instructions: 1, cycles: 3 }]);
  const b = sourceOf([
    regions,
    fetch(2),
    { type: 'flush' },
    switchTo(9),
    fetch(3, 9),
    { type: 'clock', instructions: 2, cycles: 4 },
  ]);
  expect(await collect(interleave([a, b], { as: 'tasks' }))).toEqual([
    ...[fetch(1), { type: 'clock', instructions: 1, cycles: 3 }, { ...regions, task: 1 }, switchTo(1), fetch(2, 1)],
    ...[{ type: 'flush', task: 1 }, switchTo(2), fetch(3, 2), { type: 'clock', instructions: 3, cycles: 7 }],
  ]);
});

test('the order is round robin however the sources slice their work', async () => {
  const shapes = fc.array(fc.record({ length: fc.nat(30), slice: fc.integer({ min: 1, max: 9 }) }), { maxLength: 4 });
  const property = fc.asyncProperty(shapes, fc.integer({ min: 1, max: 7 }), async (lanes, quantum) => {
    const lists = lanes.map(({ length }) => Array.from({ length }, (_, index) => index));
    const sources = lists.map((list, lane) =>
      sourceOf(
        list.map((address) => fetch(address)),
        lanes[lane].slice,
      ),
    );
    const expected: Item[] = [];
    while (lists.some((list) => list.length > 0)) {
      expected.push(...lists.flatMap((list, core) => list.splice(0, quantum).map((address) => fetch(address, core))));
    }
    expect(await collect(interleave(sources, { as: 'cores', quantum }))).toEqual(expected);
  });
  await fc.assert(property, { seed: 4 });
});

test('an endless source is held back, and stopped when another fails', async () => {
  let slices = 0;
  let closed = false;
  const endless: ReferenceSource = {
    name: 'endless',
    async play(sink) {
      try {
        for (;;) {
          slices++;
          await sourceOf([fetch(1)], 1).play(sink);
        }
      } finally {
        closed = true;
      }
    },
  };
  const failing: ReferenceSource = {
    name: 'failing',
    async play(sink) {
      await sourceOf([fetch(1), fetch(2), fetch(3)], 1).play(sink);
      throw new Error('cut short');
    },
  };
  await expect(collect(interleave([endless, failing], { as: 'cores' }))).rejects.toThrow('cut short');
  expect({ slices, closed }).toEqual({ slices: 4, closed: true });
});
