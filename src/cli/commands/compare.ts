import type { Command } from 'commander';
import type { FunctionMatch } from '../../analysis/compare.ts';
import { InputError } from '../../errors.ts';
import { comparisonReport } from '../../firmware/reports.ts';
import { numberColumn, tableLines, tabulate, textColumn } from '../../report/table.ts';
import { hex } from '../../text/hex.ts';
import { writeOutput } from '../host/files.ts';
import { type AnalysisFlags, analysed, withAnalysisOptions } from '../inputs/analysed.ts';

interface Flags extends AnalysisFlags {
  otherHints?: string;
  all?: boolean;
  json?: boolean;
}

const STATUSES = ['same', 'moved', 'changed', 'removed', 'added'] as const;

export function define(command: Command): void {
  withAnalysisOptions(command)
    .argument('<other>', 'the image to compare it with')
    .option('--other-hints <file>', 'hints for the other image; --hints is for the first alone')
    .option('--all', 'also list the functions that are the same or only moved')
    .option('--json', 'print JSON, of all functions')
    .addHelpText('after', '\nExample:\n  coresmith compare old.bin new.bin --board h8-338')
    .action(compare);
}

async function compare(path: string, other: string, flags: Flags): Promise<void> {
  if (path === '-' && other === '-') throw new InputError('only one of the two can be standard input');
  const matches = comparisonReport(
    await analysed(path, flags),
    await analysed(other, { ...flags, hints: flags.otherHints }),
  );
  writeOutput('-', `${flags.json ? JSON.stringify(matches, null, 2) : textOf(matches, flags).join('\n')}\n`);
}

function textOf(matches: FunctionMatch[], { all }: Flags): string[] {
  const rows = matches.filter(({ status }) => all || (status !== 'same' && status !== 'moved'));
  const columnsOf = (side: 'a' | 'b', title: string) => [
    textColumn<FunctionMatch>(title, (row) => row[side]?.name ?? ''),
    numberColumn<FunctionMatch>('address', (row) => (row[side] ? hex(row[side].address) : '')),
    numberColumn<FunctionMatch>('size', (row) => `${row[side]?.size ?? ''}`),
  ];
  const table = tabulate(rows, [
    textColumn('status', ({ status }) => status),
    numberColumn('alike', ({ a, b, similarity }) => (a && b ? `${Math.round(100 * similarity)}%` : '')),
    ...columnsOf('a', 'first'),
    ...columnsOf('b', 'other'),
  ]);
  const counts = STATUSES.map((wanted) => `${matches.filter(({ status }) => status === wanted).length} ${wanted}`);
  return [...(rows.length > 0 ? tableLines(table) : []), counts.join(', ')];
}
