// Reading a ROM, debugging C, and the editor's help.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { coresmith, scratch } from '../support/cli.ts';
import { useBrowser, type Workbench } from './workbench-page.ts';

const open = useBrowser();

async function answer({ page }: Workbench, key: string, text: string): Promise<void> {
  await page.keyboard.press(key);
  await page.locator('.question textarea').fill(text);
  await page.keyboard.press('Enter');
  await page.locator('.question').waitFor({ state: 'detached' });
}

test('a ROM is read, named, marked and patched, and the debugger and the command line agree', async () => {
  const cwd = scratch();
  coresmith(['asm', 'examples/serial-echo/h8-3292.s', '--cpu', 'h8-300', '-o', join(cwd, 'echo.bin')]);
  const rom = readFileSync(join(cwd, 'echo.bin'));
  const own = "# My notes\nname  H'3c  boot   ; keep this\n";
  const bench = await open();
  const { page } = bench;
  const cursor = (text: string | RegExp) => bench.shows('.listing .active', text);
  await bench.drop({ 'echo.bin': rom, 'echo.hints': own });
  await bench.press('Read it in the ROM view');
  await page.getByLabel('Board').selectOption('h8-3292');
  await cursor(/003c[\s\S]*#0xff80,r7/);

  await answer(bench, 'g', '0058');
  await cursor('loc_0052');
  await page.keyboard.press('Enter');
  await cursor(/0052[\s\S]*@r1\+,r0l/);
  await bench.shows('.rom-references', /loc_0052[\s\S]*0058/);
  await answer(bench, 'n', 'greet');
  await answer(bench, ';', '<b>next</b> letter');
  await bench.shows('.flow .current', /greet[\s\S]*; <b>next<\/b> letter/);
  await page.keyboard.press('Escape');
  await cursor(/0058[\s\S]*greet/);
  await page.locator('.listing').getByText('str_00a2').first().click();
  await page.keyboard.press('d');
  await cursor(/00a2[\s\S]*\.byte\s+0x48/);
  await page.keyboard.press('Control+z');
  await cursor('"H8/3292 ready');
  await answer(bench, 'e', '.ascii "h9"');
  await bench.shows('.listing .patched', '"h9/3292 ready');
  await answer(bench, 'g', 'greet');
  await page.keyboard.press('F5');
  await bench.shows('.c-lines', /boot\(.*BRR = /s);
  await bench.isAccessible();

  await page.getByText('Image', { exact: true }).last().click();
  const image = await bench.download('Raw binary');
  expect(image).toEqual(Buffer.from(rom.toString('latin1').replace('H8/', 'h9/'), 'latin1'));
  await bench.tab('Debug');
  await bench.shows('.rows.code', /BRR[\s\S]*greet:[\s\S]*; <b>next/);
  await bench.command('until greet');
  await bench.register('pc', '0052');
  const files = unzipSync(await bench.download('Zip'));
  expect(rom.equals(files['echo.bin'])).toBe(true);
  expect(Buffer.from(files['echo.hints']).toString()).toBe(
    `${own}name 0x0052 greet\ncomment 0x0052 <b>next</b> letter\n`,
  );
  const listing = coresmith(['disasm', 'echo-patched.bin', '--board', 'h8-3292', '--hints', 'echo.hints'], {
    cwd: scratch(files),
  });
  expect(listing.stdout).toMatch(/h9\/3292[\s\S]*greet:.*\n.*; <b>next/);
});

test('the C follows the cursor both ways, and takes names and types for functions, globals and locals', async () => {
  const cwd = scratch({
    'a.s': ` .cpu h8-300
 .word start
 .org 0x100
start: mov.w #0xff80,r7
 mov.w @0xfc02,r0
 jsr @add
 mov.w r0,@0xfc02
 bra start
add: mov.w @0xfc00,r1
 add.w r0,r1
 mov.w r1,@0xfc04
 mov.w r1,@0xfc06
 mov.w r1,r0
 rts
`,
  });
  coresmith(['asm', 'a.s', '-o', 'a.bin'], { cwd });
  const bench = await open({ colorScheme: 'dark' });
  const { page } = bench;
  const c = (text: string | RegExp) => bench.shows('.c-lines', text);
  const choose = (name: string) => page.locator('.c-lines').getByText(name, { exact: true }).last().click();
  await bench.drop({ 'a.bin': readFileSync(join(cwd, 'a.bin')) });
  await bench.press('Read it in the ROM view');
  await page.getByLabel('Board').selectOption('h8-3292');
  await bench.shows('.listing .active', '0100');
  await bench.press('C');
  await answer(bench, 'g', '0118');
  await bench.shows('.c-lines .active', 'ram_fc04 =');
  await page.locator('.c-lines').press('ArrowDown');
  await bench.shows('.listing .active', '011c');

  await choose('ram_fc04');
  await answer(bench, 'n', 'total');
  await c('total = ');
  await choose('v1');
  await answer(bench, 'n', 'base');
  await c('base = ram_fc00');
  await choose('total');
  await answer(bench, 'y', 'struct pair { u16 now, last; } total');
  await c(/total\.now = .*\s+total\.last = /);

  await answer(bench, 'g', '0112');
  await page.keyboard.press('y');
  await expect.poll(() => page.locator('.question textarea').inputValue()).toBe('u16 sub_0112(u16 arg1)');
  await page.locator('.question textarea').fill('u16 add(u16');
  await page.keyboard.press('Enter');
  await bench.shows('.question [role=alert]', /^expected/);
  await page.locator('.question textarea').fill('u16 plus(u16 step)');
  await page.keyboard.press('Enter');
  await c('u16 plus(u16 step)');
  await choose('step');
  await answer(bench, 'n', 'stride');
  await c('u16 plus(u16 stride)');
  await bench.isAccessible();
  await bench.tab('Debug');
  const files = unzipSync(await bench.download('Zip'));
  const { stdout } = coresmith(['decompile', 'a.bin', '--board', 'h8-3292', '--hints', 'a.hints'], {
    cwd: scratch(files),
  });
  expect(stdout).toMatch(/u16 plus\(u16 stride\) \{[\s\S]*base = [\s\S]*total\.last = /);
});

test('C is stepped by line, with frames, variables, watches and values on hover', async () => {
  const bench = await open();
  const { page } = bench;
  const read = (name: string) => readFileSync(`test/compiled/${name}`);
  await bench.drop({ 'items.c': read('items.c'), 'items.elf': read('items-cris.elf') });
  await bench.shows('.calls', 'begin');
  await page.locator('.cm-lineNumbers').getByText('14', { exact: true }).click();
  await bench.press('Run');
  await bench.shows('.calls', /total\s+items.c:14\s+main\s+items.c:21/);
  await page.getByLabel('Watch an expression').fill('p->items[i]');
  await page.keyboard.press('Enter');
  await page.getByRole('treeitem').getByText('p->items[i]').click();
  await bench.shows('.variables', /count\s+10\s+short[\s\S]*sum\s+0\s/);
  await page.keyboard.press('F10');
  await bench.shows('.cm-line.next-line', 'for (int i');
  await bench.shows('.variables .changed', /^10$/);
  await bench.line('return sum').hover({ position: { x: 90, y: 10 } });
  await bench.shows('.cm-tooltip', 'sum = 10');
  await bench.isAccessible();

  await page.locator('.calls').getByText('main').click();
  await bench.shows('.frame-line', 'result = total(');
  await bench.shows('.variables', /wanted\s+3\s/);
  await page.locator('.calls').getByText('total').click();
  await page.getByRole('treeitem').getByText('sum', { exact: true }).click();
  await page.keyboard.press('Enter');
  await page.getByLabel('New value of sum').fill('50');
  await page.keyboard.press('Enter');
  await bench.shows('.variables', /sum\s+50\s/);
  await page.locator('.cm-lineNumbers').getByText('14', { exact: true }).click();
  await bench.press('Run');
  // 50 - 20 + 30
  await bench.status('status 60');
});

test('the editor finds, renames and completes names across files, and addresses are read as they are shown', async () => {
  const bench = await open();
  const { page } = bench;
  await bench.drop({
    'a.s': ' .cpu h8-300\n .include "b.inc"\nstart: bra start\n .word LIMIT',
    'b.inc': '\nLIMIT = 5\n',
  });
  await bench.shows('.code-gutter', '40fe');
  await bench.append('+LIM');
  await expect
    .poll(() => page.keyboard.press('Control+Space').then(() => page.locator('.cm-tooltip-autocomplete').count()))
    .toBe(1);
  await page.getByRole('option', { name: 'LIMIT' }).click();
  await page.keyboard.press('F12');
  await bench.shows('.source [aria-selected=true]', 'b.inc');
  bench.answer('MOST');
  await page.keyboard.press('F2');
  await bench.shows('.cm-content', 'MOST = 5');
  await bench.tab('a.s');
  await bench.shows('.cm-content', '.word MOST+MOST');
  await bench.tab('Memory');
  for (const [typed, shown] of [
    ['0260', '0260'],
    ["H'8000", '8000'],
    ['ff00', 'ff00'],
    ['$100', '0100'],
  ]) {
    await page.getByLabel('Go to a symbol, a register or an address').fill(typed);
    await page.keyboard.press('Enter');
    await bench.shows('.memory > div:first-child', new RegExp(`^${shown}`));
  }
});

test('a file that cannot be used leaves no project, and a zip of sources keeps its folders', async () => {
  const bench = await open();
  const refused = {
    'a.html': ['<!doctype html>', 'web page'],
    'a.srec': ['S1040000282B\n', 'checksum'],
    'a.wav': ['RIFF', 'a.wav'],
  };
  for (const [name, [content, cause]] of Object.entries(refused)) {
    await bench.drop({ [name]: content });
    await bench.shows('.notices', cause);
  }
  await bench.shows('.source [role=tab]', /^sort.s\nconsole.inc$/);
  const sources = { 'w/Makefile': 'all:\n', 'w/inc/b.inc': ' nop\n', 'w/a.s': ' .cpu h8-300\n .include "inc/b.inc"\n' };
  await bench.drop({
    'w.zip': zipSync(Object.fromEntries(Object.entries(sources).map(([name, text]) => [name, Buffer.from(text)]))),
  });
  await bench.shows('.program', 'w/a.s');
  await bench.drop({ 'notes.txt': 'Some notes of mine.\n', 'a.csv': '1\n2\n' });
  await bench.shows('.problems', 'a.csv is not played');
  await bench.status('Ready');
});
