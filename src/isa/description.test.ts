import { describe, expect, test } from 'vitest';
import { checkDescription } from './check.ts';
import type { Encoding } from './cpu.ts';
import { decode, preferredSpelling, unitReader } from './decoder.ts';
import { encode } from './encoder.ts';
import { parsePattern } from './pattern.ts';
import { print } from './printer.ts';
import { alias, type Cpu, type Form, form, mode, modes, registers, signed, unsigned } from './public.ts';

const BIG: Encoding = { unitBits: 8, unitBytes: 1, bytesPerAddress: 1, bigEndian: true };
const r = registers(2, ['a', 'b', 'c']);
const plain = (syntax: string, bits: string, more: object = {}) =>
  form({ summary: '', syntax, bits, cycles: 1, effect() {}, ...more });
const problemsOf = (...forms: Form[]) => checkDescription({ encoding: BIG, forms });

describe('patterns', () => {
  test('have fixed bits, fields, copies, ignored bits and parts', () => {
    expect(parsePattern('01 0x0a dd disp:16 -- DD {ea.tail}')).toEqual([
      { kind: 'fixed', bits: '01' },
      { kind: 'fixed', bits: '00001010' },
      { kind: 'field', name: 'd', width: 2, isCopy: false },
      { kind: 'field', name: 'disp', width: 16, isCopy: false },
      { kind: 'ignored', width: 2 },
      { kind: 'field', name: 'd', width: 2, isCopy: true },
      { kind: 'part', name: 'ea', part: 'tail' },
    ]);
  });

  test('that cannot be read say where', () => {
    expect(() => parsePattern('0101 2')).toThrow('from "2"');
  });
});

describe('the check of a description', () => {
  const inc = plain('inc {r}', '0000 00rr', { operands: { r } });

  test('finds an overlap, also through a mode', () => {
    expect(problemsOf(inc, plain('nop', '0x01'))).toEqual([expect.stringMatching(/"inc \{r\}" overlaps "nop"/)]);
    const ea = modes(...['00', '01'].map((bits) => mode({ syntax: `m${bits}`, bits, bind() {} })));
    expect(problemsOf(plain('ld {ea}', '1111 00 {ea}', { operands: { ea } }), plain('nop', '0xf1'))).toEqual([
      '"ld {ea}" with m01 overlaps "nop"',
    ]);
  });

  test('allows a special case, an alias, and a code that no name has', () => {
    const clear = alias({ summary: '', syntax: 'inca', bits: '0x00' });
    expect(problemsOf(inc, plain('nop', '0x01', { special: true }), clear, plain('halt', '0x03'))).toEqual([]);
  });

  test.each([
    ['bits that fill no whole unit', plain('nop', '0000 000')],
    ['an operand that is not in the syntax', plain('inc', '0000 00rr', { operands: { r } })],
    ['an operand that is not in the bits', plain('inc {r}', '0x00', { operands: { r } })],
    ['a field of the wrong width', plain('inc {r}', '0000 0rrr', { operands: { r } })],
  ])('finds %s', (_, faulty) => {
    expect(problemsOf(faulty)).toHaveLength(1);
  });
});

describe('decoding, printing and encoding', () => {
  const ea = modes(
    mode({ syntax: '{r}', bits: { mode: '0 rr' }, operands: { r }, bind() {} }),
    mode({ syntax: '[{r}+{k}]', bits: { mode: '1 rr', tail: 'k:16' }, operands: { r, k: signed(16) }, bind() {} }),
  );
  const forms = [
    plain('ld {ea}', '0001 0 {ea.mode} {ea.tail}', { operands: { ea } }),
    plain('out {n}', '0010 nnnn ---- 00nn', { operands: { n: unsigned(6) } }),
    alias({ summary: '', syntax: 'lda', bits: '0x10', printed: true }),
  ];
  const cpuWith = (bigEndian: boolean) =>
    ({ encoding: { ...BIG, bigEndian }, addressBits: 16, forms }) as unknown as Cpu;

  test.each([
    [true, [0x11], 'ld b'],
    [true, [0x10], 'lda'],
    [true, [0x16, 0xff, 0xfc], 'ld [c-4]'],
    [false, [0x16, 0x34, 0x12], 'ld [c+0x1234]'],
    [true, [0x28, 0x01], 'out 33'],
    [true, [0x13], undefined],
    [true, [0x16, 0xff], undefined],
  ])('big-endian %s: %j is %s', (bigEndian, code, text) => {
    const cpu = cpuWith(bigEndian);
    const read = unitReader(cpu.encoding, Uint8Array.from(code));
    const instruction = decode(cpu, read, 0);
    expect(instruction && print(preferredSpelling(cpu, read, instruction))).toBe(text);
    if (instruction) expect([...(encode(cpu.encoding, instruction) ?? [])]).toEqual(code);
  });

  test('ignored bits are written as 0, and a value that does not fit gives nothing', () => {
    const instruction = decode(cpuWith(true), unitReader(BIG, Uint8Array.of(0x28, 0xf1)), 0);
    expect(instruction && encode(BIG, instruction)).toEqual(Uint8Array.of(0x28, 0x01));
    expect(instruction && encode(BIG, { ...instruction, values: [64] })).toBeUndefined();
  });
});
