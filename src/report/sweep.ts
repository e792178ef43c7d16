// What a sweep adds to a study: the answer to its goal, and what failed.
import { paretoFront } from '../sweep/pareto.ts';
import type { Failure, Standing, SweepResult } from '../sweep/results.ts';
import type { Goal } from '../sweep/schema.ts';
import { detachedDocument, standalonePage } from './html.ts';
import { resultsByInput } from './inputs.ts';
import { Markup } from './markup.ts';
import { count, energy, percent, significant } from './quantities.ts';
import { FAMILY_TITLES } from './result-tables.ts';
import { type Column, numberColumn, type Table, tabulate, textColumn } from './table.ts';
import { paragraphsText, titled } from './terminal.ts';

/** The terminal shows the fronts of only so many inputs. */
const MOST_FRONTS = 6;
export const ALL_INPUTS_NOTE = 'Over all inputs, energy and misses are sums, and the other figures are the worst.';

type Figures = Omit<Standing, 'delayNs'>;

export function describeGoal({ least, maxSlowdown, maxAreaMm2, maxAccessNs, allowViolations }: Goal): string {
  const limits = [
    ...(maxSlowdown === undefined ? [] : [`${Number((maxSlowdown * 100).toPrecision(6))}% slowdown`]),
    ...(maxAreaMm2 === undefined ? [] : [`${maxAreaMm2} mm²`]),
    ...(maxAccessNs === undefined ? [] : [`${maxAccessNs} ns of access time`]),
  ];
  const within = limits.length > 0 ? ` within ${limits.join(' and ')}` : '';
  return `The ${least === 'misses' ? 'fewest' : 'least'} ${least}${within}, ${allowViolations ? 'violations allowed' : 'with no violations'}`;
}

export function standingColumns<Row>(of: (row: Row) => Figures | null): Column<Row>[] {
  const figure = (title: string, text: (standing: Figures) => string) =>
    numberColumn<Row>(title, (row) => {
      const standing = of(row);
      return standing ? text(standing) : '';
    });
  return [
    textColumn('design', (row) => of(row)?.design ?? 'none meets the goal'),
    figure('energy', ({ energyPj }) => energy(energyPj)),
    figure('slowdown', ({ slowdown }) => percent(slowdown)),
    figure('misses', ({ misses }) => count(misses)),
    figure('area mm²', ({ areaMm2 }) => significant(areaMm2)),
    figure('access ns', ({ accessNs }) => significant(accessNs)),
  ];
}

function answerTable({ answers }: SweepResult): Table {
  return tabulate(answers, [
    textColumn('among', ({ family }) => FAMILY_TITLES[family]),
    textColumn('on', ({ input }) => input ?? 'all inputs'),
    ...standingColumns(({ best }: SweepResult['answers'][number]) => best),
  ]);
}

function failureTable(failures: readonly Failure[]): Table {
  return tabulate(failures, [
    textColumn('input', ({ input }) => input),
    numberColumn('rows', ({ designs }) => count(designs.length)),
    textColumn('cause', ({ error }) => error),
  ]);
}

export function sweepText(result: SweepResult): string {
  if (result.results.length === 0) return '';
  const inputs = resultsByInput(result);
  const fronts = (inputs.length > MOST_FRONTS ? [] : inputs).flatMap(({ input, families }) =>
    families.map((rows) =>
      titled(
        `${FAMILY_TITLES[rows[0].family]} on the Pareto front of ${input.input}`,
        tabulate(
          paretoFront(rows),
          standingColumns((row: Figures) => row),
        ),
      ),
    ),
  );
  const note = inputs.length > 1 ? [ALL_INPUTS_NOTE] : [];
  return paragraphsText([...fronts, [...titled(describeGoal(result.goal), answerTable(result)), ...note]]);
}

export async function sweepHtml(result: SweepResult): Promise<string> {
  const { reportElement } = await import('./page.ts');
  const markup = new Markup(await detachedDocument());
  const { failures, goal, inputs } = result;
  const summary = [
    markup.card(describeGoal(goal), inputs.length > 1 ? ALL_INPUTS_NOTE : '', [markup.table(answerTable(result))]),
    failures.length > 0 &&
      markup.card(
        'Failures',
        'These rows are left out of everything else on this page.',
        [markup.table(failureTable(failures))],
        'section.card.alarm',
      ),
  ];
  return standalonePage(reportElement(markup.document, result, summary));
}
