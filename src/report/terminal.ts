import type { Study } from '../lab/result.ts';
import { groupBy } from '../sweep/groups.ts';
import { analysisTables, describeInput, describeRegions, missCurveTable } from './input-tables.ts';
import { type InputResults, resultsByInput } from './inputs.ts';
import { counted, percent } from './quantities.ts';
import {
  comparisonTable,
  DATA_PATH_NOTE,
  extrapolationTable,
  FAMILY_TITLES,
  FRONT_MARK,
  violationTable,
} from './result-tables.ts';
import { printable, type Table, tableLines } from './table.ts';

const TELLING_LEAKAGE = 0.25;

type Paragraph = string[];

export function titled(title: string, table: Table): Paragraph {
  return [printable(title), ...tableLines(table).map((line) => `  ${line}`)];
}

export function paragraphsText(paragraphs: Paragraph[]): string {
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function inputParagraphs({ input, results, families }: InputResults, withAnalyses: boolean): Paragraph[] {
  const paragraphs = [
    [printable(`${input.input}: ${describeInput(input)}`), describeRegions(input) ?? []].flat(),
    ...families.map((family) => titled(FAMILY_TITLES[family[0].family], comparisonTable(family))),
  ];
  const violations = violationTable(results);
  if (violations.rows.length > 0) paragraphs.push(titled('Violations', violations));
  if (!withAnalyses) return paragraphs;
  for (const { title, table } of analysisTables(input.analyses)) paragraphs.push(titled(title, table));
  const { missCurves } = input.analyses;
  if (missCurves) paragraphs.push(titled('Misses of a fully associative LRU TLB', missCurveTable(missCurves)));
  return paragraphs;
}

function footnotes({ results, nodeNm, costs }: Study, compared: boolean): Paragraph {
  const lines = [`Energy is for ${nodeNm} nm and includes leakage, misses and stalls.`];
  if (compared) lines.push(DATA_PATH_NOTE, `${FRONT_MARK} is on the Pareto front of energy and slowdown.`);
  if (results.some(({ violations }) => violations > 0))
    lines.push('! gave wrong answers, so it is kept off the front.');
  const leaking = results.reduce((most, { leakagePj, energyPj }) => Math.max(most, leakagePj / (energyPj || 1)), 0);
  if (leaking > TELLING_LEAKAGE && costs.cell === 'hp') {
    lines.push(
      `Leakage is up to ${percent(leaking)} of a design's energy; --cost cell=lstp prices low-leakage transistors.`,
    );
  }
  const outside = extrapolationTable(results).rows.length;
  if (outside > 0) {
    lines.push(`The energy of ${counted(outside, 'array')} is extrapolated; --report and --json say which and how.`);
  }
  const notes = results.flatMap(({ counts }) => counts.notes.map((note) => ({ name: counts.name, note })));
  for (const [note, group] of groupBy(notes, ({ note }) => note)) {
    lines.push(printable(`${[...new Set(group.map(({ name }) => name))].join(', ')}: ${note}`));
  }
  return lines;
}

/** A study as plain text. */
export function studyText(study: Study, withAnalyses = true): string {
  const inputs = resultsByInput(study);
  const compared = inputs.some(({ families }) => families.some((family) => family.length > 1));
  return paragraphsText([
    ...inputs.flatMap((input) => inputParagraphs(input, withAnalyses)),
    footnotes(study, compared),
  ]);
}
