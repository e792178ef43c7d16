import * as Plot from '@observablehq/plot';
import type { AnalysedRegion, MissCurve, Side } from '../../lab/result.ts';
import { SIDE_NAMES } from '../input-tables.ts';
import { count, percent } from '../quantities.ts';
import { type Colour, colour, plot, withLegend } from './frame.ts';

type Curve = MissCurve & { region?: AnalysedRegion };

const COLOURS: Record<Side | AnalysedRegion, Colour> = {
  fetch: 'blue',
  data: 'teal',
  both: 'violet',
  code: 'blue',
  stack: 'amber',
  global: 'pink',
  heap: 'brown',
};
const nameOf = ({ side, region }: Curve) => region ?? SIDE_NAMES[side];
const colourOf = ({ side, region }: Curve) => COLOURS[region ?? side];

/** Miss rate against TLB size, both on logarithmic axes. Each curve must have a lookup. */
export function missCurves(document: Document, curves: readonly Curve[]): HTMLElement {
  const octaves = Math.ceil(Math.log2(Math.max(4, ...curves.map(({ misses }) => misses.length))));
  const sizes = Array.from({ length: octaves + 1 }, (_, power) => 2 ** power);
  const marks = curves.flatMap((curve) => {
    const { lookups, misses } = curve;
    const points = misses.map((missed, index) => ({ entries: index + 1, missed, rate: (100 * missed) / lookups }));
    const at = { x: 'entries', y: 'rate' };
    const marked = points.filter(({ entries }) => sizes.includes(entries) || entries === points.length);
    const title = ({ entries, missed }: (typeof points)[number]) =>
      `${nameOf(curve)}, ${count(entries)} entries: ${count(missed)} misses (${percent(missed / lookups)})`;
    return [
      Plot.line(points, { ...at, stroke: colour(colourOf(curve)), strokeWidth: 2 }),
      Plot.dot(marked, { ...at, title, r: 3.5, fill: colour(colourOf(curve)) }),
    ];
  });
  const chart = plot(document, {
    ariaLabel: 'Miss rate against the number of entries',
    height: 340,
    marginLeft: 72,
    marginTop: 28,
    marginBottom: 42,
    x: {
      type: 'log',
      base: 2,
      domain: [1, 2 ** octaves],
      ticks: sizes,
      tickFormat: count,
      label: 'entries',
      grid: true,
      labelAnchor: 'center',
      labelArrow: 'none',
    },
    y: { type: 'log', nice: true, ticks: 5, tickFormat: '~g', label: 'miss rate (%)', grid: true, labelArrow: 'none' },
    marks,
  });
  return withLegend(
    document,
    chart,
    curves.map((curve) => [nameOf(curve), colourOf(curve)]),
  );
}
