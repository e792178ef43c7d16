import { cpuEntries } from '../../src/cpus/registry.ts';
import { instructionTable } from './table.ts';

export const FOLDER = 'docs/cpus/instructions';

export const pages = cpuEntries().map(({ name, title, load }) => ({
  path: `${FOLDER}/${name}.md`,
  text: async () => instructionTable(await load(), title),
}));
