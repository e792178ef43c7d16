import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ENGINES, Rig } from '../../../test/support/rig.ts';
import type { Engine } from '../../engine/machine.ts';
import { hsp } from './cpu.ts';
import { dataAddress } from './memory-map.ts';
import { OPCODES as OP } from './opcodes.ts';
import { BIT_IO_PULLED } from './registers.ts';

// Operand bits, from section 7.2.1 of the manual.
const [PA, YA, PX, YX] = [0, 1, 2, 3].map((code) => code << 15);
const [WRITE_A, WRITE_D] = [1 << 11, 3 << 11];
const xy = (x: number, y: number) => 0x400 | (x << 6) | (y << 3);
const xg = (x: number, g: number) => 0x600 | (x << 6) | (g << 3);
const direct = (page: number, offset: number) => (page << 6) | offset;
const [RAM_STEP, ROM_STEP, USE_RB] = [4, 2, 1];
const [C, N, Z] = [4, 2, 1];
const OVFP = 2;

type Name = keyof typeof OP;
const bytesOf = (words: number[]) => words.flatMap((word) => [0, word >> 16, (word >> 8) & 0xff, word & 0xff]);

class Dsp extends Rig {
  constructor(words: number[], engine?: Engine) {
    super(hsp, bytesOf(words), { origin: 1, engine });
  }
  fill(page: number, offset: number, ...words: number[]): this {
    return this.poke(dataAddress(page, offset) * 4, bytesOf(words));
  }
  word(page: number, offset: number): number {
    return this.machine.core.load(dataAddress(page, offset) * 4, 4);
  }
  /** `text` is mantissa:exponent, in hex. */
  setReal(name: string, text: string): this {
    const [mantissa, exponent = 0] = text.split(':').map((part) => Number.parseInt(part, 16));
    return this.set({ [name]: mantissa, [`${name}e`]: exponent });
  }
  real(name: string): string {
    return `${this.get(name).toString(16).padStart(4, '0')}:${this.get(`${name}e`).toString(16)}`.toUpperCase();
  }
  all(...names: string[]): number[] {
    return names.map((name) => this.get(name));
  }
}

