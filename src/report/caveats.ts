/** What a reader must know to judge a study's figures. */
import type { Study } from '../lab/result.ts';
import { groupBy } from '../sweep/groups.ts';
import { counted, percent } from './quantities.ts';
import { extrapolationTable } from './result-tables.ts';

const TELLING_LEAKAGE = 0.25;

/** Where the prices or the designs flatter the result. */
export function caveats({ results, costs }: Study): string[] {
  const lines: string[] = [];
  const leaking = results.reduce((most, { leakagePj, energyPj }) => Math.max(most, leakagePj / (energyPj || 1)), 0);
  if (leaking > TELLING_LEAKAGE && costs.cell === 'hp') {
    lines.push(
      `Leakage is up to ${percent(leaking)} of a design's energy; --technology standby prices low-leakage transistors.`,
    );
  }
  const outside = extrapolationTable(results).rows.length;
  if (outside > 0) {
    lines.push(`The energy of ${counted(outside, 'array')} is extrapolated; --report and --json say which and how.`);
  }
  const notes = results.flatMap(({ counts }) => counts.notes.map((note) => ({ name: counts.name, note })));
  for (const [note, group] of groupBy(notes, ({ note }) => note)) {
    lines.push(`${[...new Set(group.map(({ name }) => name))].join(', ')}: ${note}`);
  }
  return lines;
}

/** Where an input was not measured as was asked. */
export function limitWarnings({ inputs }: Study, measure = 0): string[] {
  return inputs.flatMap(({ input, window, addressBits, neededAddressBits, analyses: { firstReferences } }) => {
    const lines: string[] = [];
    if (firstReferences)
      lines.push(
        `the analyses cover the first ${firstReferences} references of ${input}; --analyses all covers every one`,
      );
    if (window?.isInterpolated)
      lines.push(`${input} counts its instructions only now and then, so the ends of the measured part are estimates`);
    else if (window && window.measured < measure)
      lines.push(`${input} ended after ${window.measured} of the ${measure} ${window.unit} that were to be measured`);
    if (neededAddressBits)
      lines.push(
        `${input} has addresses of ${neededAddressBits} bits; they are told apart, but priced as ${addressBits}`,
      );
    return lines;
  });
}
