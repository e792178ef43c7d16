import { expect, test } from 'vitest';
import { answersTo } from './goal.ts';
import type { Goal } from './schema.ts';

const row = (input: string, design: string, energyPj: number, slowdown: number, violations = 0) =>
  ({
    input,
    design,
    energyPj,
    slowdown,
    violations,
    family: 'tlb',
    misses: 0,
    areaMm2: 100 / energyPj,
    accessNs: energyPj / 10,
    delayNs: 1 + 100 * slowdown,
  }) as const;

const ROWS = [
  ...[row('a', 'large', 50, 0), row('b', 'large', 50, 0)],
  ...[row('a', 'medium', 30, 0.01), row('b', 'medium', 40, 0.002)],
  ...[row('a', 'small', 10, 0.001), row('b', 'small', 20, 0.05)],
  ...[row('a', 'unsafe', 25, 0), row('b', 'unsafe', 1, 0, 3)],
  row('b', 'failed on a', 35, 0),
];

const answers = (goal: Partial<Goal>) =>
  answersTo({ least: 'energy', allowViolations: false, ...goal }, ROWS).map(({ best }) => best?.design);

test.each<[Partial<Goal>, (string | undefined)[]]>([
  [{}, ['small', 'small', 'small']],
  [{ maxSlowdown: 0.01 }, ['medium', 'small', 'failed on a']],
  [{ maxSlowdown: 0.01, allowViolations: true }, ['unsafe', 'small', 'unsafe']],
  [{ least: 'slowdown' }, ['large', 'unsafe', 'failed on a']],
  [{ least: 'delay', maxAccessNs: 4 }, ['medium', 'unsafe', 'failed on a']],
  // Over both, 30 x 7.1 for the small, 70 x 3.2 for the medium and 100 x 2 for the large.
  [{ least: 'energy-delay' }, ['large', 'small', 'failed on a']],
  [{ maxAreaMm2: 1 }, [undefined, undefined, undefined]],
])('%j is answered over all inputs, then for each', (goal, expected) => {
  expect(answers(goal)).toEqual(expected);
});

test('families are not compared with each other', () => {
  const rows = [row('a', 'tlb', 50, 0), { ...row('a', 'cache', 1, 0), family: 'cache' as const }];
  const found = answersTo({ least: 'energy', allowViolations: false }, rows);
  expect(found.map(({ family, best }) => [family, best?.design])).toEqual([
    ['tlb', 'tlb'],
    ['cache', 'cache'],
  ]);
});
