// Results and flags against models that work a step at a time, over many operands and on both engines.
import { describe, test } from 'vitest';
import {
  bitOf,
  combinations,
  decimalByte,
  ENTERING,
  exercise,
  FORMULAS,
  numberOfDecimal,
  numbersOf,
  type Operands,
  type Outcome,
  TABLE,
  upTo,
  wrap,
} from '../../../test/support/exercise.ts';
import { h16 } from './cpu.ts';

const [C, V, Z, N, CX] = [1, 2, 4, 8, 16];
const WIDTHS = [
  ['b', 8],
  ['w', 16],
  ['l', 32],
] as const;

/** The instruction works from R2 into R1. */
function check(instruction: string, cases: Operands[], model: (operands: Operands) => Outcome): void {
  const loop = `
    mov.l #${TABLE.start},r5
    mov.w #${Math.min(cases.length, 4096) - 1},r6
next: ldm.l @r5,r1-r3
    ldc r3,ccr
    ${instruction}
    stc ccr,r3
    stm.l r1-r3,@r5+
    scb/f r6,next`;
  exercise(h16, loop, cases, model);
}

const resultFlags = (result: number, bits: number) => (bitOf(result, bits - 1) ? N : 0) | (result === 0 ? Z : 0);
const operandsOf = (bits: number) =>
  bits === 8 ? [0, 1, 2, 0x0f, 0x55, 0x7e, 0x7f, 0x80, 0x81, 0xc0, 0xfe, 0xff] : numbersOf(bits);

describe.each(WIDTHS)('size %s', (size, bits) => {
  const operands = operandsOf(bits);

  test.each(['add', 'addx', 'sub', 'subx'])('%s', (name) => {
    const [isAdd, isExtended] = [name.startsWith('add'), name.endsWith('x')];
    check(
      `${name}.${size} r2,r1`,
      combinations(operands, operands, [0, Z, CX, 0x1f]),
      ({ destination: d, source: s, flags }) => {
        const amount = s + (isExtended && flags & CX ? 1 : 0);
        const result = wrap(isAdd ? d + amount : d - amount, bits);
        const tops = [s, d, result].map((number) => bitOf(number, bits - 1)) as [boolean, boolean, boolean];
        const carry = FORMULAS[isAdd ? 'carry' : 'borrow'](...tops) ? C | CX : 0;
        const overflow = FORMULAS[isAdd ? 'sumOverflow' : 'differenceOverflow'](...tops) ? V : 0;
        return {
          destination: result,
          flags: (resultFlags(result, bits) & (isExtended ? flags | N : -1)) | carry | overflow,
        };
      },
    );
  });

  test.each(Object.keys(ENTERING))('%s', (name) => {
    const counts = [...upTo(36), 63, 64, 66, 99, 128, 255, 256, 257];
    check(`${name}.${size} r2,r1`, combinations(operands, counts, [C | V, CX]), ({ destination, source, flags }) => {
      const isLeft = name.endsWith('l');
      let [result, cx, out, overflows] = [
        destination,
        (flags & CX) !== 0,
        name.includes('x') && (flags & CX) !== 0,
        false,
      ];
      for (let step = 0; step < source % 256; step++) {
        const [top, bottom] = [bitOf(result, bits - 1), bitOf(result, 0)];
        const entering = Number(ENTERING[name]({ top, bottom, carry: cx }));
        result = isLeft ? wrap(2 * result + entering, bits) : Math.floor(result / 2) + entering * 2 ** (bits - 1);
        out = isLeft ? top : bottom;
        if (name !== 'rotl' && name !== 'rotr') cx = out;
        overflows ||= name === 'shal' && top !== bitOf(result, bits - 1);
      }
      return {
        destination: result,
        flags: resultFlags(result, bits) | (cx ? CX : 0) | (out ? C : 0) | (overflows ? V : 0),
      };
    });
  });
});

describe.each(WIDTHS.slice(0, 2))('size %s', (size, bits) => {
  test.each(['s', 'u'])('mulx%s and its division', (kind) => {
    const numberOf = (raw: number, width: number) => (kind === 's' && bitOf(raw, width - 1) ? raw - 2 ** width : raw);
    const cases = combinations(
      numbersOf(2 * bits),
      operandsOf(bits).filter((divisor) => divisor !== 0),
      [0x1f],
    );
    check(`mulx${kind}.${size} r2,r1`, cases, ({ destination, source }) => {
      const product = wrap(numberOf(wrap(destination, bits), bits) * numberOf(source, bits), 2 * bits);
      return { destination: product, flags: CX | resultFlags(product, 2 * bits) };
    });
    check(`divx${kind}.${size} r2,r1`, cases, ({ destination, source }) => {
      const [dividend, divisor] = [numberOf(destination, 2 * bits), numberOf(source, bits)];
      const quotient = Math.trunc(dividend / divisor);
      const stored = wrap(quotient, bits);
      if (numberOf(stored, bits) !== quotient) return { destination, flags: CX | N | Z | V };
      return {
        destination: wrap(dividend % divisor, bits) * 2 ** bits + stored,
        flags: CX | resultFlags(stored, bits),
      };
    });
  });
});

test.each([
  ['dadd', 1],
  ['dsub', -1],
])('%s, for every pair of decimal bytes', (name, sign) => {
  const bytes = upTo(100).map(decimalByte);
  check(`${name} r2,r1`, combinations(bytes, bytes, [Z, CX]), ({ destination, source, flags }) => {
    const exact = numberOfDecimal(destination) + sign * (numberOfDecimal(source) + (flags & CX ? 1 : 0));
    const result = (exact + 100) % 100;
    return {
      destination: decimalByte(result),
      flags: (result === 0 ? flags & Z : 0) | (result === exact ? 0 : C | CX),
    };
  });
});

test.each(
  Object.entries({
    t: () => true,
    f: () => false,
    hi: (a: number, b: number) => a > b,
    ls: (a: number, b: number) => a <= b,
    hs: (a: number, b: number) => a >= b,
    lo: (a: number, b: number) => a < b,
    ne: (a: number, b: number) => a !== b,
    eq: (a: number, b: number) => a === b,
    vc: (a: number, b: number) => (a | 0) - (b | 0) === ((a - b) | 0),
    vs: (a: number, b: number) => (a | 0) - (b | 0) !== ((a - b) | 0),
    pl: (a: number, b: number) => ((a - b) | 0) >= 0,
    mi: (a: number, b: number) => ((a - b) | 0) < 0,
    ge: (a: number, b: number) => (a | 0) >= (b | 0),
    lt: (a: number, b: number) => (a | 0) < (b | 0),
    gt: (a: number, b: number) => (a | 0) > (b | 0),
    le: (a: number, b: number) => (a | 0) <= (b | 0),
  }),
)('the condition %s after a compare', (cc, holds) => {
  const edges = [0, 1, 0x7fffffff, 0x80000000, 0x80000001, 0xffffffff];
  check(`cmp.l r2,r1\n set/${cc} r1\n extu.b r1`, combinations(edges, edges, [0]), ({ destination, source }) =>
    holds(destination, source) ? { destination: 0xff, flags: 0 } : { destination: 0, flags: Z },
  );
});
