// What a search found.
import { OBJECTIVES } from '../sweep/goal.ts';
import type { Check, SearchResult, Standing } from '../sweep/results.ts';
import { count, percent } from './quantities.ts';
import { ALL_INPUTS_NOTE, describeGoal, standingColumns } from './sweep.ts';
import { printable, type Table, tabulate, textColumn } from './table.ts';
import { paragraphsText, titled } from './terminal.ts';

/** A longer front is thinned evenly. */
const MOST_FRONT_ROWS = 16;

type Titled = [title: string, table: Table];

function frontTable({ front, winner }: SearchResult): Titled {
  const stride = Math.ceil(front.length / MOST_FRONT_ROWS);
  const shown = front.filter(
    ({ design }, at) => at % stride === 0 || at === front.length - 1 || design === winner?.design,
  );
  const part = shown.length < front.length ? ` (${shown.length} of ${front.length} designs; --json has all)` : '';
  return [
    `The Pareto front of energy and slowdown${part}`,
    tabulate(
      shown,
      standingColumns((row: Standing) => row),
    ),
  ];
}

function kindsTable({ bestOfEach, goal, winner }: SearchResult): Titled {
  type Row = SearchResult['bestOfEach'][number];
  const objective = OBJECTIVES[goal.least];
  function verdict(row: Row): string {
    if (!row.meetsGoal || !winner) return row.violations > 0 ? 'has violations' : 'breaks a limit';
    if (row.design === winner.design) return 'wins';
    if (objective(row) === objective(winner)) return 'ties';
    return objective(winner) > 0 ? `${percent(objective(row) / objective(winner) - 1)} worse` : 'worse';
  }
  return [
    'The best of each design',
    tabulate(bestOfEach, [...standingColumns((row: Row) => row), textColumn('', verdict)]),
  ];
}

function checkVerdict({ holds, excess, best }: Check): string {
  if (holds) return 'holds';
  if (excess === null) return best ? `breaks a limit, which ${best.design} keeps` : 'breaks a limit, as all others do';
  return `${Number.isFinite(excess) ? `${percent(excess)} ` : ''}worse than ${best?.design}`;
}

export function searchConclusion(result: SearchResult): string[] {
  const { goal, winner, technology, nodeNm, tried, combinations, inputs } = result;
  return [
    `${describeGoal(goal)}: ${winner ? printable(winner.design) : 'no design that was tried meets this goal'}`,
    `Tried ${count(tried)} of ${count(combinations)} combinations, priced as ${technology} at ${nodeNm} nm.`,
    ...(result.wasCutShort ? ['The budget ran out first; a larger --budget may find a better design.'] : []),
    ...(inputs.length > 1 ? [ALL_INPUTS_NOTE] : []),
  ];
}

export function searchTables(result: SearchResult): Titled[] {
  const checkTable = tabulate(result.checks, [
    textColumn('where', ({ input, technology }: Check) => (input === null ? `under ${technology}` : `on ${input}`)),
    textColumn('the winner', checkVerdict),
  ]);
  const tables: Titled[] = [
    frontTable(result),
    kindsTable(result),
    ['Whether the winner holds, to within 1% of the best that was tried', checkTable],
  ];
  return tables.filter(([, { rows }]) => rows.length > 0);
}

export function searchText(result: SearchResult): string {
  return paragraphsText([...searchTables(result).map((each) => titled(...each)), searchConclusion(result)]);
}
