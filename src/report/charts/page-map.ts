import * as Plot from '@observablehq/plot';
import type { AnalysedRegion, PageMap } from '../../lab/result.ts';
import { CHARACTER_WIDTH, CODE_FONT, type Colour, colour, plot, withLegend } from './frame.ts';

const COLOURS: Record<AnalysedRegion, Colour> = { code: 'blue', global: 'amber', heap: 'teal', stack: 'pink' };
const SHADES = 5;
const LABEL_HEIGHT = 15;

/** Neighbouring cells of one shade become one rectangle, which keeps the page small. */
function shadedRuns({ rows }: PageMap) {
  const busiest = rows.reduce((most, { lookups }) => Math.max(most, ...lookups), 1);
  return rows.flatMap(({ region, lookups }, row) => {
    const runs: { row: number; from: number; to: number; shade: number; fill: string }[] = [];
    for (const [column, count] of lookups.entries()) {
      const shade = Math.ceil((SHADES * Math.log1p(count)) / Math.log1p(busiest));
      const last = runs.at(-1);
      if (last?.to === column && last.shade === shade) last.to++;
      else if (shade > 0) runs.push({ row, from: column, to: column + 1, shade, fill: colour(COLOURS[region]) });
    }
    return runs;
  });
}

/** Which pages were in use when: addresses rise upwards and time runs to the right. The map must have a row. */
export function pageMap(document: Document, map: PageMap): HTMLElement {
  const { rows, columns, referencesPerColumn } = map;
  const rowHeight = Math.max(3, Math.min(18, Math.floor(480 / rows.length)));
  const severalTasks = rows.some(({ task }) => task !== rows[0].task);
  const labels = rows.map(({ task, start }) => (severalTasks ? `${task}: ${start}` : start));
  const labelled = rows.map((_, row) => row).filter((row) => row % Math.ceil((2 * LABEL_HEIGHT) / rowHeight) === 0);
  const chart = plot(document, {
    ariaLabel: 'Pages in use over time',
    height: rows.length * rowHeight + 50,
    marginLeft: Math.max(...labels.map((label) => label.length)) * CHARACTER_WIDTH + 18,
    marginTop: 8,
    marginBottom: 42,
    x: {
      domain: [0, columns * referencesPerColumn],
      label: 'references',
      tickFormat: '~s',
      labelAnchor: 'center',
      labelArrow: 'none',
    },
    y: { domain: [0, rows.length] },
    color: { type: 'identity' },
    opacity: { domain: [0, SHADES], range: [0.08, 1] },
    marks: [
      Plot.axisY(labelled, {
        y: (row) => row + 0.5,
        text: (row) => labels[row],
        label: null,
        tickSize: 3,
        fontFamily: CODE_FONT,
      }),
      Plot.rect(shadedRuns(map), {
        x1: ({ from }) => from * referencesPerColumn,
        x2: ({ to }) => to * referencesPerColumn,
        y1: 'row',
        y2: ({ row }) => row + 1,
        fill: 'fill',
        fillOpacity: 'shade',
        shapeRendering: 'crispEdges',
      }),
      Plot.frame({ strokeOpacity: 0.15 }),
    ],
  });
  const regions = [...new Set(rows.map(({ region }) => region))];
  return withLegend(
    document,
    chart,
    regions.map((region) => [region, COLOURS[region]]),
  );
}
