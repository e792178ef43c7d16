import { expect, test } from 'vitest';
import { code } from '../../../test/support/h16.ts';
import { seeded } from '../../../test/support/random-code.ts';
import { instructionEncoder } from '../../assembler/encode-instruction.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { print } from '../../isa/printer.ts';
import { h16 } from './cpu.ts';

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

// Worked from the opcode map and the table of EA codes, for an instruction at H'1000.
test.each([
  ['ADD R1,R2', '2112'],
  ['ADD.B #15,R1', '301f'],
  ['ADD.B #-1,R1', '10ff41'],
  ["MOV.W #H'FFFF,R1", '3d1f'],
  ['SUB.L #16,R1', '06730000001041'],
  ['SUB.L #16.B,R0', '06f110'],
  ['MOV.L CR2,R0', '0ef042'],
  ["TST.B @H'FFFF58", '587700ffff58'],
  ["TST.B @H'FFFFFF80", '587580'],
  ["CLR.W @(H'1010,PC)", '157d900c'],
  ['CLR.W @(0,R1)', '1501'],
  ['CLR.W @(0:8,R1)', '151100'],
  ['CLR.W @(0+1,R1)', '151101'],
  ['JMP @(1,R2.L*8,PR3)', '9b747c533201'],
  ["BEQ H'1100", 'a100fd'],
  ["BHS H'1003", 'a40400'],
  ['LINK R14,#-200', 'd10eff38'],
])('%s is %s', (source, bytes) => {
  expect(hex(code(source))).toBe(bytes);
});

test.each([
  'CLR.B #1',
  'JMP R1',
  "MOV.W #H'FF.B,@R1",
  'ADD:RQ.W #16,R1',
  'SHLL.L #32,R1',
  'MOVTP.W R1,R0',
  'ADD:R.L CR1,R2',
])('%s is refused', (source) => {
  expect(() => code(source)).toThrow();
});

test('whatever decodes is printed as text that assembles to the same instruction', () => {
  const random = seeded(16);
  const encode = instructionEncoder(h16, 'gnu');
  const textOf = (bytes: Uint8Array) => {
    const instruction = decode(h16, unitReader(h16.encoding, bytes), 0x1000);
    return instruction && print(instruction);
  };
  const lost: string[] = [];
  for (let round = 0; round < 6000; round++) {
    const text = textOf(Uint8Array.from({ length: 32 }, () => (random(4) === 0 ? 0x70 + random(15) : random(256))));
    if (text && textOf(encode(text, 0x1000) ?? new Uint8Array()) !== text) lost.push(text);
  }
  expect(lost).toEqual([]);
});
