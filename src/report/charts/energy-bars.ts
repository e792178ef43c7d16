import * as Plot from '@observablehq/plot';
import type { EnergyItem, StudyResult } from '../../lab/result.ts';
import { energy, energyUnit, shareOf } from '../quantities.ts';
import { CHARACTER_WIDTH, CODE_FONT, type Colour, colour, plot, shortened, withLegend } from './frame.ts';

const CATEGORIES: [label: string, colour: Colour, includes: (item: EnergyItem) => boolean][] = [
  ['instruction arrays', 'blue', ({ kind, side }) => kind === 'array' && side === 'fetch'],
  ['data arrays', 'teal', ({ kind, side }) => kind === 'array' && side === 'data'],
  ['shared arrays', 'violet', ({ kind, side }) => kind === 'array' && side === 'both'],
  ['added logic', 'pink', ({ kind }) => kind === 'logic'],
  ['walks and memory', 'amber', ({ kind }) => kind === 'walk' || kind === 'memory'],
  ['stalls', 'brown', ({ kind }) => kind === 'stall'],
  ['leakage', 'grey', ({ kind }) => kind === 'leakage'],
];

const ROW_HEIGHT = 26;
const LONGEST_LABEL = 46;

/** A bar for each design, with a segment for each structure. */
export function energyBars(document: Document, results: readonly StudyResult[]): HTMLElement {
  const unit = energyUnit(Math.max(...results.map(({ energyPj }) => energyPj)));
  const segments = results.flatMap((result, row) =>
    CATEGORIES.flatMap(([category, fill, includes]) =>
      result.energy
        .filter((item) => item.energyPj > 0 && includes(item))
        .map(({ name, energyPj }) => ({
          row,
          category,
          fill: colour(fill),
          amount: energyPj / unit.picojoules,
          title: `${name}: ${energy(energyPj)} (${shareOf(energyPj, result.energyPj)})`,
        })),
    ),
  );
  const labels = results.map(({ design }) => shortened(design, LONGEST_LABEL));
  const chart = plot(document, {
    ariaLabel: 'Energy of each design, by structure',
    height: results.length * ROW_HEIGHT + 44,
    marginLeft: Math.max(...labels.map((label) => label.length)) * CHARACTER_WIDTH + 16,
    marginRight: 140,
    marginTop: 4,
    marginBottom: 40,
    x: { label: `energy (${unit.name})`, grid: true, ticks: 8, labelAnchor: 'center', labelArrow: 'none' },
    y: { type: 'band', domain: results.map((_, row) => row), padding: 0.25 },
    color: { type: 'identity' },
    marks: [
      Plot.axisY({ label: null, tickSize: 0, fontFamily: CODE_FONT, text: (row: number) => labels[row] }),
      Plot.barX(segments, {
        x: 'amount',
        y: 'row',
        fill: 'fill',
        title: 'title',
        stroke: colour('panel'),
        strokeWidth: 0.6,
      }),
      Plot.text(results, {
        x: (result: StudyResult) => result.energyPj / unit.picojoules,
        y: (_, row) => row,
        text: ({ energyPj, violations }: StudyResult) => `${energy(energyPj, unit)}${violations ? '  violations' : ''}`,
        fill: ({ violations }: StudyResult) => colour(violations ? 'danger' : 'muted'),
        textAnchor: 'start',
        dx: 6,
      }),
    ],
  });
  const present = CATEGORIES.filter(([label]) => segments.some(({ category }) => category === label));
  return withLegend(
    document,
    chart,
    present.map(([label, fill]) => [label, fill]),
  );
}
