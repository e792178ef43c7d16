import { type Datapath, type Form, form, integer, type Term, type Value, value } from '../../isa/public.ts';
import { type Addressing, type Architecture, charge, type Destination } from './addressing.ts';
import { register, sized } from './operands.ts';
import { R, Z } from './registers.ts';

type Change = (data: Value, mask: Value) => Value;

const OPERATIONS: [mnemonic: string, summary: string, opcode: string, Change?][] = [
  ['bset', 'Test a bit, and set it', '00', (data, mask) => data.or(mask)],
  ['bclr', 'Test a bit, and clear it', '01', (data, mask) => data.and(mask.complement())],
  ['bnot', 'Test a bit, and invert it', '10', (data, mask) => data.xor(mask)],
  ['btst', 'Test a bit', '11'],
];

function formsOfSize({ size, destination }: Addressing): Form[] {
  // A byte's bits 8 to 15 cannot be written in source. They run as bits that are always 0.
  const bitNumber = { ...integer(4, 0, size.bits - 1), unpack: (raw: number) => raw };
  return OPERATIONS.flatMap(([mnemonic, summary, opcode, change]) => {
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
        bits: `{d} 11${opcode} iiii`,
        operands: { i: bitNumber, d: destination },
        effect: (m, { i, d }) => operate(m, i, d),
      }),
      form({
        summary,
        syntax: sized(mnemonic, size, '{s},{d}'),
        bits: `{d} 01${opcode} 1sss`,
        operands: { s: register, d: destination },
        effect: (m, { s, d }) => operate(m, m.get(R[s]).low(4), d),
      }),
    ];
  });
}

export function bitForms({ sizes }: Architecture): Form[] {
  return sizes.flatMap(formsOfSize);
}