test.each([
  // stem, P, accumulator, Y, CTR, result, flags (C starts set)
  ['FAD', '4000:1', '4000:1', 0, 0, '4000:2', 0],
  ['FAD', '6000:2', '4000:F', 0, 0, '6800:2', 0],
  ['FAD', '4000:7', '4000:7', 0, 0, '7FFF:7', 0],
  ['FAD', '8000:7', '8000:7', 0, 0, '8000:7', C | N],
  ['FAD', '4000:9', 'C100:9', 0, 0, '0200:8', C],
  ['FAD', '4000:1', '8000:0', 0, 0, '0000:8', Z],
  ['FSB', '4000:1', '4000:0', 0, 0, '7FFC:F', C],
  ['FSB', '4000:0', '4000:1', 0, 0, '8000:F', C | N],
  ['FSB', '0000:8', '8000:0', 0, 0, '4000:1', 0],
  ['AD', '7000', '2000:3', 0, 0, '9000:3', N],
  ['AD', '7000', '2000:3', 0, OVFP, '7FFF:3', 0],
  ['AD', '8000', 'FFFF', 0, OVFP, '8000:0', C | N],
  ['AD', '0001', 'FFFF', 0, 0, '0000:0', C | Z],
  ['SB', '0005', '0003', 0, 0, '0002:0', C],
  ['SB', '0003', '0005', 0, 0, 'FFFE:0', N],
  ['SB', '8000', '0001', 0, OVFP, '8000:0', C | N],
  ['LD', '8123:1', '0005:2', 0, 0, '8123:2', C | N],
  ['FLD', '1000:1', '0005:2', 0, 0, '4000:F', C],
  ['AND', 'F0F0', '0F0F', 0, 0, '0000:0', C | Z],
  ['OR', 'F0F0', '00FF', 0, 0, 'F0FF:0', C | N],
  ['EOR', 'F0F0', 'FF00', 0, 0, '0FF0:0', C],
  ['ABS', '0', 'FFFB', 0, 0, '0005:0', 0],
  ['ABS', '0', '8000', 0, 0, '8000:0', N],
  ['ABS', '0', '8000', 0, OVFP, '7FFF:0', 0],
  ['FABS', '0', 'A000:3', 0, 0, '6000:3', 0],
  ['FABS', '0', '8000:3', 0, 0, '7FFF:3', 0],
  ['NEG', '0', '0001', 0, 0, 'FFFF:0', N],
  ['NEG', '0', '0000', 0, 0, '0000:0', C | Z],
  ['NEG', '0', '8000', 0, OVFP, '7FFF:0', 0],
  ['FNEG', '0', '4000:1', 0, 0, '8000:0', N],
  ['FNEG', '0', '8000:7', 0, 0, '7FFF:7', 0],
  ['INC', '0', 'FFFF', 0, 0, '0000:0', C | Z],
  ['INC', '0', '7FFF', 0, OVFP, '8000:0', N],
  ['DEC', '0', '0000', 0, 0, 'FFFF:0', N],
  ['DEC', '0', '8000', 0, OVFP, '7FFF:0', C],
  ['SR', '0', '8002', 0, 0, 'C001:0', N],
  ['SL', '0', 'A001', 0, OVFP, '4002:0', C],
  ['FLT', '0', '0100:5', 0x0000, 0, '4000:A', 0],
  ['FLT', '0', '0001:5', 0x0000, 0, '0100:8', 0],
  ['FLT', '0', 'FF00:5', 0x1237, 0, '8000:0', N],
  ['FIX', '0', '4000:A', 0x0000, 0, '0100:A', 0],
  ['FIX', '0', '6000:2', 0x0004, 0, '1800:2', 0],
  ['FIX', '0', '6000:2', 0x0000, 0, '7FFF:2', 0],
  ['FIX', '0', '9000:7', 0x0008, 0, '8000:7', N],
  ['CLR', '0', '9000:7', 0, 0, '0000:7', C | Z],
  ['FCLR', '0', '9000:7', 0, 0, '0000:8', C | Z],
  ['SGY', '0', '0005', 0x8000, 0, 'FFFB:0', N],
  ['SGY', '0', 'FFFB', 0x8000, 0, 'FFFB:0', N],
  ['SGY', '0', '0000', 0x8000, 0, '0000:0', C | Z],
  ['FSGY', '0', '8000:2', 0x4000, 0, '4000:3', 0],
  ['FSGY', '0', '1000:2', 0x4000, 0, '1000:2', 0],
  ['NOP', '0', '8000:2', 0, 0, '8000:2', C],
  ['FNOP', '0', '0000:2', 0, 0, '0000:2', C],
])('%s with P = %s, ACC = %s, Y = %i and CTR = %i gives %s', (stem, p, before, y, ctr, after, flags) => {
  for (const [name, other] of ['AB', 'BA']) {
    const dsp = new Dsp([OP[`${stem}${name}` as Name] | direct(4, 1)]).fill(4, 1, y);
    expect(dsp.setReal('p', p).setReal(name, before).setReal(other, '1234:5').set({ ctr, ccr: C }).step()).toBe(1);
    expect([dsp.real(name), dsp.get('ccr'), dsp.real(other)]).toEqual([after, flags, '1234:5']);
  }
});

test.each([
  ['NOPA', 0x4000, 0x4000, '2000:0'],
  ['NOPA', 0x400f, 0xc00f, 'E000:0'],
  ['NOPA', 0x8000, 0x8000, '7FFF:0'],
  ['NOPA', 0x1234, 0x0000, '0000:0'],
  ['FNOPA', 0x6002, 0x4001, '3000:3'],
  ['FNOPA', 0x4004, 0x4004, '4000:7'],
  ['FNOPA', 0x6004, 0x6004, '7FFF:7'],
  ['FNOPA', 0x4005, 0xa004, '8000:7'],
  ['FNOPA', 0x400b, 0x400b, '0800:8'],
] as const)('%s multiplies %i by %i to give %s', (name, x, y, product) => {
  const dsp = new Dsp([OP[name] | xy(4, 0)]).fill(4, 0, x).fill(0, 0, y);
  dsp.step();
  expect(dsp.real('p')).toBe(product);
});

