// The ways in which work could be lost.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { coresmith, scratch } from '../support/cli.ts';
import { useBrowser, type Workbench } from './workbench-page.ts';

const open = useBrowser();

const COUNTER = `        .cpu    h8-300
start:  mov.w   #5,r1
loop:   add.w   r1,r2
        dec.b   r1l
        bne     loop
spin:   bra     spin
`;

async function openCounter(others = {}): Promise<Workbench> {
  const bench = await open();
  await bench.drop({ 'count.s': COUNTER, ...others });
  await bench.shows('.code-gutter', '79010005');
  return bench;
}

const fileNames = (bench: Workbench) => bench.page.locator('.source [role=tab]').allInnerTexts();
const hasFiles = (bench: Workbench, ...names: string[]) =>
  expect.poll(async () => (await fileNames(bench)).sort()).toEqual(names.sort());

test('a small ROM opens as a ROM, and no keystroke changes it', async () => {
  const bench = await open();
  const rom = join(scratch({}), 'echo.bin');
  coresmith(['asm', 'examples/serial-echo/h8-3292.s', '--cpu', 'h8-300', '-o', rom]);
  await bench.drop({ 'echo.bin': readFileSync(rom) });
  await bench.shows('.source .empty', 'not source');
  expect(await bench.page.locator('.cm-content').isVisible()).toBe(false);
  await bench.page.locator('.source').click();
  await bench.page.keyboard.type('x');
  await bench.page.reload();
  await bench.shows('.source .empty', 'not source');
  expect(await bench.download()).toEqual(readFileSync(rom));
});

test('two tabs stay in step, and a deleted program stays deleted until it is asked back', async () => {
  const a = await openCounter();
  const b = await a.secondTab();
  await a.append('; from a\n');
  await b.page.locator('.cm-lineNumbers').getByText('4', { exact: true }).click();
  await b.shows('.cm-content', '; from a');
  await a.reload();
  await a.shows('.cm-content', '; from a');
  await a.press('Run');
  await a.status('Breakpoint');

  await a.press('Examples and your work');
  a.answer(true);
  await a.press('Delete count.s');
  await b.shows('.notices', 'deleted in another tab');
  await b.shows('.program', 'sort.s');
  await expect.poll(() => a.page.locator('.example', { hasText: 'count.s' }).count()).toBe(0);
  await b.press('Bring it back');
  await b.shows('.cm-content', '; from a');
});

test('typing in two tabs at once loses neither text', async () => {
  const a = await openCounter();
  const b = await a.secondTab();
  await Promise.all([a.append('; left\n'), b.append('; right\n')]);
  await a.reload();
  const all = Buffer.concat(Object.values(unzipSync(await a.download('Zip')))).toString();
  expect(all).toContain('; left');
  expect(all).toContain('; right');
});

test('a reload in the middle of a save keeps the change', async () => {
  const bench = await openCounter();
  await bench.page.locator('.cm-content').focus();
  const loaded = bench.page.waitForEvent('load');
  await bench.page.evaluate(() => {
    const { commit } = IDBTransaction.prototype;
    IDBTransaction.prototype.commit = function () {
      commit.call(this);
      location.reload();
    };
    document.execCommand('insertText', false, '; last words ');
  });
  await loaded;
  await bench.shows('.cm-content', '; last words');
});

test('a full quota is told at once, the work can be downloaded, and it is saved when there is room', async () => {
  const bench = await open();
  const origin = new URL(bench.page.url()).origin;
  const tools = await bench.page.context().newCDPSession(bench.page);
  // The database remembers for a while how much room it had, so the limit is set before it is made.
  await bench.page.route('**/empty', (route) =>
    route.fulfill({ contentType: 'text/html', body: '<link rel=icon href=icon.svg>' }),
  );
  await bench.page.goto(`${origin}/empty`);
  await tools.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 100_000 });
  await tools.send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb' });
  await bench.page.goto(origin);
  await bench.status('Ready');
  const data = randomBytes(200_000);
  await bench.drop({ 'count.s': COUNTER, 'data.bin': data });
  await bench.shows('.unsaved', "count.s is not saved: the browser's storage is full");
  await bench.shows('.cm-content', 'spin');
  await bench.append('; precious\n');
  await bench.example('cris/sort.s');
  const files = unzipSync(await bench.download('Download the project'));
  expect(Buffer.from(files['count.s']).toString()).toBe(`${COUNTER}; precious\n`);
  expect(data.equals(files['data.bin'])).toBe(true);

  await tools.send('Storage.overrideQuotaForOrigin', { origin });
  await bench.press('Try again');
  await expect.poll(() => bench.page.locator('.unsaved').count()).toBe(0);
  await bench.reload();
  await bench.example('count.s');
  await bench.shows('.cm-content', '; precious');
});

