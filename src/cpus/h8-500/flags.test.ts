// Results by ordinary arithmetic, and flags by the manual's Boolean formulas (section 2.5).
import { describe, test } from 'vitest';
import {
  bitOf,
  combinations,
  decimalByte,
  ENTERING,
  exercise,
  type FlagChanges,
  FORMULAS,
  numberOfDecimal,
  numbersOf,
  type Operands,
  type Outcome,
  sampled,
  shifted,
  signAndZero,
  TABLE,
  upTo,
  withFlags,
  wrap,
} from '../../../test/support/exercise.ts';
import { h8500 } from './cpu.ts';

/** The destination is in R0 and R1, low half last, and the source in R2. */
function check(instruction: string, cases: Operands[], expected: (operands: Operands) => Outcome, filler = 0): void {
  const loop = `
      mov.w #${TABLE.start},r4
    next:
      mov.w @r4,r0
      mov.w @(2,r4),r1
      mov.w @(6,r4),r2
      or.w #${filler},r2
      ldc.b @(11,r4),ccr
      ${instruction}
      stc.b ccr,@(11,r4)
      mov.w r0,@r4
      mov.w r1,@(2,r4)
      adds.b #${TABLE.recordBytes},r4
      cmp.w #${TABLE.end},r4
      bne next`;
  exercise(h8500('h8-500'), loop, cases, expected);
}

const outcome = (destination: number, flags: number, changes: FlagChanges) => ({
  destination,
  flags: withFlags(flags, changes),
});

function sum(bits: number, sign: 1 | -1, { destination: d, source: s, flags }: Operands, carry = 0): Outcome {
  const r = wrap(d + sign * (s + carry), bits);
  const tops = [bitOf(s, bits - 1), bitOf(d, bits - 1), bitOf(r, bits - 1)] as const;
  const { N, Z } = signAndZero(r, bits);
  const V = (sign > 0 ? FORMULAS.sumOverflow : FORMULAS.differenceOverflow)(...tops);
  return outcome(r, flags, { N, Z, V, C: (sign > 0 ? FORMULAS.carry : FORMULAS.borrow)(...tops) });
}

const logical = (bits: number, result: number, flags: number) =>
  outcome(wrap(result, bits), flags, { ...signAndZero(wrap(result, bits), bits), V: false });
/** As `logical`, but C is cleared too. */
const tested = (bits: number, result: number) => logical(bits, result, 0);
const BOTH = [0x0, 0xf];
const words = combinations(numbersOf(16), [0], BOTH);

