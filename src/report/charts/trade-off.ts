import * as Plot from '@observablehq/plot';
import type { StudyResult } from '../../lab/result.ts';
import { paretoFront } from '../../sweep/pareto.ts';
import { counted, energy, energyUnit, percent } from '../quantities.ts';
import {
  CHARACTER_WIDTH,
  CHART_WIDTH,
  CODE_FONT,
  type Colour,
  colour,
  FONT_SIZE,
  plot,
  shortened,
  withLegend,
} from './frame.ts';

interface Point {
  result: StudyResult;
  x: number;
  y: number;
}

interface Box {
  left: number;
  right: number;
  middle: number;
}

const HEIGHT = 420;
const MARGIN_LEFT = 56;
const LABEL_GAP = 9;
const MAX_POINTS = 4000;
const MAX_LABELS = 40;
/** Beside the point, or else just above or below that. */
const PLACES = [0, -FONT_SIZE - 1, FONT_SIZE + 1].flatMap((dy) => [1, -1].map((side) => ({ side, dy })));

const label = ({ result }: Point) => shortened(result.design, 40);

/** Gives each point, in order, the first place where its label covers no other label, point or step of the front. */
function placeLabels(points: Point[], front: Point[], pixel: (point: Point) => [number, number]): Point[][] {
  const taken = points.map(pixel).map(([x, y]): Box => ({ left: x - 4, right: x + 4, middle: y }));
  const steps = front.map(pixel);
  taken.push(...steps.slice(0, -1).map(([x, y], index): Box => ({ left: x, right: steps[index + 1][0], middle: y })));
  const isFree = ({ left, right, middle }: Box) =>
    left > MARGIN_LEFT &&
    right < CHART_WIDTH &&
    taken.every((box) => box.right < left || box.left > right || Math.abs(box.middle - middle) >= FONT_SIZE);
  const placed = PLACES.map((): Point[] => []);
  for (const point of points.slice(0, MAX_LABELS)) {
    const [x, y] = pixel(point);
    const width = label(point).length * CHARACTER_WIDTH;
    const boxes = PLACES.map(({ side, dy }): Box => {
      const left = side > 0 ? x + LABEL_GAP : x - LABEL_GAP - width;
      return { left, right: left + width, middle: y + dy };
    });
    const place = boxes.findIndex(isFree);
    if (place < 0) continue;
    taken.push(boxes[place]);
    placed[place].push(point);
  }
  return placed;
}

/** A linear axis from zero, unless the values span so much that the small ones would crowd together. */
function scaleFor(values: number[]): Plot.ScaleOptions {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (least > 0 && most / least > 12) return { type: 'log', domain: [least / 1.25, most * 1.25], tickFormat: '~g' };
  const median = values.toSorted((a, b) => a - b)[values.length >> 1];
  return { type: most > 8 * median ? 'sqrt' : 'linear', domain: [0, most * 1.08 || 1] };
}

/** Energy against slowdown, with the Pareto front drawn through the designs that nothing beats. */
export function tradeOff(document: Document, results: readonly StudyResult[]): HTMLElement {
  const front = new Set(paretoFront(results));
  const rest = results.filter((result) => !front.has(result));
  const stride = Math.ceil(rest.length / MAX_POINTS);
  const drawn = [...front, ...rest.filter((_, index) => index % stride === 0)];
  const unit = energyUnit(Math.max(...drawn.map(({ energyPj }) => energyPj)));
  const points = drawn.map((result) => ({ result, x: result.slowdown * 100, y: result.energyPj / unit.picojoules }));
  const frontPoints = points.slice(0, front.size);
  const others = points.slice(front.size);
  const unsafe = others.filter(({ result }) => result.violations > 0);
  const beaten = others.filter(({ result }) => result.violations === 0);

  const frame: Plot.PlotOptions = {
    ariaLabel: 'Energy against slowdown',
    height: HEIGHT,
    marginLeft: MARGIN_LEFT,
    marginTop: 28,
    marginBottom: 42,
    x: {
      ...scaleFor(points.map(({ x }) => x)),
      label: 'slowdown (%)',
      grid: true,
      insetLeft: 12,
      labelAnchor: 'center',
      labelArrow: 'none',
    },
    y: { ...scaleFor(points.map(({ y }) => y)), label: `energy (${unit.name})`, grid: true, labelArrow: 'none' },
  };
  const axes = plot(document, frame);
  const labels = placeLabels(points, frontPoints, ({ x, y }) => [axes.scale('x')?.apply(x), axes.scale('y')?.apply(y)]);
  const title = ({ result }: Point) =>
    `${result.design}\n${energy(result.energyPj)}, ${percent(result.slowdown)} slower, ${counted(result.violations, 'violation')}`;
  const at = { x: 'x', y: 'y' };
  const chart = plot(document, {
    ...frame,
    marks: [
      Plot.line(frontPoints, { ...at, curve: 'step-after', stroke: colour('teal'), strokeWidth: 1.5 }),
      Plot.dot(beaten, { ...at, title, r: 4, fill: colour('grey'), fillOpacity: 0.8 }),
      Plot.dot(unsafe, { ...at, title, r: 4, symbol: 'times', stroke: colour('danger'), strokeWidth: 2 }),
      Plot.dot(frontPoints, { ...at, title, r: 5.5, fill: colour('teal'), stroke: colour('panel') }),
      ...PLACES.map(({ side, dy }, place) =>
        Plot.text(labels[place], {
          ...at,
          text: label,
          textAnchor: side > 0 ? 'start' : 'end',
          dx: side * LABEL_GAP,
          dy,
          fontFamily: CODE_FONT,
          fill: ({ result }: Point) => (front.has(result) ? 'currentColor' : colour('muted')),
          stroke: colour('panel'),
        }),
      ),
    ],
  });
  const keys: [string, Colour, Point[]][] = [
    ['Pareto front', 'teal', frontPoints],
    [stride > 1 ? `beaten (one in ${stride} is drawn)` : 'beaten', 'grey', beaten],
    ['has violations', 'danger', unsafe],
  ];
  return withLegend(
    document,
    chart,
    keys.filter(([, , some]) => some.length > 0).map(([name, fill]) => [name, fill]),
  );
}
