import * as Plot from '@observablehq/plot';
import { levelsOf, type StudyResult } from '../../lab/result.ts';
import { count } from '../quantities.ts';
import { type Colour, colour, plot, shortened, withLegend } from './frame.ts';

const COLOURS: Colour[] = ['blue', 'teal', 'violet', 'pink', 'amber', 'brown', 'grey'];
const LONGEST_LABEL = 70;

export const MOST_SERIES = COLOURS.length;

export interface MissSeries {
  label: string;
  misses: number[];
}

/** One series for each level that can miss. */
export function missSeries(results: readonly StudyResult[]): MissSeries[] {
  return results.flatMap(({ design, counts }) =>
    levelsOf(counts).flatMap(({ design: level, missesOverTime: misses }, at, levels) => {
      const label = levels.length > 1 ? `${shortened(design, LONGEST_LABEL / 2)}, level ${at + 1}: ${level}` : design;
      return misses?.some((missed) => missed > 0) ? [{ label: shortened(label, LONGEST_LABEL), misses }] : [];
    }),
  );
}

/** `intervals` gives the references in each step. The axis of rates is a square root, so that cold misses hide no phase. */
export function missesOverTime(
  document: Document,
  intervals: readonly number[],
  series: readonly MissSeries[],
): HTMLElement {
  const starts = [0];
  for (const references of intervals) starts.push(starts[starts.length - 1] + references);
  const marks = series.map(({ label, misses }, at) => {
    const rates = misses.map((missed, step) => (1000 * missed) / intervals[step]);
    const points = starts.map((start, step) => ({ start, rate: rates[Math.min(step, rates.length - 1)] }));
    return Plot.line(points, {
      x: 'start',
      y: 'rate',
      curve: 'step-after',
      stroke: colour(COLOURS[at]),
      title: () => label,
    });
  });
  const chart = plot(document, {
    ariaLabel: 'Misses over time',
    height: 300,
    marginLeft: 72,
    marginRight: 40,
    marginTop: 28,
    marginBottom: 42,
    x: { label: 'references', tickFormat: count, ticks: 8, labelAnchor: 'center', labelArrow: 'none' },
    y: {
      type: 'sqrt',
      zero: true,
      nice: true,
      ticks: 6,
      label: 'misses in 1,000 references',
      grid: true,
      labelArrow: 'none',
    },
    marks,
  });
  return withLegend(
    document,
    chart,
    series.map(({ label }, at) => [label, COLOURS[at]]),
  );
}
