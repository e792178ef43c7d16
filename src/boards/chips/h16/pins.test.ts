import { describe, expect, test } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { code } from '../../../../test/support/h16.ts';
import { readTimedInput } from '../../io/timed-input.ts';

const [PE, FRME, OVRN] = [0x20, 0x10, 0x08];
const BIT = 16;

/** A channel with 16 cycles to a bit. */
const channel = async (format = 0) =>
  (await Chip.of('h16')).write({ MD1_0: 0x40 | format, RXS_0: 0x40, TXS_0: 0x40, CMD_0: 0x12 }).write({ CMD_0: 2 });

function play(chip: Chip, bits: string): Chip {
  for (const bit of bits.replaceAll(' ', '')) chip.pin('RXD0', Number(bit)).until(chip.board.machine.cycles + BIT);
  return chip;
}

describe('RXD', () => {
  test.each([
    ['a character', 0, '0 10000010 1', 0],
    ['good even parity', 2, '0 10000010 0 1', 0],
    ['bad even parity', 2, '0 10000010 1 1', PE],
    ['no stop bit', 0, '0 10000010 0 1', FRME],
    ['two that nobody reads', 0, '0 11111110 1 0 10000010 1', OVRN],
  ])('receives %s', async (_, format, bits, errors) => {
    const chip = play(await channel(format), bits);
    expect([chip.read('ST2_0') & 0x38, chip.read('TRB_0')]).toEqual([errors, 0x41]);
  });

  test('ignores a glitch', async () => {
    const chip = (await channel()).pin('RXD0', 0).until(4).pin('RXD0', 1);
    expect(chip.until(400).read('ST0_0') & 1).toBe(0);
  });

  test('a break is flagged at both ends, and is no character', async () => {
    const chip = play(await channel(), '0'.repeat(25));
    expect([chip.read('ST1_0') & 3, play(chip, '1').read('ST1_0') & 3]).toEqual([2, 3]);
    expect([chip.read('ST0_0') & 1, chip.read('ST2_0')]).toEqual([0, 0]);
  });
});

test('TXD shows the start bit, the data from its low bit, and the stop bit', async () => {
  const chip = (await channel()).write({ TRB_0: 0x41 }).until(400);
  expect(chip.edges('TXD0').map(([cycle, level]) => `${cycle / BIT}:${level}`)).toEqual(
    '0:0 1:1 2:0 7:1 8:0 9:1'.split(' '),
  );
});

test.each([
  ['BREQ', 'nop', true, 2],
  ['WAIT', 'nop', true, 0],
  ['WAIT', "mov.w #H'70E0,@H'FFFFF8", false, 0],
])('%s low, after %s, holds the processor: %s', async (pin, setUp, isHeld, acknowledgeEdges) => {
  const chip = await Chip.of('h16');
  const { machine } = chip.board;
  machine.memory.poke(0, Uint8Array.of(0, 0, 0x80, 0, 0, 0, 0x10, 0));
  machine.memory.poke(0x1000, code(`${setUp} / bra $`));
  machine.reset();
  const runs = () => {
    const before = machine.instructions;
    machine.run({ until: machine.cycles + 500 });
    return machine.instructions > before;
  };
  runs();
  chip.pin(pin, 0);
  expect(runs()).toBe(!isHeld);
  chip.pin(pin, 1);
  expect([runs(), chip.edges('BACK').length]).toEqual([true, acknowledgeEdges]);
});

test('timed input supplies the device of a single address transfer', async () => {
  const chip = await Chip.of('h16');
  for (const { input } of readTimedInput('in', '0 dmac 2 $1122 0x3344', chip.board)) chip.board.input(input);
  chip.write({ MADR2: 0x100, ETCR2: 2, CHCRA2: 0x4020, OPCR: 0xc0 }).pin('DREQ2', 0).until(100);
  expect(chip.board.machine.memory.load(0x100, 4)).toBe(0x11223344);
  expect(() => readTimedInput('in', '0 dmac 4 1', chip.board)).toThrow('channel');
});
