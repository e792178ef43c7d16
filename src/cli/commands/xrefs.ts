import type { Command } from 'commander';
import { placeOf } from '../../analysis/functions.ts';
import { referenceReport } from '../../firmware/reports.ts';
import { hex } from '../../text/hex.ts';
import { writeOutput } from '../host/files.ts';
import { type AnalysisFlags, analysed, withAnalysisOptions } from '../inputs/analysed.ts';

export function define(command: Command): void {
  withAnalysisOptions(command)
    .argument('<place>', 'a name or an address, in the image, in RAM or of a device register')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  coresmith xrefs rom.bin 0xfd80 --board h8-3292')
    .action(async (path: string, place: string, flags: AnalysisFlags & { json?: boolean }) => {
      const analysis = await analysed(path, flags);
      const rows = referenceReport(analysis, placeOf(analysis, place));
      const lines = rows.map(
        (row) => `${`${hex(row.from).padEnd(11)}${row.kind.padEnd(9)}${row.function ?? ''}`.trimEnd()}\n`,
      );
      writeOutput(
        '-',
        flags.json ? `${JSON.stringify(rows, null, 2)}\n` : lines.join('') || `nothing is seen to refer to ${place}\n`,
      );
    });
}
