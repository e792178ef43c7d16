import { expect, it } from 'vitest';
import { Chip } from '../../../test/support/chip.ts';
import { example, flash } from '../../../test/support/firmware.ts';
import { analyse } from '../../analysis/analyse.ts';
import { loadProgram } from '../../program/load.ts';
import { startProgram } from '../../program/start.ts';
import { readBoardFile } from '../file/index.ts';
import { VcdWriter } from '../io/vcd.ts';

const withDevice = (device: string) => readBoardFile('b', `version: 2\nextends: h8-3292\ndevices: [${device}]`);
const waitsOn = (address: number) => `_start: mov.b @${address},r0l\n bmi _start\n sleep`;

it.each([0xff88, 0x5000])('says how to get past a loop that waits on %i, and that works', async (address) => {
  const { machine } = await flash({ ...(await withDevice('')), unmapped: 'warn' }, waitsOn(address));
  const warnings: string[] = [];
  machine.onWarning = (message) => warnings.push(message);
  machine.run({ until: 1e6 });
  expect(warnings).toHaveLength(2);
  expect(warnings[1]).toContain(`spins on 0x${address.toString(16)}`);
  const mended = await flash(await withDevice(/"(\{.*\})"/.exec(warnings[1])?.[1] ?? ''), waitsOn(address));
  expect(mended.machine.run({ until: 1e6 }).reason).toBe('asleep');
});

it('toggles bits at each read or by the clock, and keeps only those that are writable', async () => {
  const chip = await Chip.of(
    await withDevice(`{type: register, name: a, address: 0xff88, value: 0x10, toggle: 0x81, writable: 0x06},
      {type: register, name: b, address: 0xff8a, size: 2, toggle: 0x100, every: 50}`),
  );
  expect([chip.read('A'), chip.read('A'), chip.write({ A: 0xff }).read('A')]).toEqual([0x10, 0x91, 0x16]);
  expect([49, 50, 99, 100].map((cycle) => chip.until(cycle).read('B'))).toEqual([0, 0x100, 0x100, 0]);
  await expect(withDevice('{type: register, name: a, address: 0xff88, value: 256}')).rejects.toThrow('do not fit');
});

it('finds a reset vector through a mirror', async () => {
  const memory = `[{name: flash, kind: rom, start: 0x4000, size: 16K}, {name: low, kind: rom, start: 0, size: 256, mirrorOf: flash}]`;
  const board = await readBoardFile('b', `version: 2\ncpu: h8-300\nclock: 1 MHz\norigin: 0x4000\nmemory: ${memory}`);
  const program = await loadProgram('rom.bin', Uint8Array.of(0x40, 0x04, 0xff, 0xff, 0x01, 0x80), { board });
  expect((await startProgram(program)).machine.core.pc).toBe(0x4004);
  const { findings } = analyse(program.cpu, program.image, { memory: board.memory });
  expect(findings.names.get(0x4004)).toBe('reset');
});

it('writes only the chosen signals to a waveform', async () => {
  const { board } = await Chip.of('h8-3292');
  let text = '';
  new VcdWriter(board, (more) => (text += more), ['p5*', 'AN0']).close();
  expect([...text.matchAll(/\$var \w+ \d+ \S+ (\w+)/g)].map(([, name]) => name)).toEqual(['P50', 'P51', 'P52', 'AN0']);
  expect(() => new VcdWriter(board, () => {}, ['Q*'])).toThrow('has no signal "Q*"');
});

it.each([
  ['greeting.s', 'Hello Columbia\n'],
  ['count-bits.s', '5 3\n'],
])('runs %s on the FPGA board', async (file, expected) => {
  const source = example(`timed-fpga/${file}`);
  const board = await flash('h8-timed-fpga', source);
  const edges: number[] = [];
  let text = '';
  board.listen((output) => {
    if (output.type === 'serial') text += String.fromCharCode(output.byte);
    if (output.type === 'pin') edges.push(output.cycle);
  });
  board.machine.run();
  expect(text).toBe(expected);
  // H has three zeros after its start bit, and 5 has none.
  expect(edges[1] - edges[0]).toBe(Math.round(((file === 'greeting.s' ? 4 : 1) * 25e6) / 9600));
});
