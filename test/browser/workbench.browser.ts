import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { coresmith, scratch } from '../support/cli.ts';
import { useBrowser } from './workbench-page.ts';

const open = useBrowser();

const COUNTER = `        .cpu    h8-300
start:  mov.w   #5,r1
loop:   add.w   r1,r2
        dec.b   r1l
        bne     loop
spin:   bra     spin
`;

test('the first example runs as on the command line, and the timeline takes its output back', async () => {
  const bench = await open();
  await bench.press('Run');
  await bench.status('Ended with status 0');
  const { stdout } = coresmith(['run', 'examples/cris/sort.s', '--cpu', 'cris']);
  await bench.shows('.xterm-rows', stdout.slice(0, 60));
  await bench.page.getByLabel('Timeline').fill('1000000');
  await expect.poll(async () => Math.round((await bench.count('cycles')) / 100)).toBe(10_000);
  await expect.poll(async () => (await bench.terminal()).trim()).toBe('');
});

test('edit, break, run, step back and reverse', async () => {
  const bench = await open();
  const { keyboard } = bench.page;
  await bench.drop({ 'count.s': `\ufeff${COUNTER.replaceAll('\n', '\r\n')}` });
  await bench.shows('.code-gutter', /79010005\s+4\s+0912\s+2/);
  await bench.line('add.w').locator('span').nth(1).hover();
  await bench.shows('.explanation', /Add[\s\S]*Changes .*C[\s\S]*09 12 · 2 cycles/);

  await bench.page.locator('.cm-lineNumbers').getByText('4', { exact: true }).click();
  await bench.line('mov.w').click();
  await keyboard.press('End');
  await keyboard.type('\n frob');
  await bench.shows('.problems', /count.s:3\s.*frob/);
  await bench.status('1 error');
  await keyboard.press('Shift+Home');
  await keyboard.type(' mov.w #0x100,r2');

  // The breakpoint has moved down with its line.
  await keyboard.press('F8');
  await bench.register('r2', '0105');
  await bench.status('Breakpoint');
  await bench.shows('.cm-line.next-line', 'dec.b');
  await bench.press('Run');
  await bench.register('r2', '0109');
  await keyboard.press('Shift+F7');
  await bench.register('r2', '0105');
  await expect
    .poll(() =>
      bench.page.locator('.registers input.changed').evaluateAll((all) => all.map(({ ariaLabel }) => ariaLabel)),
    )
    .toContain('r2');
  await bench.press('Reverse');
  await bench.register('r1', '0005');

  await bench.page.locator('.registers').getByLabel('r2', { exact: true }).fill('200');
  await keyboard.press('Enter');
  await bench.register('r2', '0200');
  await bench.tab('Breakpoints');
  await bench.page.getByRole('button', { name: /^Delete/ }).click();
  await bench.press('Run');
  await bench.register('r2', '020a');
  await bench.press('Pause');
  await bench.status('Paused');
});

test('work survives a reload, and a link carries it to another browser', async () => {
  const bench = await open({ permissions: ['clipboard-read', 'clipboard-write'] });
  await bench.line('_start').click();
  await bench.page.keyboard.press('Control+Home');
  await bench.page.keyboard.type('; mine\n');
  await bench.press('Light or dark');
  await bench.page.reload();
  await bench.status('Ready');
  await bench.shows('.cm-content', '; mine');
  expect(await bench.page.locator('html').getAttribute('data-theme')).toBe('dark');
  await bench.press('Share');
  await bench.shows('.notices', 'clipboard');
  const other = await open({ url: await bench.page.evaluate(() => navigator.clipboard.readText()) });
  await other.shows('.cm-content', '; mine');
  await other.press('Run');
  await other.shows('.xterm-rows', 'sorted 20000');
  await other.page.evaluate(() => location.assign('#v1=cut'));
  await other.shows('.notices', 'the link is damaged');
});

