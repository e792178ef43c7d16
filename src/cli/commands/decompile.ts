import type { Command } from 'commander';
import { placeOf } from '../../analysis/functions.ts';
import { Decompiler } from '../../decompiler/decompile.ts';
import { InputError } from '../../errors.ts';
import { displayName, writeOutput } from '../host/files.ts';
import { preferSmallHeap } from '../host/tuning.ts';
import { type AnalysisFlags, analysed, withAnalysisOptions } from '../inputs/analysed.ts';
import { repeated } from '../options/options.ts';
import { printWarning } from '../terminal/messages.ts';

const MOST_WARNINGS = 10;

export function define(command: Command): void {
  withAnalysisOptions(command)
    .option('--function <place>', 'only this function, by name or address; may be repeated', repeated)
    .option('-o, --output <file>', 'where to write', '-')
    .addHelpText('after', '\nExample:\n  coresmith decompile program.elf --function main -o main.c')
    .action(async (path: string, flags: AnalysisFlags & { function?: string[]; output: string }) => {
      preferSmallHeap();
      const analysis = await analysed(path, flags);
      if (analysis.nodes.size === 0)
        throw new InputError(`${displayName(path)} has no code to follow; an object file must be linked first`);
      const { text, remarks } = new Decompiler(analysis).decompile(
        flags.function?.map((place) => placeOf(analysis, place)),
      );
      writeOutput(flags.output, text);
      for (const remark of remarks.slice(0, MOST_WARNINGS)) printWarning(remark);
      if (remarks.length > MOST_WARNINGS)
        printWarning(`the output has ${remarks.length - MOST_WARNINGS} more such remarks`);
    });
}
