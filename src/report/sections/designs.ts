import type { Study, StudyResult } from '../../lab/result.ts';
import { paretoFront } from '../../sweep/pareto.ts';
import { addedRows, BASELINES_TITLE, baselineTable } from '../baseline-tables.ts';
import { energyBars } from '../charts/energy-bars.ts';
import { tradeOff } from '../charts/trade-off.ts';
import type { Child, Markup } from '../markup.ts';
import { change, count, counted, energy, figure, percent } from '../quantities.ts';
import {
  billTable,
  comparisonTable,
  DATA_PATH_NOTE,
  ENERGY_NOTE,
  FAMILY_TITLES,
  FRONT_MARK,
  levelTable,
  structureTable,
  violationTable,
} from '../result-tables.ts';
import { verdict } from '../verdict.ts';

const MAX_DETAILED = 40;

/** The first design, then the front, then the others from the least energy up. */
function mostTelling(results: StudyResult[], front: StudyResult[]): StudyResult[] {
  if (results.length <= MAX_DETAILED) return results;
  return [...new Set([results[0], ...front, ...results.toSorted((a, b) => a.energyPj - b.energyPj)])];
}

function headlines(markup: Markup, results: StudyResult[], front: StudyResult[]): HTMLElement {
  const [baseline] = results;
  const tile = (title: string, value: string, ...lines: Child[]) =>
    markup.element('div.tile', markup.element('p.note', title), markup.element('strong', value), ...lines);
  const design = (title: string, result: StudyResult) => {
    const saving = result === baseline ? '' : `${change(result.energyPj, baseline.energyPj)} energy, `;
    const detail = markup.element('p.note', `${saving}${percent(result.slowdown)} slowdown`);
    return tile(title, energy(result.energyPj), markup.element('code', result.design), detail);
  };
  const [fastest, thriftiest] = [front[0], front.at(-1)];
  const unsafe = results.filter(({ violations }) => violations > 0).length;
  const alarms = tile('Designs with violations', `${count(unsafe)} of ${count(results.length)}`);
  if (unsafe > 0) alarms.classList.add('alarm');
  return markup.element(
    'div.tiles',
    design('First design', baseline),
    results.length > 1 && thriftiest && design('Least energy without violations', thriftiest),
    fastest !== thriftiest && design('Least slowdown without violations', fastest),
    alarms,
  );
}

function designDetails(markup: Markup, result: StudyResult): HTMLElement {
  const { parameters, details, stalls, notes } = result.counts;
  const facts = (title: string, items: string[]) =>
    items.length > 0 && markup.element('p', markup.element('b', `${title}: `), items.join(', '));
  return markup.disclosure(
    result.design,
    facts(
      'Parameters',
      Object.entries(parameters).map(([name, value]) => `${name}=${value}`),
    ),
    facts(
      'Counts',
      Object.entries(details).map(([name, value]) => `${name} ${figure(value)}`),
    ),
    facts(
      'Stall cycles besides misses',
      stalls.map(({ cause, cycles }) => `${cause} ${count(cycles)}`),
    ),
    ...notes.map((note) => markup.element('p.note', note)),
    markup.table(structureTable(result)),
    markup.table(billTable(result)),
  );
}

/** Compares the designs of one family on one input. */
export function familySections(markup: Markup, own: StudyResult[], study: Study): Child[] {
  const results = [...own, ...addedRows(own, study)];
  const sentence = verdict(results, study);
  const baselines = baselineTable(results, study);
  const front = paretoFront(results);
  const ordered = mostTelling(results, front);
  const detailed = ordered.slice(0, MAX_DETAILED);
  const selection =
    detailed.length < results.length
      ? ` These are the first design, the front and the next best: ${detailed.length} of ${count(results.length)}.`
      : '';
  const levels = levelTable(detailed);
  const violations = violationTable(results);
  const rowClass = (row: number) =>
    ordered[row].violations ? 'unsafe' : front.includes(ordered[row]) ? 'front' : undefined;
  return [
    markup.element('h3.family', `${FAMILY_TITLES[results[0].family]}: ${counted(results.length, 'design')}`),
    sentence !== undefined && markup.element('p', sentence),
    headlines(markup, results, front),
    violations.rows.length > 0 &&
      markup.card(
        'Violations',
        'These designs gave wrong answers that the hardware would not have noticed. Their savings cannot be had as they stand.',
        [markup.table(violations)],
        'section.card.alarm',
      ),
    markup.card('Energy by structure', `Point at a segment for its name and share.${selection}`, [
      energyBars(markup.document, detailed),
    ]),
    results.length > 1 &&
      markup.card(
        'Energy against slowdown',
        'Lower and further left is better. Slowdown is the share of cycles added by misses and other stalls.',
        [tradeOff(markup.document, results)],
      ),
    markup.card('Results', `${FRONT_MARK} is on the Pareto front; ! has violations. ${ENERGY_NOTE} ${DATA_PATH_NOTE}`, [
      markup.table(comparisonTable(ordered, study, 'page'), rowClass),
      markup.disclosure('Inside each design', ...detailed.map((result) => designDetails(markup, result))),
    ]),
    levels.rows.length > 0 &&
      markup.card(
        'Levels',
        'Each level sees what the one before it missed or wrote back. MPKI is misses for each thousand instructions.',
        [markup.table(levels)],
      ),
    baselines.rows.length > 0 && markup.card('Baselines', `${BASELINES_TITLE}.`, [markup.table(baselines)]),
  ];
}
