import type { Command } from 'commander';
import { repeated } from './options.ts';

/** Adds `--table` to a command that names a processor. It takes hold before the command runs. */
export function addTableOption(command: Command): void {
  if (command.name() !== 'table' && !command.options.some(({ long }) => long === '--cpu')) return;
  command
    .option('--table <file>', 'replace a processor\'s reconstructed values (see "coresmith table")', repeated)
    .hook('preAction', async () => {
      for (const path of command.opts<{ table?: string[] }>().table ?? []) {
        const [{ readTableFile }, { replaceCpu }, { displayName, readInput }] = await Promise.all([
          import('../../boards/file/table.ts'),
          import('../../cpus/registry.ts'),
          import('../host/files.ts'),
        ]);
        replaceCpu(await readTableFile(displayName(path), readInput(path)));
      }
    });
}
