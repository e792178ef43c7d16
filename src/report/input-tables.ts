import {
  type Analyses,
  type InputSummary,
  type MissCurve,
  type RegionOrigin,
  type Side,
  total,
} from '../lab/result.ts';
import { bytes, count, counted, percent, shareOf } from './quantities.ts';
import { numberColumn, type Table, tabulate, textColumn } from './table.ts';

export const SIDE_NAMES: Record<Side, string> = { fetch: 'instruction', data: 'data', both: 'unified' };

const ORIGINS: Record<RegionOrigin, string> = {
  image: 'read from the program image',
  map: 'read from the memory map',
  flags: 'given by the user',
  inferred: 'inferred from the references',
};

const CYCLE_SOURCES: Record<InputSummary['cyclesFrom'], string> = {
  clock: 'counted by the machine',
  fetches: 'one a fetch',
  references: 'one a reference',
};

function describeWindow({ window }: InputSummary): string {
  if (!window) return '';
  const { unit, skipped, warmup, measured } = window;
  return `; ${count(measured)} ${unit} measured, after ${count(skipped)} skipped and ${count(warmup)} of warm-up`;
}

export function describeInput(input: InputSummary): string {
  const { fetch, read, write } = input.references;
  const kinds = `${count(fetch)} fetch, ${count(read)} read, ${count(write)} write`;
  const switches = input.taskSwitches > 0 ? `, ${count(input.taskSwitches)} task switches` : '';
  const cores = input.cores ? `, ${counted(input.cores, 'core')}` : '';
  const cycles = `${counted(input.cycles, 'cycle')} (${CYCLE_SOURCES[input.cyclesFrom]})`;
  return `${counted(total(input.references), 'reference')} (${kinds}), ${cycles}${switches}${cores}, ${input.addressBits}-bit addresses${describeWindow(input)}`;
}

/** Where the regions came from, or nothing if there are none. */
export function describeRegions({ regions }: InputSummary): string | undefined {
  const origins = [...new Set(regions.map(({ origin }) => origin))].map((origin) => {
    const kinds = new Set(regions.filter((region) => region.origin === origin).map(({ kind }) => kind));
    return `${[...kinds].join(', ')} ${ORIGINS[origin]}`;
  });
  return origins.length > 0 ? `Regions: ${origins.join('; ')}. Other data counts as heap.` : undefined;
}

export function regionTable({ regions }: InputSummary): Table {
  return tabulate(regions, [
    textColumn('region', (row) => row.kind),
    numberColumn('task', (row) => String(row.task)),
    numberColumn('from', (row) => row.start),
    numberColumn('up to', (row) => row.end),
    textColumn('origin', (row) => ORIGINS[row.origin]),
  ]);
}

/** The misses at a size, which may lie past the end of the curve. */
export function missesAt({ misses }: MissCurve, entries: number): number {
  return misses[Math.min(entries, misses.length) - 1] ?? 0;
}

export function missCurveTable(curves: MissCurve[]): Table {
  const longest = Math.max(1, ...curves.map(({ misses }) => misses.length));
  const sizes = Array.from({ length: Math.ceil(Math.log2(longest)) + 1 }, (_, power) => 2 ** power);
  return tabulate(sizes, [
    numberColumn('entries', count),
    ...curves.map((curve) => numberColumn(SIDE_NAMES[curve.side], (size: number) => count(missesAt(curve, size)))),
  ]);
}

export interface Analysis {
  title: string;
  explanation: string;
  table: Table;
}

/** The analyses that are best read as tables. */
export function analysisTables({ regions, entropy, reuse, pageBytes }: Analyses): Analysis[] {
  const used = <Row extends { lookups: number }>(rows: Row[]) => rows.filter((row) => row.lookups > 0);
  const analyses: Analysis[] = [];
  if (regions) {
    const lookups = regions.reduce((sum, row) => sum + row.lookups, 0);
    analyses.push({
      title: 'Use by region',
      explanation: `Distinct pages of ${bytes(pageBytes)}, and distinct 64-byte lines.`,
      table: tabulate(used(regions), [
        textColumn('region', (row) => row.region),
        numberColumn('lookups', (row) => count(row.lookups)),
        numberColumn('share', (row) => shareOf(row.lookups, lookups)),
        numberColumn('pages', (row) => `${row.truncated ? '≥ ' : ''}${count(row.pages)}`),
        numberColumn('footprint', (row) => `${row.truncated ? '≥ ' : ''}${bytes(row.footprintBytes)}`),
      ]),
    });
  }
  if (entropy) {
    analyses.push({
      title: 'Entropy of page numbers',
      explanation: 'Bits in a page number given the 0, 1 or 2 before it, and the size of the stream once deflated.',
      table: tabulate(used(entropy), [
        textColumn('region', (row) => `${row.region}${row.truncated ? ' (first part only)' : ''}`),
        ...[0, 1, 2].map((order) =>
          numberColumn(`order ${order}`, (row: (typeof entropy)[number]) => row.bits[order].toFixed(2)),
        ),
        numberColumn('deflated', (row) => percent(row.compressedShare)),
      ]),
    });
  }
  if (reuse) {
    analyses.push({
      title: 'Same-page reuse',
      explanation: `Lookups of a page that was just asked for, at ${counted(reuse.width, 'instruction')} a cycle.`,
      table: tabulate(used(reuse.regions), [
        textColumn('region', (row) => row.region),
        numberColumn('last lookup', (row) => shareOf(row.samePageAsLast, row.lookups)),
        numberColumn('same cycle', (row) => shareOf(row.samePageInCycle, row.lookups)),
        numberColumn('last cycle', (row) => shareOf(row.samePageAsLastCycle, row.lookups)),
      ]),
    });
  }
  return analyses;
}
