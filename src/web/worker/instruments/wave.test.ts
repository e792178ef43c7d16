import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Wave } from './wave.ts';

const KEPT = 5;

test('a line agrees with a plain list of its edges wherever it claims to know, through rewinds and new courses', () => {
  const action = fc.oneof(
    { weight: 6, arbitrary: fc.record({ wait: fc.integer({ min: 1, max: 9 }) }) },
    { weight: 1, arbitrary: fc.record({ back: fc.nat(14) }) },
  );
  fc.assert(
    fc.property(fc.array(action, { maxLength: 80, size: 'max' }), (actions) => {
      const edges: number[] = [];
      const wave = new Wave('P', true, 0, 0, () => edges.length, KEPT);
      for (const each of actions) {
        if ('wait' in each) {
          edges.push((edges.at(-1) ?? 0) + each.wait);
          wave.record(edges.length & 1, edges[edges.length - 1], edges.length);
        } else {
          edges.length = Math.max(edges.length - each.back, 0);
          wave.forgetUpcoming(edges.at(-1) ?? 0, edges.length & 1);
        }
        const now = edges.at(-1) ?? 0;
        expect(wave.knownFrom).toBeLessThanOrEqual(now);
        expect(wave.edges(wave.knownFrom, now)).toEqual(edges.filter((cycle) => cycle > wave.knownFrom));
        expect(wave.levelAt(wave.knownFrom)).toBe(edges.filter((cycle) => cycle <= wave.knownFrom).length & 1);
      }
    }),
    { seed: 20, numRuns: 60 },
  );
});

function waveOf(edges: number[]): Wave {
  const wave = new Wave('P', true, 0, 0, () => Infinity);
  for (const [index, cycle] of edges.entries()) wave.record((index + 1) & 1, cycle, index + 1);
  return wave;
}

test('a sketch is small, ends at the right level, and leaves out no edge that is a column from all it draws', () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: 1000 }), { maxLength: 300, size: 'max' }), (cycles) => {
      const drawn = waveOf(cycles.sort((a, b) => a - b)).sketch(0, 1000, 20);
      expect(drawn.length).toBeLessThanOrEqual(60);
      expect(drawn.length & 1).toBe(cycles.length & 1);
      expect(cycles.filter((cycle) => drawn.every((near) => Math.abs(near - cycle) > 50))).toEqual([]);
    }),
    { seed: 20, numRuns: 60 },
  );
});

test('period and duty count whole periods, from rise to rise', () => {
  // High from 10 to 13, 20 to 23, 40 to 49, and from 60.
  const wave = waveOf([10, 13, 20, 23, 40, 49, 60]);
  expect(wave.measure(11, 60)).toEqual({ edges: 6, period: { mean: 20, least: 20, most: 20, duty: 12 / 40 } });
  expect(wave.measure(10, 59).period).toEqual({ mean: 15, least: 10, most: 20, duty: 6 / 30 });
  expect(wave.measure(11, 39)).toEqual({ edges: 3 });
  expect([wave.edgeBeside(20, 1), wave.edgeBeside(20, -1), wave.edgeBeside(10, -1)]).toEqual([23, 13, undefined]);
});
