import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { coresmith, scratch } from '../support/cli.ts';
import { useBrowser } from './workbench-page.ts';

const open = useBrowser();

test('the analyser measures from the keyboard, Signal and the brick save their sound, and all have names', async () => {
  const bench = await open({ viewport: { width: 1024, height: 768 }, colorScheme: 'dark' });
  const { page } = bench;
  await page.evaluate(() => {
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (when) {
      if (this.buffer?.getChannelData(0).some(Boolean)) document.body.dataset.played = `${this.buffer.sampleRate}`;
      start.call(this, when);
    };
  });
  const plays = (rate: number) => page.locator(`[data-played="${rate}"]`).waitFor();

  await bench.example('deadline-waveform.s');
  await bench.command('continue 5000');
  await bench.shows('.readout', 'period 12.5 µs (200 cycles), 80 kHz, duty 30.0%');
  await page.getByRole('application', { name: 'Waveforms' }).focus();
  await page.keyboard.press('Home');
  await bench.shows('.axis', '0 µs');
  await page.keyboard.press(']');
  await bench.shows('.readout', 'A at cycle');
  await page.keyboard.type('b]');
  await bench.shows('.readout', 'B − A = 3.75 µs (60 cycles)');
  expect(`${await bench.download('VCD')}`).toMatch(/\$var wire 1 _0 P10/);
  await bench.isAccessible();

  await bench.example('hsp/fir.s');
  await bench.press('Run');
  await bench.status('Ended');
  await bench.press('Play output');
  await plays(8000);
  const wav = `${scratch({})}/a.wav`;
  coresmith(['run', 'examples/hsp/fir.s', '--cpu', 'hsp', '--in', 'examples/hsp/two-tones.csv', '--out', wav]);
  expect(await bench.download('WAV')).toEqual(readFileSync(wav));
  await bench.tab('Devices');
  await bench.shows('.devices', 'no registers');
  await bench.isAccessible();

  await bench.example('rcx/bumper.s');
  await bench.press('Listen');
  await bench.press('Run');
  await page.getByRole('button', { name: 'Run button' }).press('Space');
  await bench.shows('.motor', /motorA\s+forward 100%/);
  await page.getByLabel('Press a touch sensor on sensor1').click();
  await bench.shows('.motor', /motorC\s+reverse 100%/);
  await plays(44_100);
  await page.getByLabel('Press a touch sensor on sensor1').click();
  await page.getByRole('img', { name: /reads +1 +\[walking/ }).waitFor();
  await bench.press('Pause');
  await bench.isAccessible();
});

test('input has lines, what is cut or stale says so, and a snapshot waits for its program', async () => {
  const bench = await open();
  const { page } = bench;
  await bench.example('capitals.s');
  await page.getByLabel('Standard input').fill('one\ntwo');
  await bench.press('Run');
  await bench.shows('.xterm-rows', /ONE\s+TWO/);
  await bench.command('registers');
  await bench.shows('.log', 'ccr');
  await bench.status('Ended with status 0');
  await bench.isAccessible();
  await bench.append('\n frob\n');
  await bench.shows('.earlier', 'the last version that had no errors');
  await expect.poll(async () => (await bench.terminal()).trim()).toBe('');

  const lines = `.arch v0_v10\n_start: moveq 1,r10\n move.d text,r11\n move.w 12000,r12\n moveq 4,r9\n break 13\n1: ba 1b\n nop\ntext: .fill 12000,1,10\n`;
  await bench.drop({ 'lines.s': lines });
  await bench.shows('.program', 'lines.s');
  await bench.status('Ready');
  await bench.command('step 7000');
  await bench.shows('.terminal-panel', 'The start of the output is no longer on show');
  expect(await bench.download('Save the output')).toHaveLength(12_000);
  await bench.command('trace 6000');
  await bench.shows('.log button', '1,000 lines are left out');

  const snapshot = await bench.download('Save a snapshot');
  await bench.example('hanoi.s');
  await bench.drop({ 'a.snap': snapshot });
  await bench.shows('.waiting', 'a.snap is a snapshot of the cris');
  await bench.isAccessible();
  await bench.drop({ 'again.s': lines });
  await bench.shows('.notices', 'Restored a.snap');
  expect(await bench.count('instructions')).toBe(7000);
  await bench.press('Examples and your work');
  await bench.isAccessible();
});
