import { type Command, Option } from 'commander';
import type { Board } from '../../boards/core/board.ts';
import type { Runner } from '../../debug/live-run.ts';
import { RunLoop } from '../../debug/run-loop.ts';
import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import { describeFault, describeInstruction } from '../../program/describe.ts';
import { refuseWithoutBoard } from '../../program/open.ts';
import type { Target } from '../../program/start.ts';
import { OutputFile, refuseOverwrite } from '../host/files.ts';
import { tuneForTranslation } from '../host/tuning.ts';
import { openTarget, splitLoadRequest } from '../inputs/targets.ts';
import { repeated } from '../options/options.ts';
import { addTargetOptions, type TargetFlags } from '../options/target-options.ts';
import type { DisplayStyle } from '../run/device-output.ts';
import type { NetworkFlags } from '../run/network.ts';
import type { ObserverFlags } from '../run/observers.ts';
import { EXIT } from '../terminal/exit.ts';
import { printMessage } from '../terminal/messages.ts';
import { Progress } from '../terminal/progress.ts';

interface RunFlags extends TargetFlags, ObserverFlags, NetworkFlags {
  flash?: string[];
  lcd?: DisplayStyle;
  stats?: string;
  realtime?: boolean;
  serial?: string[];
  vcd?: string;
  signals?: string[];
}

const STATS_VERSION = 1;
/** A board's ports are served between slices; a hosted program has only its progress bar to update. */
const SLICE_MS = { board: 10, hosted: 100 };

const EXAMPLES = `
Examples:
  coresmith run examples/cris/sort.s --cpu cris
  coresmith run program.elf --stats stats.json -- first second
  coresmith run suspect.elf --max-cycles 1e9
  coresmith run firmware.srec --board h8-3069f --realtime --serial 4000
  coresmith run firmware.elf --board mine.yaml --input buttons.txt --vcd pins.vcd
  coresmith run fimage --board etrax100lx --flash flash.bin --forward 8080:80
  coresmith run filter.s --cpu hsp --in voice.wav --out filtered.wav

The exit status is the program's own; or 2 for bad input, 124 after --max-cycles, 125 for a guest fault.
On a board it is 0 once the chip sleeps with nothing left to wake it, and 130 after Ctrl-C.`;

