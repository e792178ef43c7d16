import type { Study } from '../../lab/result.ts';
import type { Child, Markup } from '../markup.ts';
import { extrapolationTable } from '../result-tables.ts';
import { numberColumn, tabulate, textColumn } from '../table.ts';

/** What the figures rest on. */
export function methodSections(markup: Markup, study: Study): Child[] {
  const outside = extrapolationTable(study.results);
  const costs = tabulate(Object.entries(study.costs), [
    textColumn('cost', ([name]) => name),
    numberColumn('value', ([, value]) => String(value)),
  ]);
  return [
    markup.element('h2', 'Method'),
    markup.card(
      'Shapes outside the fit',
      outside.rows.length > 0
        ? 'The energy model was fitted to CACTI 7, which has no figures for these arrays. Their costs follow from its formulas and are less certain.'
        : 'None: every array lies within the range over which the energy model was fitted to CACTI 7.',
      [outside.rows.length > 0 && markup.table(outside)],
    ),
    markup.card(
      'Costs in force',
      `Arrays are priced at ${study.nodeNm} nm by a model, not measured in silicon. Counts are those of model version ${study.modelVersion}.`,
      [markup.element('div.narrow', markup.table(costs))],
    ),
  ];
}
