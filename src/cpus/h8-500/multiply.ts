import { type Datapath, type Form, form, type Term, type Value } from '../../isa/public.ts';
import { type Addressing, type Architecture, charge, type States } from './addressing.ts';
import { type Exceptions, VECTOR } from './exceptions.ts';
import { register, registerPair, sized } from './operands.ts';
import { BYTE, R, readRegister, type Size, setTestFlags, V } from './registers.ts';

const STATES: Record<Size['suffix'], Record<'multiply' | 'divide' | 'overflow' | 'zero' | 'zeroWithPages', States>> = {
  b: {
    multiply: [16, 19, 18],
    divide: [20, 23, 21],
    overflow: [8, 11, 9],
    zero: [20, 23, 21],
    zeroWithPages: [25, 28, 21],
  },
  w: {
    multiply: [23, 25, 25],
    divide: [26, 29, 28],
    overflow: [8, 11, 10],
    zero: [20, 23, 27],
    zeroWithPages: [25, 28, 27],
  },
};

/** Twice the operand's size: a register, or a pair with its high half first. */
function readDouble(m: Datapath, size: Size, code: number): Value {
  return size === BYTE
    ? m.get(R[code])
    : m
        .get(R[code])
        .shl(16)
        .or(m.get(R[code + 1]));
}

function writeDouble(m: Datapath, size: Size, code: number, double: Value): void {
  const words: Term[] = size === BYTE ? [double] : [double.shr(16), double];
  for (const [index, word] of words.entries()) m.set(R[code + index], word);
}

/** Sections 2.2.27 (MULXU) and 2.2.15 (DIVXU). */
function multiplyAndDivide(cpu: Architecture, { size, source }: Addressing, { raise }: Exceptions): Form[] {
  const states = STATES[size.suffix];
  const operands = { s: source, d: size === BYTE ? register : registerPair };
  return [
    form({
      summary: 'Multiply, unsigned',
      syntax: sized('mulxu', size, '{s},{d}'),
      bits: '{s} 1010 1ddd',
      operands,
      effect(m, { s, d }) {
        const product = readRegister(m, size, d).mul(s.read());
        charge(m, s, states.multiply);
        writeDouble(m, size, d, product);
        setTestFlags(m, 2 * size.bits, product);
      },
    }),
    form({
      summary: 'Divide, unsigned',
      syntax: sized('divxu', size, '{s},{d}'),
      bits: '{s} 1011 1ddd',
      operands,
      effect(m, { s, d }) {
        const [dividend, divisor] = [readDouble(m, size, d), s.read()];
        const quotient = dividend.div(divisor, false);
        const fits = dividend.shr(size.bits).below(divisor);
        const overflows = fits.not().and(divisor.ne(0));
        const result = dividend.sub(quotient.mul(divisor)).shl(size.bits).or(quotient);
        writeDouble(m, size, d, fits.select(result, dividend));
        // An overflow leaves only V set, and a zero divisor only Z.
        setTestFlags(m, size.bits, fits.select(quotient, overflows));
        m.set(V, overflows);

        const { divide, overflow, zero, zeroWithPages } = states;
        const beyondOverflow = (row: States) => (row[s.column] ?? 0) - (overflow[s.column] ?? 0);
        charge(m, s, overflow);
        m.when(fits, () => m.cycles(beyondOverflow(divide)));
        m.when(divisor.eq(0), () => {
          m.cycles(beyondOverflow(cpu.hasPages ? zeroWithPages : zero));
          m.helper(raise, VECTOR.zeroDivide);
        });
      },
    }),
  ];
}

export function multiplyForms(cpu: Architecture, exceptions: Exceptions): Form[] {
  return cpu.sizes.flatMap((addressing) => multiplyAndDivide(cpu, addressing, exceptions));
}
