import type { Study, StudyResult } from '../lab/result.ts';
import { addedRows, BASELINES_TITLE, baselineTable, roleOf } from './baseline-tables.ts';
import { caveats } from './caveats.ts';
import { analysisTables, describeInput, describeRegions, missCurveTable } from './input-tables.ts';
import { type InputResults, resultsByInput } from './inputs.ts';
import { describePrices } from './prices.ts';
import {
  comparisonTable,
  DATA_PATH_NOTE,
  ENERGY_NOTE,
  FAMILY_TITLES,
  FRONT_MARK,
  levelTable,
  violationTable,
} from './result-tables.ts';
import { printable, type Table, tableLines } from './table.ts';
import { verdict } from './verdict.ts';

type Paragraph = string[];

export function titled(title: string, table: Table): Paragraph {
  return [printable(title), ...tableLines(table).map((line) => `  ${line}`)];
}

export function paragraphsText(paragraphs: Paragraph[]): string {
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

const withAdded = (family: StudyResult[], study: Study) => [...family, ...addedRows(family, study)];

function familyParagraphs(rows: StudyResult[], study: Study): Paragraph[] {
  const details = Object.entries({ Levels: levelTable(rows), [BASELINES_TITLE]: baselineTable(rows, study) });
  return [
    titled(FAMILY_TITLES[rows[0].family], comparisonTable(rows, study)),
    ...details.filter(([, table]) => table.rows.length > 0).map(([title, table]) => titled(title, table)),
  ];
}

function verdictParagraphs(families: StudyResult[][], study: Study): Paragraph[] {
  const sentences = families.flatMap((family) => verdict(withAdded(family, study), study) ?? []);
  return sentences.length > 0 ? [sentences.map(printable)] : [];
}

function inputParagraphs({ input, results, families }: InputResults, study: Study, withAnalyses: boolean): Paragraph[] {
  const paragraphs = [
    [printable(`${input.input}: ${describeInput(input)}`), describeRegions(input) ?? []].flat(),
    ...families.flatMap((family) => familyParagraphs(withAdded(family, study), study)),
  ];
  const violations = violationTable(results);
  if (violations.rows.length > 0) paragraphs.push(titled('Violations', violations));
  if (!withAnalyses) return paragraphs;
  for (const { title, table } of analysisTables(input.analyses)) paragraphs.push(titled(title, table));
  const { missCurves } = input.analyses;
  if (missCurves) paragraphs.push(titled('Misses of a fully associative LRU TLB', missCurveTable(missCurves)));
  return paragraphs;
}

function footnotes(study: Study, compared: boolean): Paragraph {
  const { results } = study;
  const lines = [describePrices(study), ENERGY_NOTE];
  if (compared) lines.push(DATA_PATH_NOTE, `${FRONT_MARK} is on the Pareto front of energy and slowdown.`);
  if (results.some(({ violations }) => violations > 0))
    lines.push('! gave wrong answers, so it is kept off the front.');
  return [...lines, ...caveats(study).map(printable)];
}

/** A study as plain text. */
export function studyText(study: Study, withAnalyses = true): string {
  const inputs = resultsByInput(study);
  const compared = inputs.some(({ families }) => families.some((family) => withAdded(family, study).length > 1));
  return paragraphsText([
    ...inputs.flatMap((input) => inputParagraphs(input, study, withAnalyses)),
    footnotes(study, compared),
    ...verdictParagraphs(
      inputs.flatMap(({ families }) => families),
      study,
    ),
  ]);
}

/** A paper's baseline is left out, unless it takes less energy than all else. */
function briefTable(rows: StudyResult[], study: Study): Table {
  const isLeast = (row: StudyResult) => rows.every((other) => other.violations > 0 || other.energyPj >= row.energyPj);
  const shown = rows.filter((row) => roleOf(row, study) !== 'baseline' || isLeast(row));
  return comparisonTable(shown, study, 'brief');
}

/** For each input, only its short tables and which design wins. */
export function briefText(study: Study): string {
  const paragraphs = resultsByInput(study).flatMap(({ input, families }) => [
    ...families.map((family) =>
      titled(`${FAMILY_TITLES[family[0].family]} on ${input.input}`, briefTable(withAdded(family, study), study)),
    ),
    ...verdictParagraphs(families, study),
  ]);
  return paragraphsText([[describePrices(study)], ...paragraphs]);
}
