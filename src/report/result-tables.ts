import type { Family, StudyResult, Violation } from '../lab/result.ts';
import { groupBy } from '../sweep/groups.ts';
import { paretoFront } from '../sweep/pareto.ts';
import { change, count, energy, energyUnit, percent, shareOf, significant } from './quantities.ts';
import { numberColumn, type Table, tabulate, textColumn } from './table.ts';

export const FAMILY_TITLES: Record<Family, string> = {
  tlb: 'TLBs',
  cache: 'Caches',
  snoop: 'Snoop filters',
  system: 'Whole systems',
};

export const FRONT_MARK = '*';

export const DATA_PATH_NOTE = '"data path" compares only the energy of looking up reads and writes, as most papers do.';

/** Designs of one family on one input. Energy is compared with `baseline`. */
export function comparisonTable(results: readonly StudyResult[], baseline = results[0]): Table {
  const front = new Set(results.length > 1 ? paretoFront(results) : []);
  const unit = energyUnit(baseline.energyPj);
  return tabulate(results, [
    textColumn('', (row) => (row.violations > 0 ? '!' : front.has(row) ? FRONT_MARK : '')),
    textColumn('design', (row) => row.design),
    numberColumn('lookups', (row) => count(row.lookups)),
    numberColumn('misses', (row) => count(row.misses)),
    numberColumn('miss rate', (row) => shareOf(row.misses, row.lookups)),
    numberColumn('energy', (row) => energy(row.energyPj, unit)),
    numberColumn('vs first', (row) => (row === baseline ? '' : change(row.energyPj, baseline.energyPj))),
    numberColumn('data path', (row) => (row === baseline ? '' : change(row.dataPathPj, baseline.dataPathPj))),
    numberColumn('slowdown', (row) => percent(row.slowdown)),
    numberColumn('area mm²', (row) => significant(row.areaMm2)),
    numberColumn('violations', (row) => count(row.violations)),
  ]);
}

const VIOLATION_WORDS: Record<Violation['kind'], string> = {
  'wrong-frame': 'gave the wrong frame',
  'stale-translation': 'gave a stale translation',
  'stale-data': 'gave stale data',
  'missed-snoop': 'missed a snoop',
};

export function violationTable(results: readonly StudyResult[]): Table {
  const rows = results.flatMap(({ design, counts }) =>
    counts.violations.map((violation) => ({ design, ...violation })),
  );
  return tabulate(rows, [
    textColumn('design', (row) => row.design),
    textColumn('what happened', (row) => `${row.structure} ${VIOLATION_WORDS[row.kind]}`),
    numberColumn('times', (row) => count(row.count)),
    textColumn('first at', (row) => row.firstAddress),
  ]);
}

/** Each distinct array that lies outside the energy model's fit, with the designs that have it. */
export function extrapolationTable(results: readonly StudyResult[]): Table {
  const arrays = results.flatMap(({ counts, structures }) =>
    structures
      .filter(({ extrapolated }) => extrapolated.length > 0)
      .map(({ name, extrapolated }) => ({ design: counts.name, name, how: extrapolated.join('; ') })),
  );
  const distinct = [...groupBy(arrays, ({ name, how }) => `${name} ${how}`).values()];
  return tabulate(distinct, [
    textColumn('array', ([{ name }]) => name),
    textColumn('in', (group) => [...new Set(group.map(({ design }) => design))].join(', ')),
    textColumn('outside the fit', ([{ how }]) => how),
  ]);
}

export function billTable({ energy: items, energyPj }: StudyResult): Table {
  return tabulate(
    items.filter((item) => item.energyPj > 0),
    [
      textColumn('spent on', (item) => item.name),
      textColumn('kind', (item) => item.kind),
      numberColumn('energy', (item) => energy(item.energyPj)),
      numberColumn('share', (item) => shareOf(item.energyPj, energyPj)),
    ],
  );
}

export function structureTable({ counts, structures }: StudyResult): Table {
  const rows = counts.structures.map((structure, at) => ({ ...structures[at], ...structure }));
  return tabulate(rows, [
    textColumn('array', ({ name, copies }) => (copies > 1 ? `${name} × ${copies}` : name)),
    textColumn('shape', ({ shape }) => `${shape.kind}, ${shape.entries} × (${shape.tagBits} + ${shape.dataBits}) bits`),
    numberColumn('lookups', (row) => count(row.lookups)),
    numberColumn('misses', (row) => count(row.misses)),
    numberColumn('writes', (row) => count(row.writes)),
    numberColumn('pJ a lookup', (row) => significant(row.lookupPj)),
    numberColumn('ns', (row) => significant(row.accessNs)),
  ]);
}
