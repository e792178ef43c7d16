import { lateArrays } from '../lab/energy/clock.ts';
import {
  type Family,
  levelsOf,
  perThousand,
  type Study,
  type StudyResult,
  total,
  type Violation,
} from '../lab/result.ts';
import { groupBy } from '../sweep/groups.ts';
import { paretoFront } from '../sweep/pareto.ts';
import { roleOf } from './baseline-tables.ts';
import { change, count, energy, energyUnit, percent, shareOf, significant } from './quantities.ts';
import { type Column, numberColumn, type Table, tabulate, textColumn } from './table.ts';

export const FAMILY_TITLES: Record<Family, string> = {
  tlb: 'TLBs',
  cache: 'Caches',
  snoop: 'Snoop filters',
  system: 'Whole systems',
};

export const FRONT_MARK = '*';

export const DATA_PATH_NOTE = '"data path" compares only the energy of looking up reads and writes, as most papers do.';

export const ENERGY_NOTE =
  'Energy is the sum of switching (lookups, writes and misses), the leakage of the arrays, and what the stalled core spends.';

/** The part of a design's bill that the rest of the processor runs up while it waits. */
function stalledCorePj({ energy: items, leakagePj }: StudyResult): number {
  const idle = items.filter(({ kind }) => kind === 'stall' || kind === 'leakage');
  const corePj = idle.reduce((sum, { energyPj }) => sum + energyPj, 0) - leakagePj;
  // Where the core costs nothing, rounding leaves a trace.
  return corePj > leakagePj * 1e-9 ? corePj : 0;
}

/** The columns for which a layout has no room. */
const LEFT_OUT = {
  full: [],
  page: ['lookups', 'miss rate', 'violations'],
  brief: ['', 'lookups', 'miss rate', 'MPKI', 'data path', 'violations'],
};

/** Designs of one family on one input. Energy is compared with the first. */
export function comparisonTable(
  results: readonly StudyResult[],
  study: Study,
  layout: keyof typeof LEFT_OUT = 'full',
): Table {
  const [first] = results;
  const front = new Set(results.length > 1 ? paretoFront(results) : []);
  const unit = energyUnit(first.energyPj);
  const name = (row: StudyResult) => {
    const remarks = [
      roleOf(row, study),
      lateArrays(row, study.costs).length > 0 && 'misses the clock',
      layout === 'brief' && row.violations > 0 && 'gave wrong answers',
    ].filter(Boolean);
    return remarks.length > 0 ? `${row.design} (${remarks.join(', ')})` : row.design;
  };
  const stalledCore = numberColumn<StudyResult>('stalled core', (row) => energy(stalledCorePj(row), unit));
  const columns: Column<StudyResult>[] = [
    textColumn('', (row) => (row.violations > 0 ? '!' : front.has(row) ? FRONT_MARK : '')),
    textColumn('design', name),
    numberColumn('lookups', (row) => count(row.lookups)),
    numberColumn('misses', (row) => count(row.misses)),
    numberColumn('miss rate', (row) => shareOf(row.misses, row.lookups)),
    ...(first.instructions > 0 ? [numberColumn<StudyResult>('MPKI', (row) => significant(row.mpki ?? 0))] : []),
    numberColumn('switching', (row) => energy(row.dynamicPj - stalledCorePj(row), unit)),
    numberColumn('leakage', (row) => energy(row.leakagePj, unit)),
    ...(results.some((row) => stalledCorePj(row) > 0) ? [stalledCore] : []),
    numberColumn('energy', (row) => energy(row.energyPj, unit)),
    numberColumn('vs first', (row) => (row === first ? '' : change(row.energyPj, first.energyPj))),
    numberColumn('data path', (row) => (row === first ? '' : change(row.dataPathPj, first.dataPathPj))),
    numberColumn('slowdown', (row) => percent(row.slowdown)),
    numberColumn('area mm²', (row) => significant(row.areaMm2)),
    numberColumn('violations', (row) => count(row.violations)),
  ];
  return tabulate(
    results,
    columns.filter(({ title }) => !LEFT_OUT[layout].some((each) => each === title)),
  );
}

/** Each level of each chain. A design of one level has no row. */
export function levelTable(results: readonly StudyResult[]): Table {
  const rows = results.flatMap(({ design, instructions, counts }) => {
    const levels = levelsOf(counts);
    return levels.length > 1 ? levels.map((level, at) => ({ chain: at === 0 ? design : '', instructions, level })) : [];
  });
  return tabulate(rows, [
    textColumn('design', ({ chain }) => chain),
    textColumn('level', ({ level }) => level.design),
    numberColumn('lookups', ({ level }) => count(total(level.lookups))),
    numberColumn('misses', ({ level }) => count(total(level.misses))),
    numberColumn('miss rate', ({ level }) => shareOf(total(level.misses), total(level.lookups))),
    numberColumn('MPKI', ({ level, instructions }) => {
      const mpki = perThousand(total(level.misses), instructions);
      return mpki === null ? '-' : significant(mpki);
    }),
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
