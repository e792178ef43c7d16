import type { Study, StudyResult } from '../lab/result.ts';
import { groupBy } from './groups.ts';
import type { Answer, Standing } from './results.ts';
import type { Goal } from './schema.ts';

export type Row = Standing & Pick<StudyResult, 'input' | 'family'>;

/** What a goal makes least. */
export const OBJECTIVES = {
  energy: ({ energyPj }) => energyPj,
  delay: ({ delayNs }) => delayNs,
  'energy-delay': ({ energyPj, delayNs }) => energyPj * delayNs,
  slowdown: ({ slowdown }) => slowdown,
  area: ({ areaMm2 }) => areaMm2,
  misses: ({ misses }) => misses,
} satisfies Record<string, (standing: Standing) => number>;

export function rowsOf({ inputs, results, costs }: Study): Row[] {
  const cycles = new Map(inputs.map(({ input, cycles }) => [input, cycles]));
  const cycleNs = 1000 / Number(costs['clock-mhz']);
  return results.map(
    ({ input, family, design, energyPj, misses, violations, slowdown, areaMm2, accessNs, stallCycles }) => {
      const delayNs = ((cycles.get(input) ?? 0) + stallCycles) * cycleNs;
      return { input, family, design, energyPj, delayNs, misses, violations, slowdown, areaMm2, accessNs };
    },
  );
}

/** Of one design's rows. */
export function standingOf(rows: readonly Row[]): Standing {
  type Figure = Exclude<keyof Standing, 'design'>;
  const sum = (figure: Figure) => rows.reduce((total, row) => total + row[figure], 0);
  const worst = (figure: Figure) => rows.reduce((most, row) => Math.max(most, row[figure]), 0);
  return {
    design: rows[0].design,
    energyPj: sum('energyPj'),
    delayNs: sum('delayNs'),
    misses: sum('misses'),
    violations: sum('violations'),
    slowdown: worst('slowdown'),
    areaMm2: worst('areaMm2'),
    accessNs: worst('accessNs'),
  };
}

/** How far a design is outside the goal's limits, in shares of each limit; 0 if it keeps them all. */
export function excessOf(standing: Standing, goal: Goal): number {
  const over = (value: number, limit = Infinity) => (value > limit ? (value - limit) / (limit || 1e-9) : 0);
  return (
    over(standing.slowdown, goal.maxSlowdown) +
    over(standing.areaMm2, goal.maxAreaMm2) +
    over(standing.accessNs, goal.maxAccessNs) +
    (goal.allowViolations ? 0 : over(standing.violations, 0))
  );
}

/** Best first: those within the limits, by the objective and then by energy, and after them the nearest misses. */
export function orderBy(goal: Goal): (a: Standing, b: Standing) => number {
  const objective = OBJECTIVES[goal.least];
  return (a, b) => excessOf(a, goal) - excessOf(b, goal) || objective(a) - objective(b) || a.energyPj - b.energyPj;
}

/** Among designs that ran on every input. A tie goes to the earlier design. */
export function bestOf(rows: readonly Row[], goal: Goal): Standing | null {
  const inputs = new Set(rows.map(({ input }) => input)).size;
  const [first] = [...groupBy(rows, ({ design }) => design).values()]
    .filter((own) => own.length === inputs)
    .map(standingOf)
    .sort(orderBy(goal));
  return first && excessOf(first, goal) === 0 ? first : null;
}

/** For each family, the answer over all inputs if there are several, and then for each. */
export function answersTo(goal: Goal, results: readonly Row[]): Answer[] {
  return [...groupBy(results, ({ family }) => family)].flatMap(([family, rows]) => {
    const each = [...groupBy(rows, ({ input }) => input)].map(([input, own]) => ({
      input,
      family,
      best: bestOf(own, goal),
    }));
    return each.length > 1 ? [{ input: null, family, best: bestOf(rows, goal) }, ...each] : each;
  });
}