test.each([
  ['Shift-JIS', '\x93\xfa\x96\x7b\x95\x5c', '日本表', '語', '\x8c\xea'],
  ['Latin-1', 'caf\xe9', 'café', 'ü', '\xfc'],
])('source in %s keeps its bytes, in the machine and in a download', async (_, stored, shown, typed, added) => {
  const source = `${COUNTER}        .sdata "${stored}"\n`.replaceAll('\n', '\r\n');
  const bench = await open();
  await bench.drop({ 'old.s': Buffer.from(source, 'latin1') });
  await bench.shows('.cm-content', shown);
  await bench.append('한');
  await bench.shows('.notices', 'has no "한"');
  await bench.append(`        .sdata "${typed}"\n`);
  await bench.reload();
  expect((await bench.download()).toString('latin1')).toBe(`${source}        .sdata "${added}"\r\n`);
  await bench.command(`x spin+2`);
  const pairs = Buffer.from(stored + added, 'latin1')
    .toString('hex')
    .match(/../g);
  await bench.shows('.log', new RegExp(pairs?.join('\\s*') ?? '', 'i'));
});

test('files are added, renamed, copied, replaced and removed, and each is undone', async () => {
  const bench = await openCounter({ 'regs.inc': 'A = 1\n' });
  await bench.tab('regs.inc');
  await bench.append('B = 2\n');
  bench.answer(false);
  await bench.drop({ 'regs.inc': 'C = 3\n' });
  await hasFiles(bench, 'count.s', 'regs.inc', 'regs-2.inc');
  await bench.press('Undo file change');
  bench.answer(true);
  await bench.drop({ 'regs.inc': 'C = 3\n' });
  await bench.shows('.cm-content', /^C = 3\s*$/);
  await bench.press('Undo file change');
  await bench.shows('.cm-content', /^A = 1\s+B = 2\s*$/);

  bench.answer('inc/regs.inc');
  await bench.press('Rename file');
  await bench.press('Copy file');
  bench.answer('notes.txt');
  await bench.press('New file');
  await hasFiles(bench, 'count.s', 'inc/regs.inc', 'inc/regs-2.inc', 'notes.txt');
  await bench.tab('inc/regs.inc');
  await bench.press('Remove file');
  await hasFiles(bench, 'count.s', 'inc/regs-2.inc', 'notes.txt');
  for (let step = 0; step < 4; step++) await bench.press('Undo file change');
  await bench.reload();
  await hasFiles(bench, 'count.s', 'regs.inc');
  await bench.tab('regs.inc');
  await bench.shows('.cm-content', /^A = 1\s+B = 2\s*$/);

  await bench.drop({ 'stray.yaml': 'no: board\n' });
  await bench.status('error');
  await bench.page.getByLabel('Role of the file').selectOption('Include or data');
  await bench.status('Ready');
  await bench.drop({ 'manual.pdf': '%PDF-1.4\n\0\x01\x02' });
  await bench.shows('.notices', /manual.pdf is a PDF/);
  await bench.shows('.program', 'count.s');
});

