import { execFileSync } from 'node:child_process';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { commands } from '../../src/cli/commands/index.ts';
import * as library from '../../src/index.ts';
import * as isa from '../../src/isa/public.ts';
import { coresmith } from '../support/cli.ts';
import { frozenJson, frozenText, V1 } from './frozen.ts';
import { PublicTypes } from './public-types.ts';

const ENTRIES = { coresmith: 'src/index.ts', 'coresmith/isa': 'src/isa/public.ts' };
const exported = frozenJson('exports.json');

test.each([
  ['coresmith', library],
  ['coresmith/isa', isa],
])('%s has every value of the first release', (entry, module) => {
  expect(exported[entry].values.filter((name) => module[name] === undefined)).toEqual([]);
});

test('every released type is there, with every member that a program could reach', () => {
  const types = new PublicTypes(Object.values(ENTRIES));
  const missing = [];
  for (const [entry, file] of Object.entries(ENTRIES)) {
    const exports = types.exportsOf(file);
    missing.push(...exported[entry].types.filter((name) => !exports.has(`type ${name}`)));
    for (const [path, members] of Object.entries(exported[entry].members)) {
      const [root, ...steps] = path.split(' > ');
      let reached = exports.has(root) ? [exports.get(root)] : [];
      const onward = () => reached.flatMap((type) => types.steps(type));
      for (const step of steps) reached = onward().flatMap(([name, type]) => (name === step ? [type] : []));
      const present = new Set(onward().map(([name]) => name));
      for (const member of members.split(' ')) if (!present.has(member)) missing.push(`${path} > ${member}`);
    }
  }
  expect(missing).toEqual([]);
});

test.each(Object.entries(frozenJson('flags.json')))('%s has every released flag and choice', async (name, flags) => {
  const command = new Command(name);
  (await commands.find((entry) => entry.name === name).load()).define(command);
  for (const { long, short, takesValue, choices } of flags) {
    const option = command.options.find((each) => each.long === long);
    expect(option, long).toMatchObject({ required: takesValue, ...(short && { short }) });
    if (option.argChoices) expect(option.argChoices).toEqual(expect.arrayContaining(choices ?? ['any value']));
  }
});

test('every released CPU, board, design and key of a design is listed', () => {
  const names = (listing) => {
    let owner = '';
    return listing.split('\n').flatMap((line) => {
      const key = line.match(/^ {3,}([\w-]+)=/)?.[1];
      owner = line.match(/^ {2}(\S+)/)?.[1] ?? owner;
      return key ? `${owner}:${key}` : owner;
    });
  };
  const listed = new Set(names(coresmith(['list']).stdout));
  expect(names(frozenText('list.txt')).filter((name) => !listed.has(name))).toEqual([]);
});

test.each(['device', 'design', 'processor'])('a program with a %s of its own prints the same', (name) => {
  const output = execFileSync(process.execPath, [`library/${name}.mjs`], { cwd: V1, encoding: 'utf8' });
  expect(output).toBe(frozenText(`library/${name}.out`));
});
