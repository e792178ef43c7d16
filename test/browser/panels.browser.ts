import { expect, test } from 'vitest';
import { useBrowser } from './workbench-page.ts';

const open = useBrowser();

test('every example opens, runs and steps back, and all its panels draw', { timeout: 900_000 }, async () => {
  const bench = await open();
  await bench.press('Examples and your work');
  const names = await bench.page.locator('.example code').allInnerTexts();
  await bench.press('Close');
  expect(names.length).toBeGreaterThan(10);
  for (const name of names) {
    await bench.example(name);
    await bench.command('step 20');
    await expect.poll(() => bench.count('instructions'), { message: name }).toBeGreaterThan(0);
    const reached = await bench.count('instructions');
    await bench.press('Back');
    await expect.poll(() => bench.count('instructions'), { message: name }).toBe(reached - 1);
    for (const tab of await bench.page.locator('.machine [role=tab]').all()) await tab.dispatchEvent('click');
    expect([name, await bench.page.locator('.problems').innerText()]).toEqual([name, '']);
  }
});

test('the serial terminal takes typing, and device registers have names', async () => {
  const bench = await open();
  await bench.example('serial-echo/h8-3292.s');
  await bench.press('Run');
  await bench.shows('.xterm-rows', 'H8/3292 ready');
  await bench.page.locator('.xterm').click();
  await bench.page.keyboard.type('hello');
  await bench.shows('.xterm-rows', 'HELLO');
  await bench.tab('Devices');
  await bench.shows('.devices', /BRR\s+33/);
});

test('the LCD follows the slider and a button', async () => {
  const bench = await open();
  const reading = () => bench.page.locator('.lcd').getAttribute('aria-label');
  await bench.example('hd63l05/voltmeter.s');
  await bench.press('Run');
  await bench.page.getByLabel('CH1').fill('1.37');
  await expect.poll(reading).toContain('1.37');
  expect(await bench.page.locator('.push').count()).toBe(0);
  await bench.example('hd63l05/clock.s');
  await bench.press('Run');
  await expect.poll(reading).toMatch(/\d:\d\d:\d\d/);
  const hours = async () => /(\d+):/.exec((await reading()) ?? '')?.[1];
  const before = await hours();
  // The clock looks at its buttons once a second, and still sees a click.
  await bench.press('PA0 button');
  await expect.poll(hours).not.toBe(before);
});

test('waveforms, the signal, the ring of banks and the TLB show the run', async () => {
  const bench = await open();
  await bench.example('timer-tick/h8-3292.s');
  await bench.command('continue 400000');
  // A toggle each millisecond.
  await bench.shows('.readout', /P10 in view: .* period 2 ms .* duty 50.0%/);

  await bench.example('hsp/fir.s');
  await bench.press('Run');
  await bench.shows('.signal', 'keeps up with 8000 Hz');
  const points = () =>
    bench.page
      .locator('.signal polyline')
      .evaluateAll((lines) => lines.map((line) => (line as SVGPolylineElement).points.length));
  await expect.poll(points).toEqual([256, 256, 63]);

  await bench.example('h16/hanoi.s');
  await bench.command('break hanoi if cbnr == 10');
  await bench.press('Run');
  await expect.poll(() => bench.page.locator('.banks .depth').textContent()).toBe('depth 10');

  await bench.example('etrax/kernel.s');
  await bench.shows('.tlb', /^0 of 64 valid/);
  await bench.command('continue 3000000');
  await bench.shows('.tlb', /^[1-9]\d* of 64 valid/);
});
