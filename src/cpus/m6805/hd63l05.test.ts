import { describe, expect, test } from 'vitest';
import { Rig } from '../../../test/support/rig.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { hd63l05 } from './hd63l05.ts';
import { halt, VECTORS } from './interrupts.ts';
import { INT_LOW } from './registers.ts';

const [C, Z, N, I, H] = [1, 2, 4, 8, 16];
const start = (...code: number[]) => new Rig(hd63l05, code).set({ sp: 0x7f });

/** The opcode map, a row for each high nibble: cycles in the state of `cyclesOf`, or `-` for no instruction. */
const CYCLES = [
  '4 5 4 5 4 5 4 5 4 5 4 5 4 5 4 5',
  '4 4 4 4 4 4 4 4 4 4 4 4 4 4 4 4',
  '3 2 3 2 3 2 3 2 3 2 3 2 3 2 2 3',
  '4 - - 4 4 - 4 4 4 4 4 - 4 4 - 4',
  '1 - - 1 1 - 1 1 1 1 1 - 1 1 - 1',
  '1 - - 1 1 - 1 1 1 1 1 - 1 1 - 1',
  '5 - - 5 5 - 5 5 5 5 5 - 5 5 - 5',
  '3 - - 3 3 - 3 3 3 3 3 - 3 3 - 3',
  '7 4 - 9 - - - - - - - - - - - -',
  '- - - - - - - 1 1 1 1 1 1 1 - 1',
  '2 2 2 2 2 2 2 - 2 2 2 2 - 4 2 -',
  '3 3 3 3 3 3 3 4 3 3 3 3 2 4 3 4',
  '4 4 4 4 4 4 4 5 4 4 4 4 3 5 4 5',
  '5 5 5 5 5 5 5 6 5 5 5 5 4 5 5 6',
  '4 4 4 4 4 4 4 5 4 4 4 4 3 4 4 5',
  '2 2 2 2 2 2 2 3 2 2 2 2 1 3 2 3',
];
const LENGTHS = [3, 2, 2, 2, 1, 1, 2, 1, 1, 1, 2, 2, 3, 3, 2, 1];

test('the 207 opcodes have the lengths and cycles of the manual, and no other decodes', () => {
  const rig = start();
  function cyclesOf(opcode: number): string {
    const bytes = Uint8Array.of(opcode, 0x20, 0x20);
    const instruction = decode(hd63l05, unitReader(hd63l05.encoding, bytes), 0x100);
    if (!instruction) return '-';
    expect(instruction.variant.length).toBe(LENGTHS[opcode >> 4]);
    return `${rig.poke(0x100, bytes).poke(0x20, [0]).set({ pc: 0x100, cc: 0, x: 0 }).step()}`;
  }
  const row = (high: number) => Array.from({ length: 16 }, (_, low) => cyclesOf(high * 16 + low)).join(' ');
  expect(CYCLES.map((_, high) => row(high))).toEqual(CYCLES);
  expect(CYCLES.join('').match(/\d/g)).toHaveLength(207);
});

/** Each mode's high nibble and operand bytes, all of which reach $50 when X is `x`. */
const MEMORY_MODES = [
  { row: 0xb0, tail: [0x50], x: 7 },
  { row: 0xc0, tail: [0x00, 0x50], x: 7 },
  { row: 0xd0, tail: [0x0f, 0xff], x: 0x51 },
  { row: 0xe0, tail: [0x40], x: 0x10 },
  { row: 0xf0, tail: [], x: 0x50 },
];

