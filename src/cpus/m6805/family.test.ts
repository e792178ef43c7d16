import { describe, expect, test } from 'vitest';
import { Rig } from '../../../test/support/rig.ts';
import { disassemble } from '../../disassembler/disassemble.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { assembleBytes, assembleText } from '../../linker/assemble.ts';
import { hd63l05 } from './hd63l05.ts';
import { m68hc05, m6805 } from './motorola.ts';

/** Cycles by the opcode's high digit, in hex: of the row's first instruction, then of those that differ from it. */
const TIMINGS = [
  [m6805, 207, 'a 7 4 6 4 4 7 6 9 2 2 4 5 6 5 4', '81:6 83:b ad:8', { 7: 1, c: -1, d: 3, f: 1 }],
  [
    m68hc05,
    210,
    '5 5 3 5 3 3 6 5 9 2 2 3 4 5 4 3',
    '81:6 83:a ad:6 3d:4 6d:5 7d:4 42:b 8e:2 8f:2',
    { 7: 1, c: -1, d: 2, f: 1 },
  ],
] as const;

test.each(TIMINGS)('the opcodes of processor %# and their cycles', (cpu, count, rows, exceptions, columns) => {
  const special = new Map(exceptions.split(' ').map((each) => each.split(':') as [string, string]));
  const rig = new Rig(cpu, []);
  let found = 0;
  for (let opcode = 0; opcode < 256; opcode++) {
    const bytes = Uint8Array.of(opcode, 0, 0x20);
    if (!decode(cpu, unitReader(cpu.encoding, bytes), 0x100)) continue;
    const digits = opcode.toString(16).padStart(2, '0');
    const usual = Number.parseInt(rows.split(' ')[opcode >> 4], 16) + (opcode >= 0xb0 ? (columns[digits[1]] ?? 0) : 0);
    rig.machine.isAsleep = false;
    const cycles = rig.poke(0x100, bytes).set({ pc: 0x100, x: 0 }).step();
    expect(cycles, digits).toBe(Number.parseInt(special.get(digits) ?? usual.toString(16), 16));
    found++;
  }
  expect(found).toBe(count);
});

describe('the m68hc05', () => {
  test('MUL puts the product in X and A, and clears H and C', () => {
    const rig = new Rig(m68hc05, [0x42]).set({ a: 200, x: 123, cc: 0x1f });
    rig.step();
    expect([rig.get('x'), rig.get('a'), rig.get('cc')]).toEqual([0x60, 0x18, 0x0e]);
  });

  test('a call keeps 16 bits, on a stack that wraps from $C0 to $FF', () => {
    const rig = new Rig(m68hc05, [])
      .poke(0x1234, [0xcd, 0xab, 0xcd])
      .poke(0xabcd, [0x81])
      .set({ pc: 0x1234, sp: 0xc0 });
    rig.step();
    const { memory } = rig.machine;
    expect([rig.get('pc'), rig.get('sp'), memory.peek(0xc0), memory.peek(0xff)]).toEqual([0xabcd, 0xfe, 0x37, 0x12]);
    rig.step();
    expect(rig.get('pc')).toBe(0x1237);
  });

  test('the vectors of a dump are found at the top of its size', () => {
    const peek = (address: number) => (address < 0x2000 ? { 8190: 0x100, 8184: 0x200 }[address] : undefined);
    expect(m68hc05.vectors?.(peek).map(({ name, target }) => `${name} ${target}`)).toEqual(['reset 256', 'timer 512']);
  });
});

test('code above 4 KiB is code to the m6805, and draws a warning on the hd63l05', () => {
  const image = assembleText(m6805, '\torg $1000\n\tlda #1\n');
  const warnings: string[] = [];
  const listing = (cpu: typeof m6805) =>
    disassemble(cpu, image, { linear: true, onWarning: (text) => warnings.push(text) });
  expect([listing(m6805).includes('lda'), listing(hd63l05).includes('lda')]).toEqual([true, false]);
  expect(warnings).toEqual([expect.stringContaining('above 0xfff')]);
});

test('an instruction of a later chip names that chip', () => {
  expect(() => assembleBytes(m6805, '\tmul\n')).toThrow(/needs the m68hc05/);
});
