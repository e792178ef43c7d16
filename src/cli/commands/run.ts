import type { Command } from 'commander';
import type { Stop } from '../../engine/stop.ts';
import { describeFault, describeInstruction } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import { EXIT } from '../exit.ts';
import { OutputFile, refuseOverwrite } from '../files.ts';
import { printMessage } from '../messages.ts';
import { Progress } from '../progress.ts';
import { addTargetOptions, type TargetFlags } from '../target-options.ts';
import { openTarget } from '../targets.ts';

interface RunFlags extends TargetFlags {
  stats?: string;
}

const STATS_VERSION = 1;
/** The progress bar is updated between slices. */
const SLICE_CYCLES = 16_000_000;

const EXAMPLES = `
Examples:
  coresmith run examples/cris/sort.s --cpu cris
  coresmith run program.elf --stats stats.json -- first second
  coresmith run suspect.elf --max-cycles 1e9

The exit status is the program's own; or 2 for bad input, 124 after --max-cycles, 125 for a guest fault.`;

export function define(command: Command): void {
  addTargetOptions(command)
    .argument('<file>', 'source or an image in any format; - is standard input')
    .argument('[args...]', "the program's arguments, after --")
    .option('--stats <file.json>', 'write the counts of instructions and cycles')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, args: string[], flags: RunFlags): Promise<void> {
  refuseOverwrite(flags.stats, [path]);
  const progress = new Progress('running');
  const target = await openTarget(path, flags, { args, beforeOutput: () => progress.end() });
  const { machine } = target;
  const { maxCycles = Infinity } = flags;
  // Opened first, so that a bad path is found before a long run.
  const stats = flags.stats === undefined ? undefined : new OutputFile(flags.stats);
  let stop: Stop;
  do {
    stop = machine.run({ until: Math.min(machine.cycles + SLICE_CYCLES, maxCycles) });
    progress.update(
      flags.maxCycles && machine.cycles / maxCycles,
      `${Math.round(machine.cycles / 1e6)} million cycles`,
    );
  } while (stop.reason === 'limit' && machine.cycles < maxCycles);
  progress.end();
  const { instructions, cycles } = machine;
  stats?.write(
    `${JSON.stringify({ version: STATS_VERSION, cpu: machine.cpu.name, instructions, cycles, stop: stop.reason }, null, 2)}\n`,
  );
  stats?.commit();
  process.exitCode = conclude(target, stop);
}

function conclude(target: Target, stop: Stop): number {
  const { machine } = target;
  if (stop.reason === 'exit') return stop.status;
  if (stop.reason === 'fault') {
    printMessage(describeFault(target, stop));
    return EXIT.guestFault;
  }
  printMessage(
    `stopped by --max-cycles after ${machine.cycles} cycles\n  at ${describeInstruction(target, machine.core.pc)}`,
  );
  return EXIT.cycleLimit;
}
