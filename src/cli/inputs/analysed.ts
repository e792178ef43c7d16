// The options and the analysis that the commands for reading an image share.
import { type Command, Option } from 'commander';
import type { AnalysisOptions } from '../../analysis/analyse.ts';
import { analyseProgram } from '../../firmware/open.ts';
import { IMAGE_FORMATS, type ImageFormat } from '../../image/image.ts';
import { readProgram, resultOf } from '../../program/open.ts';
import { displayName, readInput, refuseOverwrite } from '../host/files.ts';
import { address } from '../options/options.ts';
import { printWarning } from '../terminal/messages.ts';
import { diskFiles, printDiagnostic } from './includes.ts';

export interface AnalysisFlags extends Pick<AnalysisOptions, 'linear' | 'guess'> {
  cpu?: string;
  board?: string;
  origin?: number;
  from?: ImageFormat;
  hints?: string;
  output?: string;
}

export function withAnalysisOptions(command: Command): Command {
  return command
    .argument('<file>', 'an image in any format, an object file or source; - is standard input')
    .option('--cpu <cpu>', 'the processor, where the file does not say (see "coresmith list cpus")')
    .option('--board <board>', "name this board's I/O registers; it also gives the CPU and the origin")
    .option('--origin <address>', 'the address of the first byte of a raw image', address)
    .addOption(new Option('--from <format>', "the file's format (default: by its content)").choices(IMAGE_FORMATS))
    .option('--no-guess', 'leave as data whatever nothing is seen to jump to, even if it reads as code')
    .option('--hints <file>', 'names, comments, entry points and data ranges (see docs/disassembler.md)');
}

export async function analysed(path: string, flags: AnalysisFlags, bytes?: Uint8Array) {
  refuseOverwrite(flags.output, flags.hints ? [path, flags.hints] : [path]);
  const opened = await readProgram({ ...flags, path, bytes, files: diskFiles, format: flags.from });
  const program = resultOf(opened, printDiagnostic);
  const hints =
    flags.hints === undefined ? undefined : { name: displayName(flags.hints), bytes: readInput(flags.hints) };
  return analyseProgram(program, { ...flags, hints, onWarning: printWarning });
}
