import type { Command } from 'commander';
import { Decompiler } from '../../decompiler/decompile.ts';
import { functionReport } from '../../firmware/reports.ts';
import { hex } from '../../text/hex.ts';
import { writeOutput } from '../host/files.ts';
import { type AnalysisFlags, analysed, withAnalysisOptions } from '../inputs/analysed.ts';

export function define(command: Command): void {
  withAnalysisOptions(command)
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  coresmith functions rom.bin --cpu h8-300')
    .action(async (path: string, flags: AnalysisFlags & { json?: boolean }) => {
      const analysis = await analysed(path, flags);
      const rows = functionReport(analysis, new Decompiler(analysis).functions());
      const line = (...[address, size, count, frame, name]: unknown[]) =>
        `${`${address}`.padEnd(11)}${`${size}`.padStart(7)}${`${count}`.padStart(12)}${`${frame}`.padStart(7)}  ${name}\n`;
      const lines = rows.map((row) => line(hex(row.address), row.size, row.parameters, row.frameSize ?? '?', row.name));
      writeOutput(
        '-',
        flags.json
          ? `${JSON.stringify(rows, null, 2)}\n`
          : line('address', 'size', 'parameters', 'frame', 'name') + lines.join(''),
      );
    });
}
