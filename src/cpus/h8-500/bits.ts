import { type Datapath, type Form, form, integer, type Term, type Value, value } from '../../isa/public.ts';
import { type Addressing, type Architecture, charge, type Destination } from './addressing.ts';
import { register, sized } from './operands.ts';
import { R, Z } from './registers.ts';

type Change = (data: Value, mask: Value) => Value;

/** Sections 2.2.7 to 2.2.9, and 2.2.11. The bit's number is an immediate, or is in a register. */
const OPERATIONS: [mnemonic: string, summary: string, immediate: string, inRegister: string, Change?][] = [
  ['bset', 'Test a bit, and set it', '{d} 1100 iiii', '{d} 0100 1sss', (data, mask) => data.or(mask)],
  ['bclr', 'Test a bit, and clear it', '{d} 1101 iiii', '{d} 0101 1sss', (data, mask) => data.and(mask.complement())],
  ['bnot', 'Test a bit, and invert it', '{d} 1110 iiii', '{d} 0110 1sss', (data, mask) => data.xor(mask)],
  ['btst', 'Test a bit', '{d} 1111 iiii', '{d} 0111 1sss'],
];

function formsOfSize({ size, destination }: Addressing): Form[] {
  // A byte's bits 8 to 15 cannot be written in source. They run as bits that are always 0.
  const bitNumber = { ...integer(4, 0, size.bits - 1), unpack: (raw: number) => raw };
  return OPERATIONS.flatMap(([mnemonic, summary, immediate, inRegister, change]) => {
    function operate(m: Datapath, position: Term, operand: Destination): void {
      const [data, mask] = [operand.read(), value(1).shl(position)];
      charge(m, operand, change ? [4, 7] : [3, 5]);
      m.set(Z, data.and(mask).eq(0));
      if (change) operand.write(change(data, mask));
    }
    return [
      form({
        summary,
        syntax: sized(mnemonic, size, '#{i},{d}'),
        bits: immediate,
        operands: { i: bitNumber, d: destination },
        effect: (m, { i, d }) => operate(m, i, d),
      }),
      form({
        summary,
        syntax: sized(mnemonic, size, '{s},{d}'),
        bits: inRegister,
        operands: { s: register, d: destination },
        effect: (m, { s, d }) => operate(m, m.get(R[s]).low(4), d),
      }),
    ];
  });
}

export function bitForms({ sizes }: Architecture): Form[] {
  return sizes.flatMap(formsOfSize);
}
