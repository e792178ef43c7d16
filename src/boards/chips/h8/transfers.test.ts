import { describe, expect, it } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { flash } from '../../../../test/support/firmware.ts';

const [FROM, TO] = [0xfff000, 0xfff100];

async function filled(board = 'h8-3048') {
  const chip = await Chip.of(board);
  const { memory } = chip.board.machine;
  memory.poke(FROM, Uint8Array.of(1, 2, 3, 4, 5, 6));
  return { chip, copied: (length: number) => Array.from({ length }, (_, index) => memory.peek(TO + index)) };
}

describe("the H8/300H's DMA controller", () => {
  it.each(['h8-3048', 'h8-3069f'])('of the %s copies words in a burst, holding up the processor', async (board) => {
    const { chip, copied } = await filled(board);
    chip.write({ MAR0A: FROM, MAR0B: TO + 4, ETCR0A: 3, DTCR0B: 0xb0, DTCR0A: 0xde }).until(1);
    expect(copied(6)).toEqual([5, 6, 3, 4, 1, 2]);
    // A dead cycle, and then a read and a write of 2 states for each word.
    expect([chip.board.machine.cycles, chip.read('DTCR0A'), chip.request?.vector]).toEqual([1 + 1 + 12, 0x5e, 44]);
  });

  it('feeds a serial port, whose request then goes to the processor', async () => {
    const { chip } = await filled();
    chip.write({ MAR0A: FROM, IOAR0A: 0xb3, ETCR0A: 3, DTCR0A: 0x84, BRR0: 0, SCR0: 0xa0 });
    expect(chip.request).toBeUndefined();
    expect(chip.until(2000).outputs.flatMap((each) => (each.type === 'serial' ? each.byte : []))).toEqual([1, 2, 3]);
    expect(chip.request?.vector).toBe(54);
  });

  it('stores what a serial port receives, round and round in repeat mode', async () => {
    const { chip, copied } = await filled();
    chip.write({ MAR1B: TO, IOAR1B: 0xb5, ETCR1B: 0x0202, DTCR1B: 0x95, BRR0: 0, SCR0: 0x50 });
    chip.board.input({ type: 'serial', port: 'sci0', bytes: [7, 8, 9] });
    chip.until(2000);
    expect([copied(3), chip.read('ETCR1B')]).toEqual([[9, 8, 0], 0x0102]);
  });

  it('moves a block at each match of a timer', async () => {
    const { chip, copied } = await filled();
    chip.write({ MAR0A: FROM, MAR0B: TO, ETCR0A: 0x0202, ETCR0B: 2, DTCR0B: 0x93, DTCR0A: 0x97 });
    chip.write({ T16TCR3: 0x20, GRA3: 99, TIER3: 1, TSTR: 8 }).until(150);
    expect([copied(3), chip.read('TSR3')]).toEqual([[1, 2, 0], 0xf8]);
    chip.until(350);
    expect([copied(3), chip.raised('IMIA3'), chip.request?.vector]).toEqual([[3, 4, 0], [100, 200, 300], 36]);
  });

  it('moves a byte at each fall of DREQ', async () => {
    const { chip, copied } = await filled();
    chip.write({ MAR0A: FROM, MAR0B: TO, ETCR0A: 9, DTCR0B: 0x96, DTCR0A: 0x96 });
    chip.pin('PB6', 1).pin('PB6', 0).until(100).pin('PB6', 1).until(200);
    expect(copied(2)).toEqual([1, 0]);
  });
});

