import {
  type ByKind,
  levelsOf,
  type ParameterValue,
  type PartCounts,
  perThousand,
  type Study,
  type StudyResult,
  total,
} from '../lab/result.ts';
import { onFront } from '../sweep/groups.ts';
import type { Failure } from '../sweep/results.ts';

type Cell = ParameterValue | undefined;

/** Quotes as RFC 4180 does. Text that a spreadsheet would run as a formula gains an apostrophe. */
export function csvField(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // Where lists are separated by semicolons, a spreadsheet starts a new cell after each.
  const inert = cell.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

const FIGURES = [
  'family',
  'lookups',
  'misses',
  'energyPj',
  'stallCycles',
  'violations',
  'dynamicPj',
  'leakagePj',
  'dataPathPj',
  'slowdown',
  'areaMm2',
  'accessNs',
] as const satisfies (keyof StudyResult)[];

/** One row for each result, with a column for each parameter, and then one for each failure of a sweep. */
export function studyCsv({ results, nodeNm, failures = [] }: Study & { failures?: Failure[] }): string {
  const front = onFront(results);
  const parameters = [...new Set(results.flatMap(({ counts }) => Object.keys(counts.parameters)))];
  const deepest = results.reduce((most, { levels }) => Math.max(most, levels.length), 0);
  const depths = Array.from({ length: deepest > 1 ? deepest : 0 }, (_, at) => at);
  const header = [
    ...['input', 'design', ...FIGURES, 'nodeNm', 'pareto', 'extrapolated', 'error'],
    ...parameters.map((name) => `design.${name}`),
    ...['instructions', 'mpki'],
    ...depths.flatMap((at) => [`level${at + 1}.lookups`, `level${at + 1}.misses`]),
  ];
  const rows = results.map((result): Cell[] => [
    result.input,
    result.design,
    ...FIGURES.map((name) => result[name]),
    nodeNm,
    front.has(result),
    result.structures.some(({ extrapolated }) => extrapolated.length > 0),
    undefined,
    ...parameters.map((name) => result.counts.parameters[name]),
    result.instructions,
    result.mpki ?? undefined,
    ...depths.flatMap((at) => [result.levels[at]?.lookups, result.levels[at]?.misses]),
  ]);
  const failed = failures.flatMap(({ input, designs, error }) =>
    designs.map((design) => {
      const known: Record<string, Cell> = { input, design, error };
      return header.map((name) => known[name]);
    }),
  );
  return csvText([header, ...rows, ...failed]);
}

function csvText(rows: Cell[][]): string {
  return rows.map((row) => `${row.map(csvField).join(',')}\n`).join('');
}

const SIDES: Record<string, (counts: ByKind) => number> = {
  both: total,
  fetch: ({ fetch }) => fetch,
  data: ({ read, write }) => read + write,
};

/** One row for each level and side: first for the whole input, and then for each task and region that was counted apart. */
export function countsCsv({ results }: Study): string {
  const header = ['input', 'design', 'level', 'levelDesign', 'task', 'region', 'side', 'lookups', 'misses', 'mpki'];
  const rows = results.flatMap(({ input, design, instructions, counts }) =>
    levelsOf(counts).flatMap(({ design: levelDesign, tasks = [], regions = [], lookups, misses }, at) =>
      [{ lookups, misses }, ...tasks, ...regions].flatMap((part: PartCounts) =>
        Object.entries(SIDES).map(([side, of]): Cell[] => {
          const mpki = perThousand(of(part.misses), instructions) ?? undefined;
          return [
            input,
            design,
            at + 1,
            levelDesign,
            part.task,
            part.region,
            side,
            of(part.lookups),
            of(part.misses),
            mpki,
          ];
        }),
      ),
    ),
  );
  return csvText([header, ...rows]);
}
