import { TECHNOLOGIES } from '../../lab/energy/technologies.ts';
import type { Study } from '../../lab/result.ts';
import type { Child, Markup } from '../markup.ts';
import { clockWarnings, describePrices } from '../prices.ts';
import { extrapolationTable } from '../result-tables.ts';
import { numberColumn, tabulate, textColumn } from '../table.ts';

/** What the figures rest on. */
export function methodSections(markup: Markup, study: Study): Child[] {
  const outside = extrapolationTable(study.results);
  const costs = tabulate(Object.entries(study.costs), [
    textColumn('cost', ([name]) => name),
    numberColumn('value', ([, value]) => String(value)),
  ]);
  const sources = TECHNOLOGIES.find(({ name }) => name === study.technology)?.sources;
  const late = clockWarnings(study).map((warning) => markup.element('p', `${warning}.`));
  return [
    markup.element('h2', 'Method'),
    late.length > 0 &&
      markup.card('Too slow for the clock', 'These designs are priced as if they met it.', late, 'section.card.alarm'),
    markup.card(
      'Shapes outside the fit',
      outside.rows.length > 0
        ? 'The energy model was fitted to CACTI 7, which has no figures for these arrays. Their costs follow from its formulas and are less certain.'
        : 'None: every array lies within the range over which the energy model was fitted to CACTI 7.',
      [outside.rows.length > 0 && markup.table(outside)],
    ),
    markup.card(
      'Costs in force',
      `${describePrices(study)} Arrays are priced by a model, not measured in silicon. Counts are those of model version ${study.modelVersion}.`,
      [
        sources &&
          markup.element(
            'p.note',
            `The technology's sources are ${sources.cell}; for the clock, ${sources.clock}; and for a stall, ${sources.stall}.`,
          ),
        markup.element('div.narrow', markup.table(costs)),
      ],
    ),
  ];
}
