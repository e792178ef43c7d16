import type { Command } from 'commander';
import { Decompiler } from '../../decompiler/decompile.ts';
import { hex } from '../../text/hex.ts';
import { writeOutput } from '../host/files.ts';
import { type AnalysisFlags, analysed, withAnalysisOptions } from '../inputs/analysed.ts';

export function define(command: Command): void {
  withAnalysisOptions(command)
    .option('--json', 'print JSON')
    .addHelpText('after', '\nExample:\n  coresmith functions rom.bin --cpu h8-300')
    .action(async (path: string, flags: AnalysisFlags & { json?: boolean }) => {
      const analysis = await analysed(path, flags);
      const scale = analysis.areas.cpu.encoding.bytesPerAddress;
      const rows = new Decompiler(analysis)
        .functions()
        .map((row) => ({ ...row, address: row.address / scale, size: row.size / scale }));
      const line = (...[address, size, count, name]: unknown[]) =>
        `${`${address}`.padEnd(11)}${`${size}`.padStart(7)}${`${count}`.padStart(12)}  ${name}\n`;
      const lines = rows.map(({ address, size, parameters, name }) => line(hex(address), size, parameters, name));
      writeOutput(
        '-',
        flags.json
          ? `${JSON.stringify(rows, null, 2)}\n`
          : line('address', 'size', 'parameters', 'name') + lines.join(''),
      );
    });
}
