import * as Plot from '@observablehq/plot';
import { Markup } from '../markup.ts';

export const CHART_WIDTH = 1040;
export const FONT_SIZE = 12;
/** Of the monospaced font in which designs are named. */
export const CHARACTER_WIDTH = 7.3;
export const CODE_FONT = 'var(--code-font)';

/** Colours are custom properties of the report's style sheet, so one chart serves the light and dark themes. */
export type Colour = 'blue' | 'teal' | 'violet' | 'pink' | 'amber' | 'grey' | 'brown' | 'danger' | 'panel' | 'muted';

export const colour = (name: Colour) => `var(--${name})`;

export function plot(document: Document, options: Plot.PlotOptions): ReturnType<typeof Plot.plot> {
  const chart = Plot.plot({ document, width: CHART_WIDTH, className: 'chart', ...options });
  // To a screen reader it is one named picture; its figures are in the tables.
  chart.setAttribute('role', 'img');
  for (const mark of chart.children) mark.setAttribute('aria-hidden', 'true');
  return chart;
}

/** A chart under its legend. */
export function withLegend(document: Document, chart: Element, keys: [label: string, colour: Colour][]): HTMLElement {
  const markup = new Markup(document);
  const legend = keys.map(([label, name]) => markup.element(`span.key.${name}`, label));
  return markup.element('figure', markup.element('div.legend', ...legend), markup.scroller(chart));
}

/** Cuts a long label in the middle: a spec's name is at its start, and what varies is often at its end. */
export function shortened(label: string, length: number): string {
  if (label.length <= length) return label;
  const head = Math.floor(length / 2);
  return `${label.slice(0, head)}…${label.slice(head + 1 - length)}`;
}
