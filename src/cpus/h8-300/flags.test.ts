// Results by ordinary arithmetic, and flags by the manual's Boolean formulas (section 2.7).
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
import { h8300 } from './cpu.ts';

/** The destination is in register 0 and the source in register 1. Only longwords need an H8/300H. */
function check(instructions: string, cases: Operands[], expected: (operands: Operands) => Outcome, isExtended = true) {
  const [p, size, offset] = isExtended ? ['er', 'l', 0] : ['r', 'w', 2];
  const loop = `
      mov.${size} #${TABLE.start},${p}4
      mov.${size} #${TABLE.recordBytes},${p}5
      mov.${size} #${TABLE.end},${p}6
    next:
      mov.${size} @(${offset},${p}4),${p}0
      mov.${size} @(${offset + 4},${p}4),${p}1
      mov.b @(11,${p}4),r2l
      ldc r2l,ccr
      ${instructions}
      stc ccr,r2l
      mov.b r2l,@(11,${p}4)
      mov.${size} ${p}0,@(${offset},${p}4)
      add.${size} ${p}5,${p}4
      cmp.${size} ${p}6,${p}4
      bne next`;
  exercise(h8300(isExtended ? 'h8-300h' : 'h8-300'), loop, cases, expected);
}

const outcome = (destination: number, flags: number, changes: FlagChanges) => ({
  destination,
  flags: withFlags(flags, changes),
});

function sum(bits: number, sign: 1 | -1, { destination: d, source: s, flags }: Operands, carry = 0): Outcome {
  const r = wrap(d + sign * (s + carry), bits);
  const at = (position: number) => [bitOf(s, position), bitOf(d, position), bitOf(r, position)] as const;
  const out = sign > 0 ? FORMULAS.carry : FORMULAS.borrow;
  const overflow = sign > 0 ? FORMULAS.sumOverflow : FORMULAS.differenceOverflow;
  const { N, Z } = signAndZero(r, bits);
  return outcome(r, flags, { N, Z, H: out(...at(bits - 5)), V: overflow(...at(bits - 1)), C: out(...at(bits - 1)) });
}

const logical = (bits: number, result: number, flags: number) =>
  outcome(wrap(result, bits), flags, { ...signAndZero(wrap(result, bits), bits), V: false });
const signedOf = (number: number, bits: number) => (bitOf(number, bits - 1) ? number - 2 ** bits : number);
const BOTH = [0x00, 0xff];

describe.each([
  { size: 'b', bits: 8, d: 'r0l', s: 'r1l' },
  { size: 'w', bits: 16, d: 'r0', s: 'r1' },
  { size: 'l', bits: 32, d: 'er0', s: 'er1' },
])('size .$size', ({ size, bits, d, s }) => {
  const numbers = numbersOf(bits);
  const pairs = combinations(numbers, numbers, [0]).map((each, index) => ({ ...each, flags: (index * 37) % 255 }));
  const singles = combinations(numbers, [0], BOTH);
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
    check(`${name}.${size} ${s},${d}`, sampled(name, pairs), binary[name], bits > 8),
  );

  test.each(Object.keys(ENTERING))('%s', (name) =>
    check(`${name}.${size} ${d}`, singles, (each) => shifted(name, bits, each)),
  );

  test('not', () => check(`not.${size} ${d}`, singles, ({ destination, flags }) => logical(bits, ~destination, flags)));

  test('neg', () =>
    check(`neg.${size} ${d}`, singles, ({ destination: old, flags }) => {
      const r = wrap(-old, bits);
      const either = (position: number) => bitOf(old, position) || bitOf(r, position);
      const V = bitOf(old, bits - 1) && bitOf(r, bits - 1);
      return outcome(r, flags, { ...signAndZero(r, bits), H: either(bits - 5), V, C: either(bits - 1) });
    }));

  test.each(bits === 8 ? [1, -1] : [1, 2, -1, -2])('inc and dec by %i leave H and C', (step) => {
    const text = `${step > 0 ? 'inc' : 'dec'}.${size} ${bits === 8 ? '' : `#${Math.abs(step)},`}${d}`;
    check(text, singles, ({ destination: old, flags }) => {
      const r = wrap(old + step, bits);
      return outcome(r, flags, { ...signAndZero(r, bits), V: signedOf(r, bits) !== signedOf(old, bits) + step });
    });
  });

  if (bits === 8) return;
  const half = bits / 2;
  const [halfSize, halfSource] = bits === 16 ? ['b', 'r1l'] : ['w', 'r1'];
  const mixed = combinations(numbers, numbersOf(half), BOTH);

  test('extu and exts', () => {
    check(`extu.${size} ${d}`, singles, ({ destination, flags }) => logical(bits, wrap(destination, half), flags));
    check(`exts.${size} ${d}`, singles, ({ destination, flags }) =>
      logical(bits, signedOf(wrap(destination, half), half), flags),
    );
  });

  test('mulxu leaves the flags, and mulxs sets N and Z', () => {
    check(`mulxu.${halfSize} ${halfSource},${d}`, mixed, ({ destination, source, flags }) =>
      outcome(wrap(destination, half) * source, flags, {}),
    );
    check(`mulxs.${halfSize} ${halfSource},${d}`, mixed, ({ destination, source, flags }) => {
      const product = wrap(signedOf(wrap(destination, half), half) * signedOf(source, half), bits);
      return outcome(product, flags, signAndZero(product, bits));
    });
  });

  test.each([false, true])('division takes N and Z from its operands (signed: %s)', (isSigned) => {
    const read = (number: number, width: number) => (isSigned ? signedOf(number, width) : number);
    const quotientOf = (each: Operands) => Math.trunc(read(each.destination, bits) / read(each.source, half));
    const assured = mixed.filter(
      (each) => each.source === 0 || read(wrap(quotientOf(each), half), half) === quotientOf(each),
    );
    check(`divx${isSigned ? 's' : 'u'}.${halfSize} ${halfSource},${d}`, assured, (each) => {
      const { destination, source, flags } = each;
      const remainder = read(destination, bits) % read(source, half);
      const N = bitOf(source, half - 1) !== (isSigned && bitOf(destination, bits - 1));
      const result = source === 0 ? destination : wrap(remainder, half) * 2 ** half + wrap(quotientOf(each), half);
      return outcome(result, flags, { N, Z: source === 0 });
    });
  });
});

