import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FOLDER, pages } from '../scripts/instructions/pages.ts';

test.each(pages)('$path is current, or else "npm run docs" is due', async ({ path, text }) => {
  expect(readFileSync(path, 'utf8').split('\n')).toEqual((await text()).split('\n'));
});

test("each table belongs to a CPU, and a CPU's page links to it", () => {
  const files = readdirSync(FOLDER);
  expect(files.map((file) => `${FOLDER}/${file}`).sort()).toEqual(pages.map(({ path }) => path).sort());
  const cpuPages = readdirSync('docs/cpus').filter((file) => file.endsWith('.md'));
  const text = cpuPages.map((file) => readFileSync(`docs/cpus/${file}`, 'utf8')).join();
  expect(files.filter((file) => !text.includes(`(instructions/${file})`))).toEqual([]);
});

// The cycles are the manuals'.
test.each([
  ['h8-300', 'mulxu', '14'],
  ['h8-300', 'rts', '8'],
])('the table of the %s gives %s its cycles', (cpu, mnemonic, cycles) => {
  const row = readFileSync(`${FOLDER}/${cpu}.md`, 'utf8')
    .split('\n')
    .find((line) => line.startsWith(`| \`${mnemonic}`));
  expect(row?.split('|')[4].trim()).toBe(cycles);
});
