/** The papers' designs beside what they are measured against. */
import type { Study, StudyResult } from '../lab/result.ts';
import { change } from './quantities.ts';
import { numberColumn, type Table, tabulate, textColumn } from './table.ts';

export const BASELINES_TITLE =
  "Each paper's design against its paper's baseline, and the best plain TLB that is no larger";

/** The rows that the study added to one family's on one input, to measure them against. */
export function addedRows([{ input, family }]: readonly StudyResult[], { baselines }: Study): StudyResult[] {
  const added = baselines?.results.filter((row) => row.input === input && row.family === family) ?? [];
  // An input that was named twice appears once.
  return added.filter((row, at) => added.findIndex(({ design }) => design === row.design) === at);
}

/** What an added row is there for. */
export function roleOf(row: StudyResult, { baselines }: Study): string | undefined {
  if (!baselines?.results.includes(row)) return undefined;
  const isPlain = baselines.comparisons.some(({ input, plain }) => input === row.input && plain === row.design);
  return isPlain ? 'best plain' : 'baseline';
}

/** `rows` are one family's on one input, with the added ones. */
export function baselineTable(rows: readonly StudyResult[], { baselines }: Study): Table {
  const named = (spec?: string) => rows.find(({ design }) => design === spec);
  const compared = rows.flatMap((row) => {
    const found = baselines?.comparisons.find(({ input, design }) => input === row.input && design === row.design);
    return found && (found.paper || found.plain) ? [{ row, paper: named(found.paper), plain: named(found.plain) }] : [];
  });
  type Compared = (typeof compared)[number];
  const plainColumns = [
    textColumn<Compared>('best plain TLB', ({ plain }) => plain?.design ?? 'none fits'),
    numberColumn<Compared>('energy', ({ row, plain }) => (plain ? change(row.energyPj, plain.energyPj) : '')),
    textColumn<Compared>('outcome', ({ row, plain }) => {
      if (row.violations > 0) return 'gave wrong answers';
      return plain ? (row.energyPj < plain.energyPj ? 'beats it' : 'loses to it') : '';
    }),
  ];
  return tabulate(compared, [
    textColumn('design', ({ row }) => row.design),
    textColumn("paper's baseline", ({ paper }) => paper?.design ?? ''),
    numberColumn('energy', ({ row, paper }) => (paper ? change(row.energyPj, paper.energyPj) : '')),
    numberColumn('data path', ({ row, paper }) => (paper ? change(row.dataPathPj, paper.dataPathPj) : '')),
    ...(rows[0].family === 'tlb' ? plainColumns : []),
  ]);
}
