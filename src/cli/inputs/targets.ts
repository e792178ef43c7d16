// The way from a file to a machine, for every command that runs a program.

import { InputError } from '../../errors.ts';
import { describeAddress } from '../../program/describe.ts';
import { isSource, loadProgram } from '../../program/load.ts';
import { startProgram, type Target } from '../../program/start.ts';
import { displayName, readInput } from '../host/files.ts';
import { NodeSystem, type NodeSystemOptions } from '../host/host-system.ts';
import type { TargetFlags } from '../options/target-options.ts';
import { printWarning } from '../terminal/messages.ts';
import { boardOptions } from './boards.ts';
import { printDiagnostic, readIncluded } from './includes.ts';

export interface OpenOptions extends Pick<NodeSystemOptions, 'stdin' | 'stdout' | 'noStdin' | 'beforeOutput'> {
  args?: readonly string[];
  /** The file's content, if it has been read already. */
  bytes?: Uint8Array;
}

export interface OpenedTarget extends Target {
  /** Present if samples are being played. It writes `--out`, or drops it if the run failed. */
  closeSamples?(hasSucceeded: boolean): void;
}

export async function openTarget(path: string, flags: TargetFlags, options: OpenOptions = {}): Promise<OpenedTarget> {
  const { args, bytes = readInput(path) } = options;
  const { board, otherImages, entry } = await boardOptions(flags);
  const program = await loadProgram(displayName(path), bytes, {
    ...flags,
    board,
    readFile: readIncluded,
    onWarning: printDiagnostic,
  });
  const { binaryCaveat } = program.cpu;
  if (binaryCaveat && !isSource(program.name, bytes)) printWarning(binaryCaveat);
  const system = new NodeSystem({
    ...options,
    allowed: flags.allow,
    onRefused: (file) =>
      target.machine.warn(`refused ${JSON.stringify(file)}, which is outside the working directory (see --allow)`),
  });
  const memoryBytes = flags.memory && flags.memory * 1024 * 1024;
  const target = await startProgram(program, {
    engine: flags.engine,
    args,
    system,
    memoryBytes,
    board,
    otherImages,
    entry,
  });
  if (!target.board) refuseWithoutBoard({ '--load': flags.load, '--entry': flags.entry, '--input': flags.input });
  else if (args?.length) throw new InputError('a program on a board takes no arguments');
  else if (flags.input !== undefined) {
    const { readTimedInput } = await import('../../boards/io/timed-input.ts');
    target.board.schedule(readTimedInput(displayName(flags.input), readInput(flags.input), target.board));
  }
  target.machine.onWarning = (message, address) => {
    options.beforeOutput?.();
    printWarning(`${message}, at ${describeAddress(target, address)}`);
  };
  if ([flags.in, flags.out, flags.rate, flags.channel, flags.samples].every((flag) => flag === undefined))
    return target;
  return { ...target, closeSamples: (await import('../run/sample-files.ts')).openSampleFiles(target.board, flags) };
}

/** Refuses the options that were given, for a hosted program. */
export function refuseWithoutBoard(options: Record<string, unknown>): void {
  const given = Object.keys(options).find((name) => options[name] !== undefined);
  if (given) throw new InputError(`${given} needs a board; add --board (see "coresmith list boards")`);
}
