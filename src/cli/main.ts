#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError } from '../errors.ts';
import { commands } from './commands/index.ts';
import { memoryShortage, restartIfLimited } from './host/address-space.ts';
import { packageVersion } from './host/package.ts';
import { acceptCpuModule } from './options/cpu-option.ts';
import { addTableOption } from './options/table-option.ts';
import { EXIT } from './terminal/exit.ts';

const EXAMPLES = `
Examples:
  coresmith run examples/cris/sort.s --cpu cris      assemble a program and run it
  coresmith study program.elf --report report.html   compare every TLB design on it
  coresmith disasm rom.bin --cpu h8-300              follow the code in a ROM dump
  coresmith help run                                 the options of one command`;

async function main(args: string[]): Promise<void> {
  const program = new Command('coresmith')
    .description('A workbench for embedded processors, and a lab for what address translation costs.')
    .version(packageVersion())
    .addHelpText('after', EXAMPLES)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  // Only the command in use is loaded, which keeps start-up short.
  const wanted = args[0] === 'help' ? args[1] : args[0];
  for (const { name, summary, load } of commands) {
    const command = program.command(name).description(summary);
    if (name !== wanted) continue;
    (await load()).define(command);
    acceptCpuModule(command);
    addTableOption(command);
  }
  await program.parseAsync(args, { from: 'user' });
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
  const message = error instanceof InputError ? error.message : memoryShortage(error);
  if (message !== undefined) {
    process.stderr.write(`coresmith: ${message}\n`);
    return EXIT.badInput;
  }
  process.stderr.write(`coresmith: internal error: ${error instanceof Error ? error.stack : error}\n`);
  return EXIT.internalError;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has seen enough.
  if (error.code === 'EPIPE') process.exit();
  process.exit(report(new InputError(`cannot write to standard output: ${error.message}`)));
});

if (!restartIfLimited())
  main(process.argv.slice(2)).catch((error: unknown) => {
    process.exitCode = report(error);
  });