test.each([
  ['addx', 1],
  ['subx', -1],
] as const)('%s takes in the carry, and can only clear Z', (name, sign) => {
  const cases = combinations(upTo(256), upTo(256), [0x04, 0xff]).concat(combinations(upTo(256), [0, 1, 255], [0, 1]));
  const expected = (each: Operands) => {
    const { destination, flags } = sum(8, sign, each, each.flags & 1);
    return outcome(destination, flags, { Z: bitOf(each.flags, 2) && destination === 0 });
  };
  check(`${name} r1l,r0l`, cases, expected, false);
});

/** The manual's rows: C, the range of the high digit, H, that of the low digit, what is added, and C afterwards. */
const ADJUSTMENTS = {
  daa: '0 09 0 09 00 0, 0 08 0 af 06 0, 0 09 1 03 06 0, 0 af 0 09 60 1, 0 9f 0 af 66 1, 0 af 1 03 66 1, 1 02 0 09 60 1, 1 02 0 af 66 1, 1 03 1 03 66 1',
  das: '0 09 0 09 00 0, 0 08 1 6f fa 0, 1 7f 0 09 a0 1, 1 6f 1 6f 9a 1',
};

test.each(['daa', 'das'] as const)("%s follows every row of the manual's table", (name) => {
  for (const row of ADJUSTMENTS[name].split(', ')) {
    const [carry, high, halfCarry, low, added, carryAfter] = row.split(' ').map((text) => Number.parseInt(text, 16));
    const within = (digit: number, range: number) => digit >= range >> 4 && digit <= (range & 15);
    const bytes = upTo(256).filter((byte) => within(byte >> 4, high) && within(byte & 15, low));
    const flagSets = [0, 0xde].map((others) => others | carry | (halfCarry << 5));
    check(`${name} r0l`, combinations(bytes, [0], flagSets), ({ destination, flags }) => {
      const r = wrap(destination + added, 8);
      return outcome(r, flags, { ...signAndZero(r, 8), C: carryAfter === 1 });
    });
  }
});

test.each([
  ['addx r1l,r0l\ndaa r0l', 1],
  ['subx r1l,r0l\ndas r0l', -1],
] as const)('%j is decimal arithmetic on every pair of numbers', (instructions, sign) => {
  const decimals = upTo(100).map(decimalByte);
  // H and V are undetermined, so they are cleared.
  check(
    `${instructions}\nandc #0xdd,ccr`,
    combinations(decimals, decimals, [0, 1]),
    ({ destination, source, flags }) => {
      const exact = numberOfDecimal(destination) + sign * (numberOfDecimal(source) + flags);
      const r = decimalByte((exact + 100) % 100);
      return outcome(r, 0, { ...signAndZero(r, 8), C: exact < 0 || exact > 99 });
    },
  );
});

const WITH_CARRY: Record<string, (carry: boolean, bit: boolean) => boolean> = {
  and: (carry, bit) => carry && bit,
  or: (carry, bit) => carry || bit,
  xor: (carry, bit) => carry !== bit,
  ld: (_, bit) => bit,
};

test.each([false, true])('a bit goes into and out of the carry (inverted: %s)', (inverts) => {
  const cases = combinations(upTo(256), [0], BOTH);
  const prefix = inverts ? 'bi' : 'b';
  for (const [name, combine] of Object.entries(WITH_CARRY)) {
    check(`${prefix}${name} #5,r0l`, cases, ({ destination, flags }) =>
      outcome(destination, flags, { C: combine(bitOf(flags, 0), bitOf(destination, 5) !== inverts) }),
    );
  }
  check(`${prefix}st #5,r0l`, cases, ({ destination, flags }) =>
    outcome(bitOf(flags, 0) !== inverts ? destination | 0x20 : destination & 0xdf, flags, {}),
  );
});

test('a bit number in a register is its low three bits', () => {
  const cases = combinations([0, 0x5a, 0xff], upTo(256), BOTH);
  check('bset r1l,r0l', cases, ({ destination, source, flags }) =>
    outcome(destination | (1 << (source % 8)), flags, {}),
  );
  check('bclr r1l,r0l', cases, ({ destination, source, flags }) =>
    outcome(destination & ~(1 << (source % 8)), flags, {}),
  );
  check('bnot r1l,r0l', cases, ({ destination, source, flags }) =>
    outcome(destination ^ (1 << (source % 8)), flags, {}),
  );
  check('btst r1l,r0l', cases, ({ destination, source, flags }) =>
    outcome(destination, flags, { Z: !bitOf(destination, source % 8) }),
  );
});