it.each([
  ['h8-532', '.ORG 0\n .DATA.W start', 2, 33, 65, 0xfff0, 0xfff4, 0xfffc, 0x40, 'P16'],
  ['h8-539', ".ORG H'10000\n .DATA.L start", 4, 36, 100, 0xff00, 0xff08, 0xff1d, 0x02, 'P71'],
])('the data transfer controller of the %s serves IRQ1, and interrupts at the end', async (...row) => {
  const [name, start, size, vector, entry, ipr, dte, enable, bit, pin] = row;
  const [base, data] = size === 2 ? [0, '.DATA.W'] : [0x10000, '.DATA.L'];
  const board = await flash(
    name,
    ` ${start}\n .ORG ${base + vector * size}\n ${data} end\n .ORG ${base + entry * size}\n ${data} H'FC00
 .ORG ${base + 0x300}\nstart: LDC.B #0,TP\n LDC.B #0,DP\n MOV.W #H'FE00,SP
 MOV.B #1,@${ipr}:16\n MOV.B #1,@${dte}:16\n MOV.B #${bit},@${enable}:16\n ANDC.W #H'F8FF,SR
idle: BRA idle\nend: SLEEP\n`.replaceAll(size === 2 ? / LDC.*\n/g : /^$/g, '\n'),
  );
  const { machine } = board;
  machine.memory.poke(0xfc00, Uint8Array.of(0x60, 0, 0xfc, 0x08, 0xfc, 0x10, 0, 2, 0x11, 0x22));
  const pulse = () => {
    machine.run({ until: machine.cycles + 500 });
    for (const level of [0, 1]) board.input({ type: 'pin', name: pin, level });
    return [machine.run({ until: machine.cycles + 500 }).reason, machine.memory.load(0xfc10, 2)];
  };
  expect([pulse(), pulse()]).toEqual([
    ['limit', 0x1100],
    ['asleep', 0x1122],
  ]);
});

it('makes PWM of 250 steps, and takes a new duty with the next period', async () => {
  const chip = (await Chip.of('h8-532')).write({ PWM1DTR: 125, PWM1TCR: 0x80 }).until(100).write({ PWM1DTR: 10 });
  expect([chip.read('PWM1DTR'), chip.read('PWM1TCNT')]).toEqual([125, 50]);
  expect(chip.until(999).edges('P92').flat()).toEqual([2, 1, 252, 0, 502, 1, 522, 0]);
});

it('interrupts from the refresh timer', async () => {
  const chip = (await Chip.of('h8-3048')).write({ RTCOR: 9, RTMCSR: 0x50 }).until(100).clear('RTMCSR', 0x80).until(200);
  expect([chip.raised('CMI'), chip.request?.vector]).toEqual([[80, 160], 21]);
});

describe("the H8/539's", () => {
  it('timer unit has a period from DR2, and sets a pin at GR1', async () => {
    const chip = await Chip.of('h8-539');
    chip.write({ T2CRH: 1, T2CRL: 0x20, T2DR2: 99, T2GR1: 9, T2OER: 2, T2SRH: 8, IPRC: 0x30, TSTR: 2 }).until(250);
    expect([chip.edges('P54'), chip.read('T2CNT'), chip.read('T2SRL')]).toEqual([[[20, 1]], 25, 0xe9]);
    expect(chip.request).toMatchObject({ vector: 50, level: 3 });
    expect(chip.clear('T2SRL', 8).until(450).raised('T2CMI12')).toEqual([200, 400]);
  });

  it('timer unit captures, overflows and makes PWM', async () => {
    const chip = await Chip.of('h8-539');
    chip.write({ T1CRA: 0x01, T1SRAH: 0x10, T6CRL: 0x20, T6GR1: 29, T6GR2: 99, TMDRB: 8, TSTR: 0x21 });
    chip.until(210).pin('P52', 1);
    expect([chip.read('T1GR3'), chip.read('T1SRBL')]).toEqual([210, 0xf1]);
    expect(chip.edges('P44').flat()).toEqual([30, 1, 100, 0, 130, 1, 200, 0]);
    expect(chip.until(70_000).raised('T1OVI')).toEqual([65536]);
  });

  it('converter scans the same channels of three groups', async () => {
    const chip = await Chip.of('h8-539');
    for (const name of ['AN1', 'AN2', 'AN9']) chip.board.input({ type: 'analogue', name, volts: 2.5 });
    chip.write({ ADCSR: 0x71, ADCR: 0x20 }).until(3000);
    expect(['ADDR1', 'ADDR2', 'ADDR9'].map((name) => chip.read(name))).toEqual([0x8000, 0, 0x8000]);
    expect(chip.raised('ADI')).toEqual([266 + 5 * 256]);
  });
});
