import type { InputSummary, StudyResult } from '../../lab/result.ts';
import { MOST_SERIES, missesOverTime, missSeries } from '../charts/misses-over-time.ts';
import type { Child, Markup } from '../markup.ts';
import { counted } from '../quantities.ts';

/** When the designs of one family missed. */
export function overTimeSections(
  markup: Markup,
  { intervals = [] }: InputSummary,
  results: readonly StudyResult[],
): Child[] {
  const series = missSeries(results);
  if (intervals.length < 2 || series.length === 0) return [];
  const cut = series.length > MOST_SERIES ? ` Only the first ${MOST_SERIES} of ${series.length} levels are drawn.` : '';
  const explanation = `A step is ${counted(intervals[0], 'reference')}. Lines that coincide hide one another.${cut}`;
  return [
    markup.card('Misses over time', explanation, [
      missesOverTime(markup.document, intervals, series.slice(0, MOST_SERIES)),
    ]),
  ];
}
