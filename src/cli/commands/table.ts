import type { Command } from 'commander';
import { writeTableFile } from '../../boards/file/table.ts';
import { loadCpu } from '../../cpus/registry.ts';

const EXAMPLES = `
Examples:
  coresmith table hsp > opcodes.yaml                 a table to edit
  coresmith table hsp --table opcodes.yaml           check it, and see it in full
  coresmith disasm rom.bin --cpu hsp --table opcodes.yaml`;

export function define(command: Command): void {
  command
    .argument('<cpu>', 'a processor whose description holds reconstructed values')
    .addHelpText('after', EXAMPLES)
    .action(async (name: string) => void process.stdout.write(writeTableFile(await loadCpu(name))));
}
