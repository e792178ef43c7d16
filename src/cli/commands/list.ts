import { Argument, type Command } from 'commander';
import { boardNames, builtInBoard } from '../../boards/registry.ts';
import { cpuEntries } from '../../cpus/registry.ts';

type Row = [name: string, description: string];

const LISTS: Record<string, () => Promise<Row[]>> = {
  cpus: async () => cpuEntries().map(({ name, title }) => [name, title]),
  boards: async () =>
    (await Promise.all(boardNames().map(builtInBoard))).map(({ name, title, cpu, clock }) => [
      name,
      `${title} (${cpu}, ${clock / 1e6} MHz)`,
    ]),
  designs: async () => (await import('../../report/catalogue.ts')).designRows(),
};

export function define(command: Command): void {
  command
    .addArgument(new Argument('[what]', 'one list; by default, all').choices(Object.keys(LISTS)))
    .addHelpText('after', '\nExamples:\n  coresmith list\n  coresmith list designs')
    .action(async (what: string | undefined) => {
      const lists: string[] = [];
      for (const name of what ? [what] : Object.keys(LISTS)) {
        const rows = await LISTS[name]();
        const width = Math.max(...rows.map(([first]) => first.length));
        const lines = rows.map(([first, second]) => `${what ? '' : '  '}${first.padEnd(width)}  ${second}\n`);
        lists.push((what ? '' : `${name}:\n`) + lines.join(''));
      }
      process.stdout.write(lists.join('\n'));
    });
}