describe('register/memory instructions, in every mode', () => {
  test.each([
    // name, column, A, operand, flags before, A after, flags after
    ['SUB', 0x0, 0x10, 0x20, H, 0xf0, H | N | C],
    ['SUB', 0x0, 0x80, 0x80, C, 0x00, Z],
    ['CMP', 0x1, 0x7f, 0x80, 0, 0x7f, N | C],
    ['CMP', 0x1, 0x81, 0x02, C, 0x81, 0],
    ['SBC', 0x2, 0x40, 0x40, C, 0xff, N | C],
    ['SBC', 0x2, 0x00, 0xff, C, 0x00, Z | C],
    ['SBC', 0x2, 0x41, 0x40, C, 0x00, Z],
    ['AND', 0x4, 0xf0, 0x9c, C, 0x90, N | C],
    ['BIT', 0x5, 0xf0, 0x0f, N, 0xf0, Z],
    ['LDA', 0x6, 0x00, 0x80, Z | C, 0x80, N | C],
    ['EOR', 0x8, 0xa5, 0xa5, 0, 0x00, Z],
    ['ADC', 0x9, 0x0f, 0x00, C, 0x10, H],
    ['ADC', 0x9, 0xff, 0xff, C, 0xff, H | N | C],
    ['ORA', 0xa, 0x81, 0x03, C, 0x83, N | C],
    ['ADD', 0xb, 0x88, 0x78, 0, 0x00, H | Z | C],
    ['ADD', 0xb, 0x70, 0x1f, H | C, 0x8f, N],
  ])('%s, column %i: %i and %i', (_, column, a, operand, cc, result, flags) => {
    const rig = start();
    for (const { row, tail, x } of [{ row: 0xa0, tail: [operand], x: 0 }, ...MEMORY_MODES]) {
      rig.poke(0x100, [row | column, ...tail]).poke(0x50, [operand]);
      rig.set({ pc: 0x100, a, x, cc }).step();
      expect([rig.get('a'), rig.get('cc')]).toEqual([result, flags]);
    }
  });

  test.each(MEMORY_MODES)('LDX, CPX, STA, STX, JMP and JSR in row $row', ({ row, tail, x }) => {
    const run = (column: number) => {
      const rig = start(row | column, ...tail).poke(0x50, [0xc3]);
      rig.set({ a: 0x80, x, cc: Z }).step();
      return { x: rig.get('x'), cc: rig.get('cc'), pc: rig.get('pc'), byte: rig.peek(0x50, 1)[0], rig };
    };
    expect(run(0xe)).toMatchObject({ x: 0xc3, cc: N });
    expect(run(0x3)).toMatchObject({ x, cc: x < 0x43 ? C : N | C });
    expect(run(0x7)).toMatchObject({ byte: 0x80, cc: N });
    expect(run(0xf)).toMatchObject({ byte: x, cc: 0 });
    expect(run(0xc)).toMatchObject({ pc: 0x50, cc: Z });
    const call = run(0xd);
    expect([call.pc, call.rig.get('sp'), ...call.rig.peek(0x7e, 2)]).toEqual([0x50, 0x7d, 0xf1, 1 + tail.length]);
  });

  test('an 8-bit offset reaches past page zero', () => {
    const rig = start(0xe6, 0xff).poke(0x1fe, [0x42]).set({ x: 0xff });
    rig.step();
    expect(rig.get('a')).toBe(0x42);
  });
});

test.each([
  // name, column, operand, flags before, result, flags after
  ['NEG', 0x0, 0x01, 0, 0xff, N | C],
  ['NEG', 0x0, 0x00, C, 0x00, Z],
  ['NEG', 0x0, 0x80, 0, 0x80, N | C],
  ['COM', 0x3, 0xff, 0, 0x00, Z | C],
  ['LSR', 0x4, 0x81, N, 0x40, C],
  ['ROR', 0x6, 0x02, C, 0x81, N],
  ['ROR', 0x6, 0x81, 0, 0x40, C],
  ['ASR', 0x7, 0x81, 0, 0xc0, N | C],
  ['ASL', 0x8, 0x80, H, 0x00, H | Z | C],
  ['ROL', 0x9, 0x40, C, 0x81, N],
  ['DEC', 0xa, 0x00, 0, 0xff, N],
  ['INC', 0xc, 0xff, 0, 0x00, Z],
  ['TST', 0xd, 0x90, Z | C, 0x90, N | C],
  ['CLR', 0xf, 0x90, N | C, 0x00, Z | C],
])('%s, column %i, changes %i alike in A, X and memory', (_, column, operand, cc, result, flags) => {
  const rig = start();
  for (const [row, x, ...tail] of [
    [0x30, 0, 0x50],
    [0x40, 0],
    [0x50, operand],
    [0x60, 0x10, 0x40],
    [0x70, 0x50],
  ]) {
    rig.poke(0x100, [row | column, ...tail]).poke(0x50, [operand]);
    rig.set({ pc: 0x100, a: operand, x, cc }).step();
    const changed = row === 0x40 ? rig.get('a') : row === 0x50 ? rig.get('x') : rig.peek(0x50, 1)[0];
    expect([changed, rig.get('cc')]).toEqual([result, flags]);
  }
});

