import { openSync } from 'node:fs';
import type { Command } from 'commander';
import { DEFAULT_HISTORY_BYTES } from '../../debug/history/timeline.ts';
import { Monitor } from '../../debug/monitor/monitor.ts';
import { Session } from '../../debug/session.ts';
import { InputError } from '../../errors.ts';
import { decodeText } from '../../text/decode.ts';
import { monitorFiles } from '../debug/files.ts';
import { serveGdb } from '../debug/gdb-server.ts';
import { SharedOutput } from '../debug/output.ts';
import { runPrompt, runScript } from '../debug/terminal.ts';
import { displayName, fileError, readInput } from '../host/files.ts';
import { openTarget } from '../inputs/targets.ts';
import { repeated, wholeNumber } from '../options/options.ts';
import { addTargetOptions, type TargetFlags } from '../options/target-options.ts';
import { printWarning } from '../terminal/messages.ts';

interface DebugFlags extends TargetFlags {
  gdb?: number;
  script?: string;
  restore?: string;
  stdin?: string;
  history?: number;
  sources?: string[];
}

const MIB = 1024 * 1024;

const EXAMPLES = `
Examples:
  coresmith debug examples/cris/sort.s --cpu cris
  printf 'break main\\ncontinue\\nbacktrace\\n' | coresmith debug program.elf
  coresmith debug program.elf --gdb 1234

At the prompt, "help" lists the commands.`;

export function define(command: Command): void {
  addTargetOptions(command)
    .argument('<file>', 'source or an image in any format')
    .argument('[args...]', "the program's arguments, after --")
    .option('--gdb <port>', 'serve GDB on this port of 127.0.0.1; 0 is any free one', wholeNumber(0, 65535))
    .option('--script <file>', 'run these commands first')
    .option('--sources <folder>', 'look for source files here too, when the program was built elsewhere', repeated)
    .option('--restore <file>', 'start from a snapshot')
    .option('--stdin <file>', "the program's standard input, or what is typed on a board's console")
    .option(
      '--history <MiB>',
      `the most memory for going back (default: ${DEFAULT_HISTORY_BYTES / MIB})`,
      wholeNumber(1, 65536),
    )
    .addHelpText('after', EXAMPLES)
    .action(debug);
}

async function debug(path: string, args: string[], flags: DebugFlags): Promise<void> {
  const takesCommands = flags.gdb === undefined;
  if (path === '-' && takesCommands) throw new InputError('standard input is for commands, so name a file to debug');
  const output = new SharedOutput();
  const target = await openTarget(path, flags, {
    args,
    stdin: flags.stdin === undefined ? undefined : openForReading(flags.stdin),
    noStdin: takesCommands,
    beforeOutput: (bytes) => output.noteWritten(bytes),
  });
  const session = new Session(target, {
    maxCycles: flags.maxCycles,
    historyBytes: flags.history && flags.history * MIB,
  });
  for (const problem of target.program.debugInfoProblems) printWarning(`${problem}, so variables are not shown`);
  if (flags.restore !== undefined) session.restore(flags.restore, readInput(flags.restore));
  const { board } = target;
  session.listen((event) => event.type === 'serial' && event.port === board?.console && output.put(event.byte));
  if (board && flags.stdin !== undefined) session.typeFile(readInput(flags.stdin));
  const print = (line: string) => output.print(line);
  const monitor = new Monitor(session, {
    ...monitorFiles(path, { mayOverwrite: true, folders: flags.sources }),
    print,
  });
  const run = (script: string) => runScript(monitor, displayName(script), decodeText(readInput(script)));
  if (flags.script !== undefined) await run(flags.script);
  if (monitor.hasQuit) return;
  if (flags.gdb !== undefined) {
    process.exitCode = await serveGdb(
      session,
      flags.gdb,
      monitorFiles(path, { mayOverwrite: false, folders: flags.sources }),
    );
  } else if (process.stdin.isTTY) {
    print(`Debugging on the ${target.machine.cpu.name}. "help" lists the commands, and Tab completes them.`);
    monitor.showPlace();
    await runPrompt(monitor, session, () => output.endLine());
  } else {
    await run('-');
  }
}

function openForReading(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}
