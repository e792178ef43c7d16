import { describe, expect, it } from 'vitest';
import { Chip } from '../../../test/support/chip.ts';
import { readBoardFile } from '../file/read.ts';
import { readTimedInput } from '../io/timed-input.ts';
import { VcdWriter } from '../io/vcd.ts';
import { registerDevice } from '../registry.ts';
import { defineDevice } from './device.ts';
import { option } from './options.ts';

registerDevice(
  'wide',
  defineDevice({
    summary: 'A 32-bit register that tells of each write',
    options: { initial: option.withDefault(option.integer('After a reset'), 0x81223344) },
    create(context, { initial }) {
      const write = (value: number, mask: number) => context.emit([value, mask]);
      return { state: {}, reset() {}, registers: [{ name: 'WIDE', offset: 0, size: 4, peek: () => initial, write }] };
    },
  }),
);

async function chipWith(cpu: string, more = '') {
  const areas = '[{name: ram, kind: ram, start: 0, size: 8K}, {name: io, kind: io, start: 0x2000, size: 8K}]';
  const text = `version: 1\ncpu: ${cpu}\nclock: 1 MHz\nmemory: ${areas}\ndevices: [{type: wide, name: w, address: 0x2000}]\n`;
  return Chip.of(await readBoardFile('b', text + more));
}

describe("a device of the user's own", () => {
  it.each([
    ['h8-300h', 0x8122, [0x81ab3344, 0x00ff0000], 0x3344ffff],
    ['cris', 0x3344, [0x8122ab44, 0x0000ff00], 0xffff8122],
  ])('sees part of a register in the byte order of the %s', async (cpu, firstWord, written, straddling) => {
    const { board, outputs, warnings } = await chipWith(cpu);
    const { memory } = board.machine;
    memory.store(0x2001, 1, 0xab);
    expect([memory.load(0x2000, 2), memory.load(0x2002, 4)]).toEqual([firstWord, straddling]);
    expect(outputs).toEqual([{ type: 'device', cycle: 0, name: 'w', data: written }]);
    expect(warnings).toEqual(['a read of 0x2004, a register that is not modelled']);
  });
});

it('faults outside every area, unless the board says to warn', async () => {
  const strict = await chipWith('h8-300');
  expect(() => strict.board.machine.memory.load(0x9000, 1)).toThrow('outside memory, at 0x9000');
  const { board, warnings } = await chipWith('h8-300', 'unmapped: warn');
  expect([1, 2].map(() => board.machine.memory.load(0x9000, 2))).toEqual([0xffff, 0xffff]);
  expect(warnings).toEqual(['a read at 0x9000, where the board has nothing']);
});

describe('timed input', () => {
  it('has times in cycles or seconds, absolute or relative', async () => {
    const { board } = await Chip.of('h8-3292');
    const text = 'version 1\n# a note\n\n1.5ms p10 1 # high\n+2us AN3 250mV\n7 sci "a #\\"\\xff\\r" # text\n1s reset';
    expect(readTimedInput('in', text, board)).toEqual([
      { cycle: 24_000, input: { type: 'pin', name: 'P10', level: 1 } },
      { cycle: 24_032, input: { type: 'analogue', name: 'AN3', volts: 0.25 } },
      { cycle: 7, input: { type: 'serial', port: 'sci', bytes: [97, 32, 35, 34, 255, 13] } },
      { cycle: 16_000_000, input: { type: 'reset' } },
    ]);
  });

  it.each([
    ['soon P10 1', 'expected a time'],
    ['1 P99 1', 'the board has no input "P99"; it has MOTOR0'],
    ['1 P10 2', 'expected 0 or 1 for P10, not "2"'],
    ['1 AN0', 'expected a voltage for AN0'],
    ['1 sci "open', 'expected text in double quotes'],
    ['1 sci "\\q"', 'unknown escape \\q'],
    ['version 2', 'this release reads version 1'],
  ])('refuses %j with its line', async (line, cause) => {
    const { board } = await Chip.of('h8-3292');
    expect(() => readTimedInput('in', `0 P10 0\n${line}`, board)).toThrow(`in:2: ${cause}`);
  });

  it('plays in order of time, and again from a snapshot', async () => {
    const chip = await Chip.of('h8-3292');
    const { board } = chip;
    board.schedule(readTimedInput('in', '30 P10 1\n10 P10 1\n20 P10 0', board));
    const snapshot = chip.until(15).board.machine.captureState();
    chip.until(100).board.machine.restoreState(snapshot);
    expect(chip.until(100).edges('P10').flat()).toEqual([10, 1, 20, 0, 30, 1, 20, 0, 30, 1]);
  });
});

it('writes changes to a waveform in real time units', async () => {
  const chip = (await Chip.of('h8-3292')).write({ IER: 1 });
  let text = '';
  const vcd = new VcdWriter(chip.board, (piece) => (text += piece));
  chip.until(3).pin('P42', 0).until(16).board.input({ type: 'analogue', name: 'AN1', volts: 1.5 });
  chip.until(32);
  vcd.close();
  const id = (name: string) => new RegExp(`(\\S+) ${name} \\$end`).exec(text)?.[1];
  expect(text).toContain('$timescale 1 ps $end');
  expect(text.split('$end\n').at(-1)).toBe(
    `#187500\n0${id('P42')}\n1${id('IRQ0')}\n#1000000\nr1.5 ${id('AN1')}\n#2000000\n`,
  );
});
