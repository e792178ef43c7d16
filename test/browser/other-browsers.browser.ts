import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { coresmith, scratch } from '../support/cli.ts';
import { serve } from '../support/serve.ts';
import { firefox, webkit } from './drivers.ts';

const { FIREFOX = '/usr/bin/firefox-esr', WEBKIT_DRIVER } = process.env;
const BROWSERS = { Firefox: () => firefox(FIREFOX), ...(WEBKIT_DRIVER && { WebKit: () => webkit(WEBKIT_DRIVER) }) };

const TRACE = Array.from({ length: 3000 }, (_, at) => `${at % 3} ${(((at * at) % 97) * 4096).toString(16)}\n`).join('');

test.each(Object.entries(BROWSERS))('the main paths work in %s', async (_, launch) => {
  const server = await serve();
  onTestFinished(() => void server.stop());
  const browser = await launch();
  onTestFinished(async () => void (await browser.close()));
  const { evaluate } = browser;
  const all = (selector: string) => `[...document.querySelectorAll(${JSON.stringify(selector)})]`;
  const shows = (selector: string, text: string | RegExp) =>
    expect
      .poll(() => evaluate(`${all(selector)}.map((each) => each.textContent).join(' ').replaceAll('\u00a0', ' ')`))
      .toMatch(text);
  const press = (name: string) => browser.click(`button[aria-label="${name}"]`);
  const tab = (name: string) => evaluate(`${all('[role=tab]')}.find((each) => each.textContent === '${name}').click()`);
  function drop(name: string, content: Uint8Array) {
    return evaluate(`(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from([${[...content]}])], '${name}'));
      const event = new Event('drop', { bubbles: true, cancelable: true });
      document.body.dispatchEvent(Object.assign(event, { dataTransfer }));
    })()`);
  }
  async function example(name: string): Promise<void> {
    await press('Examples and your work');
    await shows('.example', name);
    await evaluate(`${all('.example')}.find((each) => each.textContent.includes('${name}')).click()`);
    await shows('.program', name);
    await shows('.status', 'Ready');
  }

  await browser.goto(server.url);
  await shows('.status', 'Ready');
  await press('Run');
  await shows('.status', 'Ended with status 0');
  await shows('.xterm-rows', 'sorted 20000');
  await press('Back');
  await shows('.status', 'Paused');

  // A file of the user's is edited, and is still there after a reload.
  await drop('mine.s', Buffer.from('.cpu h8-300\nstart: mov.w #0x1234,r1\n bra start ; '));
  await shows('.code', 'mov.w #0x1234,r1');
  await browser.click('.cm-line:last-child');
  await browser.type('kept');
  await shows('.cm-content', '; kept');
  await press('Step');
  await shows('.instruction.next-line', 'bra');
  await browser.goto(`${server.url}?again`);
  await shows('.cm-content', '; kept');

  await example('deadline-waveform.s');
  await press('Run');
  await shows('.readout', /period 12.5 µs \(200 cycles\), 80 kHz, duty 30.0%/);
  await browser.click('.trace');
  await browser.type(']b]]');
  await shows('.readout', 'B − A');

  await example('hsp/fir.s');
  await press('Run');
  await shows('.signal', 'keeps up with 8000 Hz');

  await example('rcx/bumper.s');
  await press('Run');
  await shows('.brick', 'motorA');
  await press('Run button');
  await shows('.motor', 'forward 100%');
  await press('Pause');

  await drop('items.elf', readFileSync('test/compiled/items-cris.elf'));
  await shows('.calls', 'begin');
  await drop('items.c', readFileSync('test/compiled/items.c'));
  await shows('.cm-content', 'return sum');
  await evaluate(`${all('.cm-lineNumbers > *')}.find((each) => each.textContent === '14').id = 'line'`);
  await browser.click('#line');
  await press('Run');
  await shows('.calls', /total.*items.c:14.*main.*items.c:21/);
  await shows('.variables', /sum\s*0/);

  await tab('ROM');
  await shows('.listing .active', /[\da-f]{8}/);
  await browser.type('g');
  await shows('.question', 'Go to');
  await browser.type('total');
  await browser.click('.question .primary');
  await shows('.flow', 'total');
  await browser.type(';');
  await shows('.question', 'Comment at');
  await browser.type('adds up');
  await browser.click('.question .primary');
  await shows('.listing .active', '; adds up');
  await browser.click('.views [aria-keyshortcuts=F5]');
  await shows('.c-lines', /total\(.*adds up.*for \(/);

  const cwd = scratch({ 'a.din': TRACE });
  coresmith(['study', 'a.din', '--csv', 'a.csv'], { cwd });
  const misses = Number(readFileSync(`${cwd}/a.csv`, 'utf8').split('\n')[1].split(',')[4]);
  await drop('a.din.gz', gzipSync(TRACE));
  await shows('.results', /a.din.gz.*3,000 references.*Energy by structure/s);
  await shows('.results tbody tr:first-child td', ` ${misses.toLocaleString('en-US')} `);
  await tab('Debug');
  expect(await evaluate(`${all('.notices .error')}.length`)).toBe(0);
});
