import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { coresmith, scratch } from '../support/cli.ts';
import { useBrowser } from './workbench-page.ts';

const open = useBrowser();

const trace = (pages: number) =>
  Array.from({ length: 6000 }, (_, at) => `${at % 3} ${(((at * at) % pages) * 4160).toString(16)}\n`).join('');
const TRACES = { 'a.din': trace(97), 'b.din': trace(211) };

test('a system, a window, a technology and a search on two traces give the files of the command line', async () => {
  const cwd = scratch(TRACES);
  const common = ['a.din', 'b.din', '--skip', '100', '--warmup', '2e2', '--technology', 'server'];
  const bench = await open();
  const { page } = bench;
  const saved = async (button: string) => `${await bench.download(button)}`;
  await bench.drop(TRACES);
  for (const name of ['sam', 'esp', 'edt']) await bench.press(`Remove ${name}`);
  await page.getByText('What is counted').click();
  await page.getByLabel('Skip').fill('100');
  await page.getByLabel('Warm up').fill('2e2');
  await page.getByText('Prices').first().click();
  await page.getByLabel('Technology').selectOption('server');
  await page.getByLabel('Add a design').selectOption('tlb');
  await bench.shows('.design', 'The same as one above');
  const card = page.locator('.design').last();
  // Each key comes while the study of the one before is under way.
  await card.getByLabel('entries', { exact: true }).selectText();
  await page.keyboard.type('128');
  await page.keyboard.press('Tab');
  await page.keyboard.type('16\n', { delay: 150 });
  await card.getByLabel('Add a level behind it').selectOption('cache');
  const system = 'tlb:entries=128,ways=16+cache';
  await bench.shows('.results', system);
  const designs = ['tlb', 'ctt', system].flatMap((spec) => ['--design', spec]);
  expect(await saved('Results as CSV')).toBe(coresmith(['study', ...common, ...designs, '--csv', '-'], { cwd }).stdout);
  const report = await saved('Save the report');
  for (const part of [
    'a best case',
    'Leakage is up to',
    'Misses over time',
    '<svg',
    'after 100 skipped and 200 of warm-up',
  ])
    expect(report).toContain(part);
  await bench.isAccessible();

  await bench.tab('Search');
  await page.getByLabel('Slowdown at most').fill('500%');
  await page.getByLabel('Budget').fill('40');
  await bench.press('Search');
  const { stdout } = coresmith(
    ['search', ...common, '--goal', 'energy,slowdown=500%', '--budget', '40', '--jobs', '1', '-o', 'out'],
    { cwd },
  );
  await bench.shows('.results h3', /^The least energy.*/m.exec(stdout)?.[0] ?? 'a conclusion');
  expect(await saved('Results as CSV')).toBe(readFileSync(`${cwd}/out/results.csv`, 'utf8'));
  await bench.press('Compare the winner');
  await expect.poll(() => page.locator('.design').count()).toBe(4);

  await bench.drop({ 'b.din': `${TRACES['b.din']}2 nonsense\n` });
  await bench.shows('.results .problem', 'b.din');
  await bench.shows('.results .outdated', 'before the last change');
  expect(await page.getByRole('button', { name: 'Results as CSV' }).isDisabled()).toBe(true);

  await bench.press('Remove b.din');
  await bench.drop({ 'endless.s': '.cpu h8-300\nstart: mulxu r0l,r1\n bra start\n' });
  await bench.shows('.program', 'endless.s');
  await bench.tab('Lab');
  await page.getByLabel('Cycle limit').selectOption('1000000');
  await bench.shows('.results', 'endless.s had not ended after 1,000,000 cycles');
  expect(await saved('Results as CSV')).toContain('"endless.s (first 1,000,000 cycles)",tlb');
});
