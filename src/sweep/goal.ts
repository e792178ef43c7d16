import type { StudyResult } from '../lab/result.ts';
import { groupBy } from './groups.ts';
import type { Answer, Standing } from './results.ts';
import type { Goal } from './schema.ts';

const FIGURES = { energy: 'energyPj', slowdown: 'slowdown', area: 'areaMm2', misses: 'misses' } as const;

type Row = Pick<StudyResult, keyof Standing | 'input' | 'family'>;

function standingOf(rows: readonly Row[]): Standing {
  const sum = (figure: 'energyPj' | 'misses' | 'violations') => rows.reduce((total, row) => total + row[figure], 0);
  const worst = (figure: 'slowdown' | 'areaMm2') => rows.reduce((most, row) => Math.max(most, row[figure]), 0);
  return {
    design: rows[0].design,
    energyPj: sum('energyPj'),
    misses: sum('misses'),
    violations: sum('violations'),
    slowdown: worst('slowdown'),
    areaMm2: worst('areaMm2'),
  };
}

/** Ties go to the lower energy, and then to the earlier design. */
function bestOf(rows: readonly Row[], goal: Goal): Standing | null {
  const { least, maxSlowdown = Infinity, maxAreaMm2 = Infinity, allowViolations } = goal;
  const inputs = new Set(rows.map(({ input }) => input)).size;
  const standings = [...groupBy(rows, ({ design }) => design).values()]
    .filter((own) => own.length === inputs)
    .map(standingOf)
    .filter(({ slowdown, areaMm2 }) => slowdown <= maxSlowdown && areaMm2 <= maxAreaMm2)
    .filter(({ violations }) => allowViolations || violations === 0);
  return standings.sort((a, b) => a[FIGURES[least]] - b[FIGURES[least]] || a.energyPj - b.energyPj)[0] ?? null;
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
