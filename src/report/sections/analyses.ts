import type { InputSummary } from '../../lab/result.ts';
import { missCurves } from '../charts/miss-curves.ts';
import { pageMap } from '../charts/page-map.ts';
import { analysisTables, describeRegions, regionTable } from '../input-tables.ts';
import type { Child, Markup } from '../markup.ts';
import { bytes, counted } from '../quantities.ts';

/** What the input itself is like, whatever the design. */
export function analysisSections(markup: Markup, input: InputSummary): Child[] {
  const { pageBytes, pageMap: map } = input.analyses;
  const { missCurves: ofSides = [], regionMissCurves: ofRegions = [] } = input.analyses;
  const curves = [...ofSides, ...ofRegions].filter(({ lookups }) => lookups > 0);
  const origins = describeRegions(input);
  const tables = analysisTables(input.analyses).map(({ title, explanation, table }) =>
    markup.card(title, explanation, [markup.table(table)]),
  );
  if (origins) tables.push(markup.card('Where the regions came from', origins, [markup.table(regionTable(input))]));
  const sections: HTMLElement[] = [];
  if (curves.length > 0) {
    const explanation = `A fully associative LRU TLB of every size, with ${bytes(pageBytes)} pages. A curve ends where it stops falling.`;
    sections.push(markup.card('Miss curves', explanation, [missCurves(markup.document, curves)]));
  }
  if (map && map.rows.length > 0) {
    const explanation = `Stronger colour means more lookups, on a logarithmic scale. A column is ${counted(map.referencesPerColumn, 'reference')}; unused addresses have no row.`;
    sections.push(markup.card('Pages over time', explanation, [pageMap(markup.document, map)]));
  }
  if (tables.length > 0) sections.push(markup.element('div.pair', ...tables));
  const { firstReferences } = input.analyses;
  if (firstReferences) {
    const cut = `What follows covers only the first ${counted(firstReferences, 'reference')}. With --analyses all it covers every one.`;
    sections.unshift(markup.element('p.note', cut));
  }
  return sections.length > 0 ? [markup.element('h3.family', 'The references'), ...sections] : [];
}