export function define(command: Command): void {
  addTargetOptions(command)
    .argument('<file>', 'source or an image in any format; - is standard input')
    .argument('[args...]', "the program's arguments, after --")
    .option('--stats <file.json>', 'write the counts of instructions and cycles, and where the time went')
    .option('--profile', 'print the cycles of each function, on standard error')
    .option('--speedscope <file.json>', 'write that profile for speedscope.app')
    .option('--coverage', 'print how much of the code ran, on standard error')
    .option('--lcov <file.info>', 'write which source lines ran')
    .option('--trace-instructions <file>', 'write every instruction with the registers that it changed')
    .option('--save-hints <file>', 'write where indirect jumps and calls went, as hints for disasm and decompile')
    .option('--realtime', "pace the run to the board's clock")
    .option(
      '--serial <[name=]port>',
      'serve a serial port on a loopback TCP port; name=- makes it the terminal',
      repeated,
    )
    .option('--flash <[name=]file>', "keep the board's flash in this file, from one run to the next", repeated)
    .option('--forward <port:[address:]port>', 'lead a loopback TCP port to a port of the guest (10.0.2.15)', repeated)
    .option('--cable <listen:port|connect:port>', "join the board's Ethernet to that of another run")
    .option('--pcap <file.pcap>', 'write the Ethernet frames that the board sends and receives')
    .option('--vcd <file.vcd>', "write the board's pins and interrupts as a waveform")
    .option('--signals <names>', 'the only signals that --vcd writes, such as P64,AN0,"IRQ*"', repeated)
    .addOption(
      new Option(
        '--lcd <style>',
        "the board's display: drawn (the default), a line for each change, or not shown",
      ).choices(['picture', 'text', 'off']),
    )
    .option('--out <file>', 'write the samples that come back, or the sound of a speaker, as WAV or CSV')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, args: string[], flags: RunFlags): Promise<void> {
  const loaded = flags.load?.map((request) => splitLoadRequest(request).path) ?? [];
  const inputs = [path, ...loaded, flags.board, flags.input, flags.in, flags.hints, ...(flags.symbols ?? [])].filter(
    (input) => input !== undefined,
  );
  const observations = [flags.speedscope, flags.lcov, flags.traceInstructions, flags.saveHints];
  if (flags.pcapIn !== undefined)
    inputs.push((await import('../run/captures.ts')).splitCaptureRequest(flags.pcapIn).path);
  const flash = flags.flash && (await import('../run/flash-files.ts'));
  const kept = flags.flash?.flatMap((request) => flash?.splitFlashRequest(request).path ?? []) ?? [];
  for (const output of [flags.stats, flags.vcd, flags.pcap, flags.out, ...observations])
    refuseOverwrite(output, [...inputs, ...kept]);
  if (flags.signals && flags.vcd === undefined)
    throw new InputError('--signals chooses what --vcd writes; add --vcd FILE');
  const progress = new Progress('running');
  const target = await openTarget(path, flags, { args, beforeOutput: () => progress.end() });
  const { machine, board } = target;
  if (!board)
    refuseWithoutBoard({
      '--lcd': flags.lcd,
      '--realtime': flags.realtime,
      '--serial': flags.serial,
      '--vcd': flags.vcd,
      '--forward': flags.forward,
      '--cable': flags.cable,
      '--pcap': flags.pcap,
    });
  const saveFlash = flash?.openFlashFiles(target, flags.flash ?? []);
  // Opened first, so that a bad path is found before a long run.
  const stats = flags.stats === undefined ? undefined : new OutputFile(flags.stats);
  const isObserved = flags.profile || flags.coverage || observations.some((output) => output !== undefined);
  const observers = isObserved ? new (await import('../run/observers.ts')).Observers(target, flags) : undefined;
  const loop = new RunLoop(machine, { sliceMs: board ? SLICE_MS.board : SLICE_MS.hosted, slice: observers?.slice });
  const runner: Runner<Stop> = {
    resume(until) {
      loop.isPausing = false;
      return loop.run({ until, passes: observers?.hear });
    },
    pause: () => loop.pause(),
  };
  tuneForTranslation({ hasDevices: board !== undefined });
  const stop = board
    ? await runOnBoard(board, runner, flags, inputs.includes('-'))
    : runHosted(target, runner, flags, progress);
  saveFlash?.();
  observers?.finish();
  target.closeSamples?.(stop.reason !== 'fault');
  const { instructions, cycles } = machine;
  const reports = [...(board?.devices.values() ?? [])].flatMap((device) => device.report?.() ?? []);
  const figures = Object.assign({}, ...reports.map((report) => report.figures));
  stats?.write(
    `${JSON.stringify({ version: STATS_VERSION, cpu: machine.cpu.name, instructions, cycles, stop: stop.reason, ...figures, engine: machine.statistics }, null, 2)}\n`,
  );
  stats?.commit();
  process.exitCode = conclude(target, stop);
  if (stop.reason !== 'fault') for (const { text } of reports) if (text) printMessage(text);
}

async function runOnBoard(board: Board, runner: Runner<Stop>, flags: RunFlags, noStdin: boolean): Promise<Stop> {
  const [{ runBoard }, { showDeviceOutput }] = await Promise.all([
    import('../run/board-run.ts'),
    import('../run/device-output.ts'),
  ]);
  const closeOutput = showDeviceOutput(board, flags.lcd);
  const stop = await runBoard(board, runner, { ...flags, noStdin });
  closeOutput();
  return stop;
}

function runHosted({ machine }: Target, runner: Runner<Stop>, flags: RunFlags, progress: Progress): Stop {
  const { maxCycles = Infinity } = flags;
  const task = runner.resume(maxCycles);
  for (let slice = task.next(); ; slice = task.next()) {
    if (slice.done) {
      progress.end();
      return slice.value;
    }
    progress.update(
      flags.maxCycles && machine.cycles / maxCycles,
      `${Math.round(machine.cycles / 1e6)} million cycles`,
    );
  }
}

function conclude(target: Target, stop: Stop): number {
  const { machine } = target;
  if (stop.reason === 'exit') return stop.status;
  if (stop.reason === 'fault') {
    printMessage(describeFault(target, stop));
    return EXIT.guestFault;
  }
  const [time, next] = [`after ${machine.cycles} cycles`, describeInstruction(target, machine.core.pc)];
  if (stop.reason === 'asleep') {
    printMessage(`asleep with nothing left to wake it, ${time}\n  it would go on at ${next}`);
    return 0;
  }
  printMessage(`${stop.reason === 'paused' ? 'interrupted' : 'stopped by --max-cycles'} ${time}\n  at ${next}`);
  return stop.reason === 'paused' ? EXIT.interrupted : EXIT.cycleLimit;
}
