import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { instructionEncoder } from '../../assembler/encode-instruction.ts';
import { decode } from '../../isa/decoder.ts';
import { print } from '../../isa/printer.ts';
import { assemble, assembleBytes } from '../../linker/assemble.ts';
import { hsp } from './cpu.ts';
import { OPCODES } from './opcodes.ts';

const lines = (text: string) => text.replaceAll('|', '\n');
function wordsOf(bytes: Uint8Array = new Uint8Array()): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  return Array.from({ length: bytes.length / 4 }, (_, index) => view.getUint32(4 * index));
}
const words = (source: string) => wordsOf(assembleBytes(hsp, lines(source), { origin: 1 }));
const warningsOf = (source: string) =>
  assemble(hsp, [{ name: 'x.s', source: lines(source) }]).warnings.map(({ line, message }) => `${line}: ${message}`);

test('every form, with every shape of operand, has the bits of the manual and comes back from its text', () => {
  const encode = instructionEncoder(hsp, 'vendor');
  const pointers = ['RA, RO', 'RB', 'RA, RO+', 'RB,RO+', 'RA+', 'RB+,RO', 'RA+, RO+', 'RB+,RO+'];
  const places: [string, number][] = [
    ['0,0', 0],
    ['3, 49', 0o361],
    ['7,08', 0o710],
    ...pointers.flatMap((text, bits): [string, number][] => [
      [`XY(${bits}, ${7 - bits}) ${text}`, 0x400 | (bits << 6) | ((7 - bits) << 3) | bits],
      [`XG(${7 - bits},${bits & 3}) ${text}`, 0x600 | ((7 - bits) << 6) | ((bits & 3) << 3) | bits],
    ]),
  ];
  function operandsOf(name: string): [string, number][] {
    if (/^(TFR|RT|INCR|DECR)/.test(name)) return [['', 0]];
    if (name[0] === 'J') return [0, 0x155, 0x1ff].map((target) => [`${target}`, target]);
    if (/^LIR/.test(name)) return [0, 42, 63].map((number) => [`${number}`, number << 10]);
    if (/^LI/.test(name)) return [0, -1, 0x8000].map((number) => [`${number}`, number & 0xffff]);
    const inputs = /^(F?AD|F?SB|F?LD|AND|OR|EOR)[AB]$/.test(name) ? ['PA', 'YA', 'PX', 'YX'] : [''];
    return inputs.flatMap((input, code) =>
      Object.entries({ EE: 0, A: 1, D: 3 }).flatMap(([write, bits]) =>
        places.map(([text, place]): [string, number] => [
          `${input} ${write}  ${text}`,
          (code << 15) | (bits << 11) | place,
        ]),
      ),
    );
  }
  expect(Object.keys(OPCODES)).toHaveLength(54 + 6 + 7 + 38 + 7 + 2);
  for (const [name, base] of Object.entries(OPCODES)) {
    for (const [operands, bits] of operandsOf(name)) {
      const instruction = decode(hsp, () => base | bits, 1);
      const texts = [`${name} ${operands}`.trim(), instruction ? print(instruction) : ''];
      expect(
        texts.flatMap((text) => wordsOf(encode(text, 1))),
        texts[0],
      ).toEqual([base | bits, base | bits]);
    }
  }
});

test('code starts at word 1, after a word of zeros, and CODE goes back to it', () => {
  const image = wordsOf(assembleBytes(hsp, lines('top LIA 0x12| DATA 4| DW 1| CODE| JMP top')));
  expect([...image.slice(0, 3), image[0x300]]).toEqual([0, 0x200012, 0x280001, 1]);
});

test('a data label stands for its page, its offset or both', () => {
  const data = '| DATA 5,3|k DW 1| DATA 2| DS 4| DATA 4| DW 0| DATA 2|v DS 1';
  const labelled = words(` LIRO k| LIRB v+1| ADA YA EE k| NOPA A v| NOPA D XY(k,v) RB+| NOPA EE 5,k${data}`);
  const plain = words(' LIRO 3| LIRB 5| ADA YA EE 5,3| NOPA A 2,4| NOPA D XY(5,2) RB+| NOPA EE 5,3');
  expect(labelled.slice(0, 6)).toEqual(plain);
});

describe('real numbers', () => {
  test.each([
    ['FLOAT 1, 0.25, -1, 3, -6', [0x4001, 0x400f, 0x8000, 0x6002, 0xa003]],
    ['FLOAT 127.9375, -128, 1/524288, 0, 1e-9, .99999', [0x7ff7, 0x8007, 0x0018, 0x0008, 0x0008, 0x4001]],
    ['FIXED 0.5, -0.25, -1, 0.99999999, 1/3', [0x4000, 0xe000, 0x8000, 0x7fff, 0x2aab]],
    ['COEFF 1/3, -1/3, 0.9999', [0x2ab0, 0xd550, 0x7ff0]],
  ])('%s', (line, expected) => {
    expect(words(` DATA 4| ${line}`)).toEqual(expected);
  });

  test('FLOAT rounds to the nearest normalised word', () => {
    const number = fc.tuple(fc.noBias(fc.integer({ min: -1e6, max: 999_000 })), fc.integer({ min: -12, max: 7 }));
    fc.assert(
      fc.property(number, ([fraction, power]) => {
        const exact = (fraction / 1e6) * 2 ** power;
        const [word] = words(` DATA 4| FLOAT ${exact}`);
        const [mantissa, exponent] = [(word << 16) >> 20, (word << 28) >> 28];
        expect(Math.abs((exact / 2 ** exponent) * 2048 - mantissa)).toBeLessThanOrEqual(0.5);
        expect(exponent === -8 || mantissa >= 1024 || mantissa <= -1024).toBe(true);
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});

test.each([
  [' RTN|'.repeat(600), /:512:.*does not fit its ROM/],
  [' DATA 4,31| FIXED 0.5| FIXED 0.5', /:3:.*data ROM page 4, which has 32 words/],
  [' DATA 1| DS 51', /:2:.*data RAM page 1, which has 50 words/],
  [' DATA 4| RTN', /:2:.*does not fit its ROM/],
  [' DATA 8', /a page is from 0 to 7/],
  [' DATA 4| DW $10000', /only 16 bits/],
  [' DATA 4| FIXED 1.0', /from -1 to just under 1/],
  [' DATA 4| FLOAT 128', /from -128 to 127.9375/],
  [' DATA 4| FLOAT 0/0', /NaN does not fit/],
  [' LIRA 64', /0 to 63/],
  [' NOPA EE XG(0,4) RA', /0 to 3/],
  [' NOPA PA EE 0,0', /cannot take these operands/],
])('refuses %#', (source, message) => {
  expect(() => words(source)).toThrow(message);
});

test.each([
  [' FNOPA EE 0,0| ADA PA EE 0,0', /^2: .*as fixed point.*in floating point/],
  [' NOPA EE XY(4,5) RA', /^1: .*two different ROM pages/],
  [' RTN|'.repeat(490), /^487: .*test code/],
  [' DATA 0| DW 1', /^2: page 0 is RAM/],
])('warns of %#', (source, message) => {
  expect(warningsOf(source)).toEqual([expect.stringMatching(message)]);
});