describe.each([
  { size: 'b', bits: 8 },
  { size: 'w', bits: 16 },
])('size .$size', ({ size, bits }) => {
  const numbers = numbersOf(bits);
  const pairs = combinations(numbers, numbers, [0]).map((each, index) => ({ ...each, flags: (index * 7) % 15 }));
  const singles = combinations(numbers, [0], BOTH);

  /** A byte operation must neither read nor change the high halves. */
  function checkSized(instruction: string, cases: Operands[], expected: (operands: Operands) => Outcome): void {
    const high = bits === 8 ? 0xa500 : 0;
    const filled = cases.map((each) => ({ ...each, destination: each.destination | high }));
    const expectedFilled = (each: Operands) => {
      const { destination, flags } = expected({ ...each, destination: wrap(each.destination, bits) });
      return { destination: destination | high, flags };
    };
    check(instruction, filled, expectedFilled, high);
  }

  const binary: Record<string, (operands: Operands) => Outcome> = {
    add: (each) => sum(bits, 1, each),
    sub: (each) => sum(bits, -1, each),
    cmp: (each) => ({ ...sum(bits, -1, each), destination: each.destination }),
    and: ({ destination, source, flags }) => logical(bits, destination & source, flags),
    or: ({ destination, source, flags }) => logical(bits, destination | source, flags),
    xor: ({ destination, source, flags }) => logical(bits, destination ^ source, flags),
    mov: ({ source, flags }) => logical(bits, source, flags),
  };
  test.each(Object.keys(binary))('%s', (name) =>
    checkSized(`${name}.${size} r2,r1`, sampled(name, pairs), binary[name]),
  );

  test.each([
    ['addx', 1],
    ['subx', -1],
  ] as const)('%s takes in the carry, and can only clear Z', (name, sign) => {
    const cases = combinations(numbers, numbers, [0x4, 0xf]).concat(combinations(numbers, [0, 1, 255], [0, 1]));
    checkSized(`${name}.${size} r2,r1`, cases, (each) => {
      const { destination, flags } = sum(bits, sign, each, each.flags & 1);
      return outcome(destination, flags, { Z: bitOf(each.flags, 2) && destination === 0 });
    });
  });

  test.each([1, 2, -1, -2])('add:q #%i is an addition', (step) =>
    checkSized(`add:q.${size} #${step},r1`, singles, (each) => sum(bits, 1, { ...each, source: wrap(step, bits) })),
  );

  const unary: Record<string, (operands: Operands) => Outcome> = {
    neg: (each) => sum(bits, -1, { ...each, destination: 0, source: each.destination }),
    not: ({ destination, flags }) => logical(bits, ~destination, flags),
    clr: () => tested(bits, 0),
    tst: ({ destination }) => tested(bits, destination),
  };
  test.each(Object.keys(unary))('%s', (name) => checkSized(`${name}.${size} r1`, singles, unary[name]));

  test.each(Object.keys(ENTERING))('%s', (name) =>
    checkSized(`${name}.${size} r1`, singles, (each) => shifted(name, bits, each)),
  );

  test.each([
    ['adds', 1],
    ['subs', -1],
  ] as const)('%s changes the whole register and no flag', (name, sign) =>
    check(`${name}.${size} r2,r1`, combinations(numbersOf(16), numbers, BOTH), ({ destination, source, flags }) => {
      const extended = bitOf(source, bits - 1) ? source - 2 ** bits : source;
      return outcome(wrap(destination + sign * extended, 16), flags, {});
    }),
  );

  const changes: Record<string, (data: number, mask: number) => number> = {
    bset: (data, mask) => data | mask,
    bclr: (data, mask) => data & ~mask,
    bnot: (data, mask) => data ^ mask,
    btst: (data) => data,
  };
  test.each(Object.keys(changes))('%s sets Z if the bit was 0', (name) =>
    checkSized(`${name}.${size} r2,r1`, combinations(numbers, upTo(20), BOTH), ({ destination, source, flags }) =>
      outcome(wrap(changes[name](destination, 1 << (source % 16)), bits), flags, {
        Z: !bitOf(destination, source % 16),
      }),
    ),
  );

  const double = bits === 8 ? 'r1' : 'r0';

  test('mulxu takes its flags from the whole product', () => {
    const scale = bits === 8 ? 1 : 0x10000;
    const cases = pairs.map((each) => ({ ...each, destination: each.destination * scale }));
    check(`mulxu.${size} r2,${double}`, cases, (each) => tested(2 * bits, (each.destination / scale) * each.source));
  });

  test('divxu leaves the remainder above the quotient, or on overflow only sets V', () => {
    const divisors = numbers.filter((number) => number !== 0);
    // What is left of a batch runs too, and must not divide by zero.
    const instruction = `tst.${size} r2\nbeq skip\nldc.b @(11,r4),ccr\ndivxu.${size} r2,${double}\nskip:`;
    check(instruction, combinations(numbersOf(2 * bits), divisors, BOTH), ({ destination, source }) => {
      const quotient = Math.floor(destination / source);
      if (quotient >= 2 ** bits) return outcome(destination, 0, { V: true });
      return { ...tested(bits, quotient), destination: (destination % source) * 2 ** bits + quotient };
    });
  });
});

test('swap, exts and extu take their flags from the word', () => {
  check('swap r1', words, ({ destination, flags }) => logical(16, (destination << 8) | (destination >> 8), flags));
  check('exts r1', words, ({ destination }) => tested(16, (destination << 24) >> 24));
  check('extu r1', words, ({ destination }) => tested(16, destination % 256));
});

test('tas takes its flags from the old byte', () =>
  check('tas r1', words, ({ destination }) => ({ ...tested(8, destination), destination: destination | 0x80 })));

test.each([
  ['dadd', 1],
  ['dsub', -1],
] as const)('%s is decimal arithmetic on every pair of numbers, and can only clear Z', (name, sign) => {
  const decimals = upTo(100).map(decimalByte);
  check(`${name} r2,r1`, combinations(decimals, decimals, [0x0, 0x5, 0xb, 0xe]), ({ destination, source, flags }) => {
    const exact = numberOfDecimal(destination) + sign * (numberOfDecimal(source) + (flags & 1));
    const r = decimalByte((exact + 100) % 100);
    return outcome(r, flags, { Z: bitOf(flags, 2) && r === 0, C: exact < 0 || exact > 99 });
  });
});

test('logic on a page register sets the flags from its result, and a load leaves them', () => {
  const cases = combinations(upTo(256), [0], BOTH);
  const through = (instruction: string) => `ldc.b r1,ep\n${instruction}\nstc.b ep,r1`;
  check(through(''), cases, ({ destination, flags }) => ({ destination, flags }));
  check(through('andc.b #0x93,ep'), cases, ({ destination, flags }) => logical(8, destination & 0x93, flags));
  check(through('orc.b #0x13,ep'), cases, ({ destination, flags }) => logical(8, destination | 0x13, flags));
  check(through('xorc.b #0x93,ep'), cases, ({ destination, flags }) => logical(8, destination ^ 0x93, flags));
});