test('each branch follows its condition for all flags and both levels of INT, and costs one more if taken', () => {
  const rig = start();
  for (let opcode = 0x20; opcode < 0x30; opcode++) {
    rig.poke(0x100, [opcode, 0x80]);
    for (let state = 0; state < 64; state++) {
      const isIntLow = state >> 5;
      const tested = [0, state & (C | Z), state & C, state & Z, state & H, state & N, state & I, 1 - isIntLow];
      const isTaken = Boolean(tested[(opcode >> 1) & 7]) === Boolean(opcode & 1);
      rig.machine.core.set(INT_LOW, isIntLow);
      const cycles = rig.set({ pc: 0x100, cc: state & 31 }).step();
      expect([rig.get('pc'), cycles]).toEqual(isTaken ? [0x82, 3] : [0x102, 2]);
    }
  }
});

test.each([0, 1, 2, 3, 4, 5, 6, 7])('BSET, BRSET, BCLR and BRCLR on bit %i', (bit) => {
  const [set, clear] = [2 * bit, 2 * bit + 1];
  const rig = start(0x10 + set, 0x50, clear, 0x50, 9, set, 0x50, 1, 0, 0x10 + clear, 0x51, clear, 0x51, 0x7f);
  rig.poke(0x50, [0, 0xff]).step(3);
  expect([rig.get('pc'), rig.get('cc')]).toEqual([0x109, C]);
  rig.step(2);
  expect([rig.get('pc'), rig.get('cc'), ...rig.peek(0x50, 2)]).toEqual([0x18d, 0, 1 << bit, 0xff ^ (1 << bit)]);
});

test.each([
  ['TAX', 0x97, { x: 0x80, cc: Z }],
  ['TXA', 0x9f, { a: 0x11, cc: Z }],
  ['SEC', 0x99, { cc: Z | C }],
  ['SEI', 0x9b, { cc: Z | I }],
  ['CLC', 0x98, { cc: 30 }, 31],
  ['CLI', 0x9a, { cc: 23 }, 31],
  ['RSP', 0x9c, { sp: 0x7f }],
  ['NOP', 0x9d, { a: 0x80, x: 0x11, sp: 0x65, cc: Z }],
] as [string, number, Record<string, number>, number?][])('%s', (_, opcode, after, cc = Z) => {
  const rig = start(opcode).set({ a: 0x80, x: 0x11, sp: 0x65, cc });
  rig.step();
  for (const [name, value] of Object.entries(after)) expect(rig.get(name)).toBe(value);
});

describe('the stack and interrupts', () => {
  /** Every vector leads to an RTI at $200. */
  const withHandler = (...code: number[]) =>
    start(...code)
      .poke(0xff4, Array(6).fill([2, 0]).flat())
      .poke(0x200, [0x80]);
  const request = { vector: VECTORS.timer, level: 0 };

  test('BSR and RTS wrap in five bits', () => {
    const rig = start(0xad, 0x00, 0x81).set({ sp: 0x60 });
    rig.step();
    expect([rig.get('sp'), ...rig.peek(0x60, 1), ...rig.peek(0x7f, 1)]).toEqual([0x7e, 0x02, 0xf1]);
    rig.step();
    expect([rig.get('sp'), rig.get('pc')]).toEqual([0x60, 0x102]);
  });

  test('SWI stacks PCL, PCH, X, A and CC, and RTI restores them', () => {
    const rig = withHandler(0x83).set({ a: 0xaa, x: 0xbb, cc: H | C });
    rig.step();
    expect([rig.get('pc'), rig.get('cc'), ...rig.peek(0x7b, 5)]).toEqual([0x200, H | I | C, 0xf1, 0xaa, 0xbb, 0xf1, 1]);
    rig.set({ a: 0, x: 0 }).step();
    expect(['pc', 'a', 'x', 'cc', 'sp'].map((name) => rig.get(name))).toEqual([0x101, 0xaa, 0xbb, H | C, 0x7f]);
  });

  test('one more instruction runs after CLI', () => {
    const rig = withHandler(0x9a, 0x4c, 0x4c).set({ cc: I });
    rig.machine.presentInterrupt(request);
    expect(rig.runTo(0x200)).toBe(1 + 1 + 9);
    expect(rig.get('a')).toBe(1);
  });

  test('halting stacks the registers, and waking does not do so again', () => {
    const rig = withHandler(0x9d);
    halt(rig.machine.core);
    expect([rig.machine.run().reason, rig.get('sp')]).toEqual(['asleep', 0x7a]);
    rig.machine.presentInterrupt(request);
    rig.runTo(0x200);
    expect(rig.get('sp')).toBe(0x7a);
  });
});