test('floating sums and products are within their last bit of the true values, and sums are normalised', () => {
  const dsp = new Dsp([OP.FADA | YX | xy(0, 1), OP.FSBB | YX | xy(0, 1)]);
  const real = (mantissa: number, exponent: number) => ((mantissa << 16) / 2 ** 31) * 2 ** ((exponent << 28) >> 28);
  const register = (name: string) => real(dsp.get(name), dsp.get(`${name}e`));
  const word = fc.noBias(fc.nat(0xffff));
  fc.assert(
    fc.property(word, word, (xWord, yWord) => {
      dsp.fill(0, 0, xWord).fill(1, 0, yWord).set({ pc: 1 }).step(2);
      const [x, y] = [xWord, yWord].map((bits) => real(bits & 0xfff0, bits));
      const [xScale, yScale] = [xWord, yWord].map((bits) => 2 * real(0x4000, bits));
      const sumUnit = Math.max(xScale, yScale) / 32768;
      for (const [name, exact] of Object.entries({ a: y + x, b: y - x })) {
        expect(Math.abs(register(name) - Math.max(-128, Math.min(128, exact)))).toBeLessThanOrEqual(2 * sumUnit);
        expect([1, 2].includes(dsp.get(name) >> 14) || dsp.get(`${name}e`) === 8).toBe(true);
      }
      if (xScale * yScale > 128) return;
      expect(Math.abs(register('p') - x * y)).toBeLessThanOrEqual(Math.max(xScale * yScale, 2 ** -8) / 32768);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

describe('operands', () => {
  test.each([
    [PA, 0x1001],
    [YA, 0x0101],
    [PX, 0x1010],
    [YX, 0x0110],
  ])('inputs %i', (inputs, sum) => {
    const dsp = new Dsp([OP.ADA | inputs | xy(1, 5) | USE_RB]).fill(1, 3, 0x10).fill(5, 7, 0x100);
    dsp.set({ a: 1, p: 0x1000, rb: 3, ro: 7 }).step();
    expect(dsp.get('a')).toBe(sum);
  });

  test('direct mode multiplies the old accumulator, and stores it in the format of the instruction', () => {
    const dsp = new Dsp([OP.FCLRA | WRITE_A | direct(2, 49), OP.INCB | WRITE_A | direct(3, 0)]).fill(2, 49, 0x4001);
    dsp.setReal('a', '600F:2').setReal('b', '600F:2').step();
    expect([dsp.real('p'), dsp.word(2, 49)]).toEqual(['3000:3', 0x6002]);
    dsp.step();
    expect([dsp.word(3, 0), dsp.get('b')]).toEqual([0x600f, 0x6010]);
  });

  test('D stores the previous Y, in a general register too', () => {
    const dsp = new Dsp([OP.NOPA | direct(4, 0), OP.NOPA | WRITE_D | xg(0, 2), OP.NOPA | WRITE_D | direct(0, 1)]);
    dsp.fill(4, 0, 0x1111).set({ gr2: 0x2222 }).step(3);
    expect([dsp.get('gr2'), dsp.word(0, 1)]).toEqual([0x1111, 0x2222]);
  });

  test.each([
    [0, [5, 6, 7, 8]],
    [RAM_STEP, [6, 6, 7, 7]],
    [RAM_STEP | USE_RB, [5, 7, 7, 7]],
    [ROM_STEP, [5, 6, 8, 7]],
    [RAM_STEP | ROM_STEP, [6, 6, 8, 7]],
  ])('stepping %i takes one from RC if a pointer moves', (bits, after) => {
    const dsp = new Dsp([OP.NOPA | xy(0, 0) | bits]).set({ ra: 5, rb: 6, ro: 7, rc: 8 });
    dsp.step();
    expect(dsp.all('ra', 'rb', 'ro', 'rc')).toEqual(after);
  });

  test('a missing word reads as 0, neither it nor ROM can be written, and both are reported', () => {
    const dsp = new Dsp([OP.LDA | YA | WRITE_A | xy(4, 0), OP.NOPB | WRITE_A | direct(4, 0)]).fill(0, 50, 7);
    const warnings: string[] = [];
    dsp.machine.onWarning = (message) => warnings.push(message);
    dsp.set({ a: 9, b: 9, ra: 50 }).step(2);
    expect([dsp.get('a'), dsp.word(0, 50), dsp.word(4, 0)]).toEqual([0, 7, 0]);
    expect(warnings).toEqual([expect.stringContaining('page 0 has no word 50'), expect.stringContaining('ROM')]);
  });
});

describe.each(['A', 'B'] as const)('with ACC%s', (acc) => {
  test('LI and TFR set the mantissa, N and Z', () => {
    const other = acc === 'A' ? 'B' : 'A';
    const dsp = new Dsp([OP[`LI${other}`] | 0x8001, OP[`LI${acc}`], OP[`TFR ${other},${acc}` as Name]]);
    dsp.setReal(acc, '1:3').step(2);
    expect(dsp.get('ccr')).toBe(Z);
    dsp.step();
    expect([dsp.real(acc), dsp.get('ccr')]).toEqual(['8001:3', N]);
  });

  test.each([
    ['RA', 'RA', 0x2b, 0xac00],
    ['RB', 'RB', 0x2b, 0xac00],
    ['RO', 'RO', 0x2b, 0xac00],
    ['RC', 'RC', 0x2b, 0xac00],
    ['CCR', 'CCR', C | Z, 0xa000],
    ['CTR', 'CTR', 0xb3, 0xb3],
    ['STR', 'STR', 0xf8, 0xf8],
    ['OR', 'IR', 0xafff, 0x1234],
    ['SOR', 'SIR', 0xafff, 0x5678],
  ] as const)('TFR to %s and from %s', (to, from, held, back) => {
    const dsp = new Dsp([OP[`TFR ${acc},${to}`], OP[`TFR ${from},${acc}`]]);
    dsp.set({ [acc]: 0xafff, ir: 0x1234, sir: 0x5678 }).step();
    expect(dsp.get(to)).toBe(held);
    dsp.step();
    expect([dsp.get(acc), dsp.get('ccr') & (N | Z)]).toEqual([back, back & 0x8000 ? N : 0]);
  });
});

test('reading clears SIR and the flags of STR, and gives the level of the bit I/O pin', () => {
  const dsp = new Dsp([OP['TFR SIR,A'], OP['TFR STR,A'], OP['TFR CTR,B']]).set({ sir: 5, str: 0x8f, ctr: 0x22 });
  dsp.machine.core.set(BIT_IO_PULLED, 1);
  dsp.step(3);
  expect(dsp.all('sir', 'str', 'a', 'b')).toEqual([0, 0x88, 0x8f, 0x02]);
});

test.each(['RA', 'RB', 'RO', 'RC'] as const)('%s loads, and steps modulo 64', (name) => {
  const up = name === 'RC' ? [] : [OP[`INC${name}`], OP[`INC${name}`]];
  const dsp = new Dsp([OP[`LI${name}`] | (1 << 10), OP[`DEC${name}`], OP[`DEC${name}`], ...up]);
  dsp.step(3);
  expect(dsp.get(name)).toBe(63);
  dsp.step(up.length);
  expect(dsp.get(name)).toBe(up.length ? 1 : 63);
});

test.each([
  ['JMP', {}, true],
  ['JCS', { ccr: C }, true],
  ['JCS', { ccr: N | Z }, false],
  ['JNS', { ccr: N }, true],
  ['JNS', { ccr: C | Z }, false],
  ['JZS', { ccr: Z }, true],
  ['JZS', { ccr: C | N }, false],
  ['JNZ', { rc: 1, ccr: Z }, true],
  ['JNZ', { rc: 0 }, false],
] as const)('%s with %o', (name, registers, isTaken) => {
  const dsp = new Dsp([OP[name] | 0x123]).set(registers);
  expect([dsp.step(), dsp.get('pc')]).toEqual([1, isTaken ? 0x123 : 2]);
});

describe.each(ENGINES)('loops, on the %s', (engine) => {
  test.each([0, 1, 63])('RPT and JNZM each run the body RC + 1 times, with RC = %i', (count) => {
    const load = OP.LIRC | (count << 10);
    const repeated = new Dsp([load, OP.RPTA, OP.INCA | xy(0, 0)], engine);
    expect([repeated.runTo(4), ...repeated.all('a', 'rc')]).toEqual([count + 3, count + 1, 63]);
    const looped = new Dsp([load, OP.INCA, OP.JNZM | 2], engine);
    expect([looped.runTo(4), ...looped.all('a', 'rc')]).toEqual([2 * count + 3, count + 1, 0]);
  });

  test('a repeated multiply-accumulate shifts a delay line and leaves the last product behind', () => {
    const tap = OP.ADA | PA | WRITE_D | xy(4, 0) | RAM_STEP | ROM_STEP;
    const dsp = new Dsp([OP.LIRC | (2 << 10), OP.RPTB | direct(1, 0), tap], engine).fill(1, 0, 0x70);
    dsp.fill(4, 0, 0x4000, 0x2000, 0x1000).fill(0, 0, 0x100, 0x200, 0x800).runTo(4);
    expect(dsp.all('a', 'p', 'ra', 'ro')).toEqual([0x80 + 0x80, 0x100, 3, 3]);
    expect([0, 1, 2].map((offset) => dsp.word(0, offset))).toEqual([0x70, 0x100, 0x200]);
  });
});

test('the stack holds two addresses, and a third call loses the oldest', () => {
  const dsp = new Dsp([OP.JSR | 3, 0, OP.JSR | 5, OP.RTN, OP.JSR | 6, OP.RTN]);
  const trail = Array.from({ length: 7 }, () => dsp.step() && dsp.get('pc'));
  expect(trail).toEqual([3, 5, 6, 6, 4, 4, 4]);
});

describe('interrupts', () => {
  function waiting(words: number[], str: number): Dsp {
    const dsp = new Dsp(words).poke(0x1ff * 4, bytesOf([OP.RTI])).set({ str });
    dsp.machine.presentInterrupt({ vector: 0, level: 0 });
    return dsp;
  }

  test('need a flag whose own mask and the global mask are clear', () => {
    const dsp = waiting([], 0);
    for (let str = 0; str < 128; str++) {
      const isDue = !(str & 8) && [0, 1, 2].some((bit) => (str >> bit) & 1 && !((str >> (bit + 4)) & 1));
      dsp.set({ pc: 1, str });
      expect(hsp.interrupts?.accepts(dsp.machine.core, { vector: 0, level: 0 })).toBe(isDue);
    }
  });

  test('push PC, set IM and lose the product; RTI unmasks at once', () => {
    const dsp = waiting([OP.INCA, OP.INCA], 2).set({ p: 0x1234 });
    dsp.runTo(0x1ff);
    expect(dsp.all('stack0', 'str', 'p')).toEqual([1, 0x0a, 0]);
    dsp.runTo(0x1ff);
    expect(dsp.all('stack0', 'a')).toEqual([1, 0]);
  });

  test.each([
    ['a repeat', [OP.RPTA, OP.INCA], 3],
    ['a taken jump, but not its target', [OP.JMP | 3, 0, OP.INCA], 3],
    ['a call, but not its target', [OP.JSR | 3, 0, OP.INCA], 3],
    ['nothing after a jump that is not taken', [OP.JCS | 3], 2],
    ['nothing in an idle loop', [OP.JMP | 1], 1],
  ])('wait for %s', (_, words, returnAddress) => {
    const dsp = waiting(words, 0).set({ rc: 5 });
    dsp.step();
    dsp.set({ str: 2 }).runTo(0x1ff);
    expect(dsp.get('stack0')).toBe(returnAddress);
  });
});

test('reset masks interrupts and starts at address 1', () => {
  const dsp = new Dsp([]).set({ pc: 9, a: 5 });
  dsp.machine.reset();
  expect(dsp.all('pc', 'str', 'a')).toEqual([1, 8, 5]);
});
