// The lab's findings as a report, on the page and in files.
import { caveats } from '../../report/caveats.ts';
import { countsCsv, studyCsv } from '../../report/csv.ts';
import { standalonePage } from '../../report/html.ts';
import { Markup } from '../../report/markup.ts';
import { reportElement } from '../../report/page.ts';
import { describePrices } from '../../report/prices.ts';
import { searchConclusion, searchTables } from '../../report/search.ts';
import { sentence } from '../state/notices.ts';
import type { Findings } from '../worker/lab.ts';

/** Messages that name an option of the command line get the page's way to do the same. */
const forPage = (text: string) =>
  text
    .replace('--technology standby', 'the standby technology')
    .replace('--report and --json say', 'the section on method says')
    .replace('--analyses all', '"Analyse every reference"')
    .replace('--json has', 'the saved JSON has')
    .replace('--profile names another', 'add another input, and choose it under "Profile on"')
    .replace('--address-bits', '"Address bits"')
    .replace('--budget', 'budget');

export function reportOf({ study, warnings }: Findings): HTMLElement {
  const markup = new Markup(document);
  const summary = [];
  if ('winner' in study) {
    const [answer, ...method] = searchConclusion(study);
    summary.push(
      markup.card(sentence(answer), forPage(method.join(' ')), []),
      ...searchTables(study).map(([title, table]) => markup.card(forPage(title), '', [markup.table(table)])),
    );
  }
  const items = [
    ...warnings.map((warning) => markup.element('li', markup.element('b', 'Warning: '), forPage(`${warning}.`))),
    ...caveats(study).map((caveat) => markup.element('li', forPage(caveat))),
  ];
  const list = items.length > 0 && markup.element('ul', ...items);
  summary.unshift(markup.card('What the figures rest on', describePrices(study), [list]));
  return reportElement(document, study, summary);
}

export const FILES = {
  'report.html': (findings) => standalonePage(reportOf(findings)),
  'results.csv': ({ study }) => studyCsv(study),
  'counts.csv': ({ study }) => countsCsv(study),
  'results.json': ({ study, warnings }) => `${JSON.stringify({ ...study, warnings }, null, 2)}\n`,
} satisfies Record<string, (findings: Findings) => string>;