test('the lab compares designs as the command line does, and redraws for a parameter and a trace', async () => {
  const bench = await open();
  const misses = (design: string): string =>
    JSON.parse(
      coresmith(['study', 'examples/cris/sort.s', '--cpu', 'cris', '--design', design, '--json']).stdout,
    ).results[0].misses.toLocaleString('en-US');
  await bench.tab('Lab');
  await bench.shows('.results table', misses('tlb'));
  await bench.page.locator('.design summary').first().click();
  await bench.page.getByLabel('entries', { exact: true }).first().fill('8');
  await bench.page.keyboard.press('Enter');
  await bench.shows('.results table', misses('tlb:entries=8'));
  await bench.page.getByLabel('Add a design').selectOption('etrax');
  await expect
    .poll(() => bench.page.locator('.results svg.chart').first().textContent())
    .toMatch(/tlb:entries=8.*etrax/);
  await bench.page.getByLabel('ways', { exact: true }).first().fill('3');
  await bench.page.keyboard.press('Enter');
  await bench.shows('.results .problem', 'ways');
  await bench.press('Remove tlb');
  await bench.drop({ 'three.din': '2 1000\n0 2000\n1 2004\n' });
  await bench.shows('.results', /three.din\s+3 references/);
});

test('a ROM asks for its CPU, and a snapshot goes out and comes back', async () => {
  const bench = await open();
  await bench.drop({ 'rom.bin': Uint8Array.of(0, 2, 0x79, 0x03, 0x12, 0x34, 0x40, 0xfe) });
  await bench.shows('.problems', 'choose one at the top');
  await bench.page.getByLabel('CPU', { exact: true }).selectOption('h8-300');
  await bench.page.getByLabel('Board', { exact: true }).selectOption('h8-3292');
  await bench.shows('.instruction.next-line', 'mov.w #0x1234,r3');
  await bench.press('Step');
  await bench.register('r3', '1234');
  const download = bench.page.waitForEvent('download');
  await bench.command('save here.snap');
  const snapshot = readFileSync(await (await download).path());
  await bench.press('Restart');
  await bench.register('r3', '0000');
  await bench.drop({ 'cut.snap': snapshot.subarray(0, 99) });
  await bench.shows('.notices', 'cut.snap is damaged');
  await bench.drop({ 'here.snap': snapshot });
  await bench.register('r3', '1234');
});

test('output, symbols and file names stay text', async () => {
  const bench = await open();
  const markup = '<img src=x id=made>';
  const source = `.arch v0_v10\n_start: moveq 1,r10\n move.d text,r11\n moveq ${markup.length},r12\n moveq 4,r9\n break 13\n${'Q'.repeat(markup.length)}: moveq 1,r9\n break 13\ntext: .ascii "${markup}"\n`;
  const cwd = scratch({ 'a.s': source });
  coresmith(['asm', 'a.s', '--cpu', 'cris', '-o', 'a.elf'], { cwd });
  await bench.drop({
    [`${markup}.elf`]: Buffer.from(
      readFileSync(join(cwd, 'a.elf'), 'latin1').replace('Q'.repeat(markup.length), markup),
      'latin1',
    ),
  });
  await bench.shows('.code .label', markup);
  await bench.press('Run');
  for (const selector of ['.xterm-rows', '.program', '.source']) await bench.shows(selector, markup);
  await bench.press('Back');
  await bench.tab('Stack');
  await bench.shows('.stack', markup);
  await bench.tab('Lab');
  await bench.shows('.results h2', markup);
  expect(await bench.page.locator('#made').count()).toBe(0);
});

test('the built files work from a folder of any web host, in a narrow window', async () => {
  const types: Record<string, string> = {
    js: 'text/javascript',
    css: 'text/css',
    html: 'text/html',
    svg: 'image/svg+xml',
  };
  const host = createServer(({ url = '' }, response) => {
    const [, name, extension] = /^\/some\/folder\/([\w-]+\.(\w+))$/.exec(url) ?? [];
    if (name)
      response
        .writeHead(200, { 'Content-Type': types[extension] ?? 'text/plain' })
        .end(readFileSync(`dist/web/${name}`));
    else response.writeHead(404).end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void host.close());
  await once(host, 'listening');
  const url = `http://127.0.0.1:${(host.address() as AddressInfo).port}/some/folder/index.html`;
  const bench = await open({ url, viewport: { width: 380, height: 740 } });
  const overflow = () => bench.page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  await bench.press('Run');
  await bench.status('Ended');
  expect(await overflow()).toBeLessThanOrEqual(0);
  await bench.tab('Lab');
  await bench.shows('.results', 'Energy by structure');
  expect(await overflow()).toBeLessThanOrEqual(0);
});