test('a new program is written with an include in a folder, and its zip runs on the command line', async () => {
  const bench = await open();
  await bench.press('Examples and your work');
  await bench.press('New program');
  await bench.status('No program yet');
  await bench.page.locator('.cm-focused').waitFor();
  await bench.page.getByLabel('Board').selectOption('h8-3292');
  await expect.poll(() => bench.page.getByLabel('CPU').inputValue()).toBe('h8-300');
  await bench.page.getByLabel('Board').selectOption('');
  await bench.page.getByLabel('CPU').selectOption('cris');
  await bench.append('_start:\n .include "inc/exit.inc"\n');
  bench.answer('inc/exit.inc');
  await bench.press('New file');
  await bench.append(' moveq 7,r10\n moveq 1,r9\n break 13\n');
  await bench.page.keyboard.press('F8');
  await bench.status('Ended with status 7');
  await bench.command('breaks');
  await bench.shows('.log', 'no breakpoints');
  await bench.status('Ended with status 7');
  const zip = await bench.download('Zip');
  const cwd = scratch({ 'main.zip': zip });
  execFileSync('unzip', ['-q', 'main.zip'], { cwd });
  const { command } = JSON.parse(readFileSync(join(cwd, 'coresmith-project.json'), 'utf8'));
  expect(coresmith(command.split(' ').slice(1), { cwd }).status).toBe(7);
  const other = await open();
  await other.drop({ 'main.zip': zip });
  await hasFiles(other, 'main.s', 'inc/exit.inc');
  await other.status('Ready');
  await other.press('Run');
  await other.status('Ended with status 7');
});

test('conditions and watchpoints outlive a restart, an edit and a reload, and deleted ones stay deleted', async () => {
  const bench = await openCounter();
  await bench.page.locator('.cm-lineNumbers').getByText('4', { exact: true }).click();
  await bench.command('delete');
  await expect.poll(() => bench.page.locator('.breakpoint').count()).toBe(0);
  await bench.command('break loop if r1 == 2');
  await bench.command('rwatch spin, 2');
  await bench.tab('Breakpoints');
  await bench.shows('.traps', /r1 == 2[\s\S]*spin/);
  await bench.press('Restart');
  await bench.line('mov.w').click();
  await bench.page.keyboard.press('End');
  await bench.page.keyboard.insertText('\n nop');
  await bench.reload();
  await bench.press('Run');
  await bench.status('Breakpoint');
  await bench.register('r1', '0002');
  await bench.tab('Breakpoints');
  await expect.poll(() => bench.page.locator('.traps > div').count()).toBe(2);
});

test('digits that are typed while a study runs are kept', async () => {
  const bench = await open();
  await bench.tab('Lab');
  await bench.page.locator('.design summary').first().click();
  await bench.page.getByLabel('entries', { exact: true }).first().fill('128');
  await bench.page.keyboard.press('Tab');
  await bench.page.keyboard.type('16', { delay: 500 });
  await bench.page.keyboard.press('Enter');
  await bench.shows('.design code', /^tlb:entries=128,ways=16$/m);
});

test('random edits, opens, removals and reloads in two tabs agree with a model', async () => {
  const includes = { 'a.inc': '; a\n', 'b.inc': '; b\n' };
  const first = await openCounter(includes);
  const tabs = [first, await first.secondTab()];
  const model = new Map([['count.s', COUNTER], ...Object.entries(includes)]);
  const steps = fc.sample(
    fc.tuple(fc.nat(1), fc.constantFrom('type', 'type', 'open', 'remove', 'reload'), fc.nat(99)),
    {
      seed: 20,
      numRuns: 16,
    },
  );
  for (const [number, [side, action, pick]] of steps.entries()) {
    const bench = tabs[side];
    await hasFiles(bench, ...model.keys());
    const name = [...model.keys()][pick % model.size];
    await bench.tab(name);
    await bench.shows('.cm-content', model.get(name)?.trimEnd().split('\n').at(-1) ?? '');
    if (action === 'type') {
      await bench.append(`; edit ${number}\n`);
      model.set(name, `${model.get(name)}; edit ${number}\n`);
    } else if (action === 'open') {
      await bench.drop({ [`f${number}.inc`]: `; file ${number}\n` });
      model.set(`f${number}.inc`, `; file ${number}\n`);
      await hasFiles(bench, ...model.keys());
    } else if (action === 'reload') await bench.reload();
    else if (name !== 'count.s') {
      await bench.press('Remove file');
      model.delete(name);
    }
  }
  for (const bench of tabs) {
    await bench.reload();
    const { 'coresmith-project.json': _, ...files } = unzipSync(await bench.download('Zip'));
    expect(new Map(Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString()]))).toEqual(model);
  }
});
