import { type AccessSize, type Form, unsigned, type Value, value } from '../../isa/public.ts';
import { EA } from './addressing.ts';
import type { Execution } from './execution.ts';
import { register, SIZES, Sz } from './fields.ts';
import { instruction, sized } from './instruction.ts';
import type { Operand } from './operand.ts';
import { C, CX, V } from './registers.ts';

interface Shifted {
  result: Value;
  lastOut: Value;
  overflow?: Value;
}

/** Shifts a zero-extended operand of `bits` bits by a count from 1 to 255. */
type Rule = (operand: Value, count: Value, bits: number, cx: Value) => Shifted;

const left: Rule = (operand, count, bits) => {
  const beforeLast = count.above(32).select(0, operand.shl(count.sub(1)));
  return { result: beforeLast.shl(1), lastOut: beforeLast.bit(bits - 1) };
};

const leftArithmetic: Rule = (operand, count, bits, cx) => {
  const top = operand.shl(32 - bits);
  const overflow = count.below(32).select(top.shl(count).sar(count), 0).ne(top);
  return { ...left(operand, count, bits, cx), overflow };
};

const lastStepRight = (beforeLast: Value): Shifted => ({ result: beforeLast.shr(1), lastOut: beforeLast.bit(0) });

const right: Rule = (operand, count) => lastStepRight(count.above(32).select(0, operand.shr(count.sub(1))));

const rightArithmetic: Rule = (operand, count, bits) => {
  const beforeLast = operand.signed(bits).sar(count.above(32).select(31, count.sub(1)));
  return { result: beforeLast.sar(1), lastOut: beforeLast.bit(0) };
};

function rotated(operand: Value, leftBy: Value, bits: number): Value {
  return operand.shl(leftBy.and(bits - 1)).or(operand.shr(leftBy.negate().and(bits - 1)));
}

const rotateLeft: Rule = (operand, count, bits) => {
  const result = rotated(operand, count, bits);
  return { result, lastOut: result.bit(0) };
};

const rotateRight: Rule = (operand, count, bits) => {
  const result = rotated(operand, count.negate(), bits);
  return { result, lastOut: result.bit(bits - 1) };
};

/** CX is one more bit of the ring. This rule holds for a count of 0 too. */
const throughCx =
  (isLeft: boolean): Rule =>
  (operand, count, bits, cx) => {
    const steps = count.sub(count.div(bits + 1, false).mul(bits + 1));
    const leftBy = isLeft ? steps : value(bits + 1).sub(steps);
    const high = operand.shl(1).or(cx).shl(leftBy.sub(1));
    const wrapped = operand.shr(value(bits).sub(leftBy));
    return { result: steps.select(high.or(wrapped.shr(1)), operand), lastOut: steps.select(wrapped.bit(0), cx) };
  };

/**
 * Sections 16.3.75 to 16.3.78 (shifts) and 16.3.64 to 16.3.67 (rotations). `code` starts the second byte. The manual
 * gives only a bound for the cycles.
 */
const SHIFTS = [
  { name: 'shar', code: '000', summary: 'Shift right arithmetically', cycles: 16, rule: rightArithmetic },
  { name: 'shlr', code: '001', summary: 'Shift right logically', cycles: 13, rule: right },
  { name: 'rotr', code: '010', summary: 'Rotate right', cycles: 16, rule: rotateRight, keepsCx: true },
  {
    name: 'rotxr',
    code: '011',
    summary: 'Rotate right through CX',
    cycles: 17,
    rule: throughCx(false),
    takesZero: true,
  },
  { name: 'shal', code: '100', summary: 'Shift left arithmetically', cycles: 19, rule: leftArithmetic },
  { name: 'shll', code: '101', summary: 'Shift left logically', cycles: 12, rule: left },
  { name: 'rotl', code: '110', summary: 'Rotate left', cycles: 16, rule: rotateLeft, keepsCx: true },
  { name: 'rotxl', code: '111', summary: 'Rotate left through CX', cycles: 17, rule: throughCx(true), takesZero: true },
];

function shiftForms(kind: (typeof SHIFTS)[number], size: AccessSize): Form[] {
  const { name, code, summary, cycles, rule, keepsCx, takesZero } = kind;
  function shift(x: Execution, count: Value, d: Operand): void {
    const { m } = x;
    const target = d.locate(size);
    const operand = target.read();
    const shifted = rule(operand, count, size * 8, m.get(CX));
    const applies = takesZero ? value(1) : count;
    const result = applies.select(shifted.result, operand);
    x.setLogicFlags(size, result);
    m.set(V, shifted.overflow ?? 0);
    m.set(C, applies.select(shifted.lastOut, 0));
    if (!keepsCx) m.set(CX, applies.select(shifted.lastOut, m.get(CX)));
    target.write(result);
  }
  const common = { summary, mnemonics: sized(size, name), cycles };
  return [
    instruction({
      ...common,
      syntax: '{n},{d}',
      bits: `0110 00${Sz(size)} ${code}- nnnn -{d}`,
      operands: { n: register, d: EA.destination },
      effect: (x, { n, d }) => shift(x, x.register(n).low(8), d),
    }),
    instruction({
      ...common,
      syntax: '#{k},{d}',
      bits: `0110 01${Sz(size)} ${code} kkkkk -{d}`,
      operands: { k: unsigned(5), d: EA.destination },
      effect: (x, { k, d }) => shift(x, value(k), d),
    }),
  ];
}

export const shiftingForms: Form[] = SHIFTS.flatMap((kind) => SIZES.flatMap((size) => shiftForms(kind, size)));
