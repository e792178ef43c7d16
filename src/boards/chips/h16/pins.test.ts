import { describe, expect, test } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { withOptions } from '../../../../test/support/firmware.ts';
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

/** About to run some code at H'1000. The handler of a bus error sleeps. */
async function running(source: string, options: Record<string, object> = {}) {
  const chip = await Chip.of(await withOptions('h16', options));
  const { machine } = chip.board;
  machine.memory.poke(0, Uint8Array.of(0, 0, 0x80, 0, 0, 0, 0x10, 0, 0, 0, 0x20, 0));
  machine.memory.poke(0x1000, code(source));
  machine.memory.poke(0x2000, code('sleep'));
  machine.reset();
  return { chip, machine };
}

describe('BRTRY', () => {
  const RETRY_MODE = "ldc #H'A4,bmr";
  const ERROR_MODE = "ldc #H'A0,bmr";
  /** A bus cycle takes 11 states after reset. */
  async function pulsed(setUp: string, width: number) {
    const { chip, machine } = await running(`${setUp} / nop / nop / nop / nop / nop / nop / sleep`);
    machine.run({ untilInstruction: 2 });
    const { cycles } = machine;
    const level = (cycle: number, level: number) => ({ cycle, input: { type: 'pin', name: 'BRTRY', level } as const });
    if (width > 0) chip.board.schedule([level(cycles, 0), level(cycles + width, 1)]);
    machine.run();
    return { machine, warnings: chip.warnings };
  }

  test.each([
    [5, 1],
    [30, 3],
  ])('low for %i cycles repeats a bus cycle %i times', async (width, retries) => {
    const [plain, { machine }] = [(await pulsed(RETRY_MODE, 0)).machine, await pulsed(RETRY_MODE, width)];
    expect([machine.core.pc, machine.cycles]).toEqual([plain.core.pc, plain.cycles + 11 * retries]);
  });

  test.each([
    [RETRY_MODE, 40],
    [ERROR_MODE, 5],
  ])('after %s, low for %i cycles is a bus error', async (setUp, width) => {
    expect((await pulsed(setUp, width)).machine.core.pc).toBe(0x2000 + code('sleep').length);
  });

  test('halts the chip if it is still low when that is stacked', async () => {
    const { machine, warnings } = await pulsed(ERROR_MODE, 500);
    expect([machine.instructions, warnings]).toEqual([2, ['BRTRY is still low while the bus error is stacked']]);
  });

  test('stops a DMA transfer, which is never retried', async () => {
    const chip = await Chip.of('h16');
    chip.board.machine.isAsleep = true;
    chip.pin('BRTRY', 0).write({ MADR0: 0x100, DADR0: 0x200, ETCR0: 4, CHCRA0: 0x5c00, CHCRB0: 0x2000, OPCR: 0xc000 });
    expect([chip.until(100).read('CHCRB0'), chip.read('OPCR') & 1]).toEqual([0x2800, 0]);
  });
});

test('PCS1 and PCS0 give the area of each access, by table 11-3', async () => {
  const source = "tst.b @H'10000 / tst.b @H'20000 / tst.b @H'30000";
  const { chip, machine } = await running(source, { bus: { chipSelectPins: true } });
  chip.write({ ARR0: 0xff, ABR1: 1, ARR1: 0xff, ABR2: 2, ARR2: 0xff });
  const codes = [1, 2, 3].map((untilInstruction) => {
    machine.run({ untilInstruction });
    return 2 * chip.board.pinLevel('PCS1') + chip.board.pinLevel('PCS0');
  });
  // The fetches in between are from area 0.
  expect([codes, chip.edges('PCS0').map(([, level]) => level)]).toEqual([
    [1, 2, 3],
    [0, 1, 0, 1],
  ]);
});

describe('TXC and RXC', () => {
  const clocked = async (registers: Record<string, number>) =>
    (await Chip.of(await withOptions('h16', { asci0: { clockPins: true } })))
      .write({ ...registers, CMD_0: 0x12 })
      .write({ CMD_0: 2 });
  /** Gives TXD at each rise. */
  const exchange = (chip: Chip, bits: string, pulsesInABit = 1) =>
    [...bits]
      .map((bit) => {
        for (let edge = 0; edge < 2 * pulsesInABit; edge++) {
          chip.pin('TXC0', edge % 2).pin('RXC0', edge % 2);
          chip.pin('RXD0', Number(bit)).until(chip.board.machine.cycles + 3);
        }
        return chip.board.pinLevel('TXD0');
      })
      .join('');

  test("put out the generator's clock in asynchronous mode", async () => {
    const chip = (await clocked({ TMC_0: 10, TXS_0: 0x40, RXS_0: 0x40 })).until(20);
    for (const pin of ['TXC0', 'RXC0']) expect(chip.edges(pin).flat()).toEqual([0, 0, 5, 1, 10, 0, 15, 1, 20, 0]);
  });

  test("pulse once for each of a master's bits, and RXD is read as they rise", async () => {
    const chip = (await clocked({ MD0_0: 0xc0, TMC_0: 10, TXS_0: 0x40, RXS_0: 0x40 })).write({ TRB_0: 0x41 });
    chip.until(38).pin('RXD0', 0).until(500);
    expect(chip.edges('TXC0')).toEqual(Array.from({ length: 16 }, (_, edge) => [5 * edge, edge % 2]));
    expect([chip.edges('TXD0').flat(), chip.read('TRB_0')]).toEqual([[10, 0, 60, 1, 70, 0], 0x0f]);
  });

  test('clock a slave', async () => {
    const chip = (await clocked({ MD0_0: 0xc0 })).write({ TRB_0: 0x41 }).until(5000);
    expect([exchange(chip, '01100011'), chip.read('TRB_0'), chip.read('ST1_0') & 0x40]).toEqual([
      '10000010',
      0xc6,
      0x40,
    ]);
  });

  test('clock an asynchronous channel, with 16 pulses to a bit', async () => {
    const chip = (await clocked({ MD1_0: 0x40 })).write({ TRB_0: 0x41 });
    expect([exchange(chip, '0011000111', 16), chip.read('TRB_0')]).toEqual(['0100000101', 0xc6]);
  });
});
