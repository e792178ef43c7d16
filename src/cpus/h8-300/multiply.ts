import { type Datapath, type Form, form, signAndZero, type Value } from '../../isa/public.ts';
import { ifExtended } from './model.ts';
import { type Architecture, N, type Size, setSignAndZero, sized, Z } from './registers.ts';

/** Sections 2.2.39 (MULXU), 2.2.38 (MULXS), 2.2.27 (DIVXU) and 2.2.26 (DIVXS). */
const ENCODINGS: Record<string, Partial<Record<Size['suffix'], string>>> = {
  mulxu: { b: '0x50 ssss dddd', w: '0x52 ssss dddd' },
  divxu: { b: '0x51 ssss dddd', w: '0x53 ssss dddd' },
  mulxs: { b: '0x01c0 0x50 ssss dddd', w: '0x01c0 0x52 ssss dddd' },
  divxs: { b: '0x01d0 0x51 ssss dddd', w: '0x01d0 0x53 ssss dddd' },
};

/** The source has the instruction's size, and the destination is `double` that. */
function multiplyAndDivide(size: Size, double: Size, isSigned: boolean): Form[] {
  const [letter, kind] = isSigned ? ['s', 'signed'] : ['u', 'unsigned'];
  const extend = (number: Value, bits: number) => (isSigned ? number.signed(bits) : number.low(bits));
  const operation = (name: string, summary: string, result: (m: Datapath, d: Value, s: Value) => Value) =>
    form({
      summary: `${summary}, ${kind}`,
      syntax: sized(`${name}x${letter}`, size, '{s},{d}'),
      bits: ENCODINGS[`${name}x${letter}`][size.suffix] as string,
      operands: { s: size.register, d: double.register },
      cycles: size.bytes === 1 ? 12 : 20,
      effect: (m, { s, d }) => double.write(m, d, result(m, double.read(m, d), extend(size.read(m, s), size.bits))),
    });
  return [
    operation('mul', 'Multiply', (m, d, multiplier) => {
      const product = extend(d, size.bits).mul(multiplier);
      if (isSigned) setSignAndZero(m, signAndZero(double.bits, product));
      return product;
    }),
    // The manual leaves the rest open: a zero divisor changes no register, and a quotient that is too long is cut.
    operation('div', 'Divide', (m, d, divisor) => {
      const dividend = extend(d, double.bits);
      const quotient = dividend.div(divisor, isSigned);
      const remainder = dividend.sub(quotient.mul(divisor));
      m.set(N, isSigned ? dividend.xor(divisor).lt(0) : signAndZero(size.bits, divisor).negative);
      m.set(Z, divisor.eq(0));
      return divisor.select(remainder.shl(size.bits).or(quotient.low(size.bits)), d);
    }),
  ];
}

export function multiplyForms(cpu: Architecture): Form[] {
  const { byte, word, long } = cpu;
  return [
    ...multiplyAndDivide(byte, word, false),
    ...ifExtended(
      cpu,
      ...multiplyAndDivide(word, long, false),
      ...multiplyAndDivide(byte, word, true),
      ...multiplyAndDivide(word, long, true),
    ),
  ];
}
