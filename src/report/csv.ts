import type { ParameterValue, Study, StudyResult } from '../lab/result.ts';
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
  const header = [
    ...['input', 'design', ...FIGURES, 'nodeNm', 'pareto', 'extrapolated', 'error'],
    ...parameters.map((name) => `design.${name}`),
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
  ]);
  const failed = failures.flatMap(({ input, designs, error }) =>
    designs.map((design) => {
      const known: Record<string, Cell> = { input, design, error };
      return header.map((name) => known[name]);
    }),
  );
  return [header, ...rows, ...failed].map((row) => `${row.map(csvField).join(',')}\n`).join('');
}
