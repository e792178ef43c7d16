// From a program that was read to its analysis, for the commands and the library.
import { type Analysis, type AnalysisOptions, analyse } from '../analysis/analyse.ts';
import { dumpWarnings } from '../analysis/dump.ts';
import { parseHints } from '../analysis/hints.ts';
import { reachWarnings } from '../disassembler/reach.ts';
import type { Program } from '../program/program.ts';
import { registerNames } from '../program/register-names.ts';

export interface ProgramAnalysisOptions extends Pick<AnalysisOptions, 'linear' | 'guess'> {
  hints?: { name: string; bytes: Uint8Array };
  onWarning(message: string): void;
}

export async function analyseProgram(
  { name, cpu, image, board }: Program,
  options: ProgramAnalysisOptions,
): Promise<Analysis> {
  const { linear, guess, onWarning } = options;
  const hints = options.hints && parseHints(options.hints.bytes, options.hints.name, cpu);
  for (const warning of [...(hints?.warnings ?? []), ...reachWarnings(cpu, image)]) onWarning(warning);
  for (const warning of dumpWarnings(image, cpu)) onWarning(`${name} ${warning}`);
  return analyse(cpu, image, {
    linear,
    guess,
    hints,
    memory: board?.memory,
    ioNames: board && (await registerNames(board)),
  });
}
