import { type Datapath, type Form, form, SHIFTS, type Shift, subtract, type Value } from '../../isa/public.ts';
import { type Addressing, type Architecture, charge, type States } from './addressing.ts';
import type { Location } from './bus.ts';
import { oneSize, register, sized } from './operands.ts';
import { BYTE, C, R, setLogicFlags, setSumFlags, setTestFlags, V } from './registers.ts';

type Operation = (m: Datapath, bits: number, operand: Location) => void;

const shifting =
  (shift: Shift): Operation =>
  (m, bits, operand) => {
    const { result, carry, overflow } = shift(bits, operand.read(), m.get(C));
    operand.write(result);
    setLogicFlags(m, bits, result);
    m.set(V, overflow);
    m.set(C, carry);
  };

const clear: Operation = (m, bits, operand) => {
  operand.write(0);
  setTestFlags(m, bits, 0);
};

const invert: Operation = (m, bits, operand) => {
  const result = operand.read().complement();
  operand.write(result);
  setLogicFlags(m, bits, result);
};

const ONE_ACCESS: States = [2, 5];
const READ_AND_WRITE: States = [2, 7];

/**
 * Sections 2.2.12 (CLR), 2.2.28 (NEG), 2.2.30 (NOT), 2.2.59 (TST), 2.2.45 to 2.2.48 (shifts), 2.2.37 to 2.2.40
 * (rotations).
 */
const OPERATIONS: [mnemonic: string, summary: string, opcode: string, Operation, States?][] = [
  ['clr', 'Clear', '0x13', clear, ONE_ACCESS],
  ['neg', 'Negate', '0x14', (m, bits, operand) => operand.write(setSumFlags(m, subtract(bits, 0, operand.read())))],
  ['not', 'Invert every bit', '0x15', invert],
  ['tst', 'Compare with zero', '0x16', (m, bits, operand) => setTestFlags(m, bits, operand.read()), ONE_ACCESS],
  ['shal', 'Shift left, noting overflow', '0x18', shifting(SHIFTS.arithmeticLeft)],
  ['shar', 'Shift right, keeping the sign', '0x19', shifting(SHIFTS.arithmeticRight)],
  ['shll', 'Shift left', '0x1a', shifting(SHIFTS.logicalLeft)],
  ['shlr', 'Shift right', '0x1b', shifting(SHIFTS.logicalRight)],
  ['rotl', 'Rotate left', '0x1c', shifting(SHIFTS.rotateLeft)],
  ['rotr', 'Rotate right', '0x1d', shifting(SHIFTS.rotateRight)],
  ['rotxl', 'Rotate left through the carry', '0x1e', shifting(SHIFTS.rotateLeftWithCarry)],
  ['rotxr', 'Rotate right through the carry', '0x1f', shifting(SHIFTS.rotateRightWithCarry)],
];

function formsOfSize({ size, destination }: Addressing): Form[] {
  return OPERATIONS.map(([mnemonic, summary, opcode, operation, states = READ_AND_WRITE]) =>
    form({
      summary,
      syntax: sized(mnemonic, size, '{d}'),
      bits: `{d} ${opcode}`,
      operands: { d: destination },
      effect(m, { d }) {
        charge(m, d, states);
        operation(m, size.bits, d);
      },
    }),
  );
}

function extension(mnemonic: string, summary: string, opcode: string, extend: (data: Value) => Value): Form {
  return form({
    summary,
    syntax: oneSize(mnemonic, BYTE, '{d}'),
    bits: `1010 0ddd ${opcode}`,
    operands: { d: register },
    cycles: 3,
    effect(m, { d }) {
      m.set(R[d], extend(m.get(R[d])));
      setTestFlags(m, 16, m.get(R[d]));
    },
  });
}

export function unaryForms({ sizes, byte }: Architecture): Form[] {
  return [
    ...sizes.flatMap(formsOfSize),
    // Sections 2.2.17 (EXTS), 2.2.18 (EXTU) and 2.2.56 (TAS).
    extension('exts', 'Extend a byte with its sign', '0x11', (data) => data.signed(8)),
    extension('extu', 'Extend a byte with zeros', '0x12', (data) => data.low(8)),
    form({
      summary: 'Test a byte, and set its top bit',
      syntax: [...sized('tas', BYTE, '{d}'), 'tas {d}'],
      bits: '{d} 0x17',
      operands: { d: byte.destination },
      effect(m, { d }) {
        const data = d.read();
        charge(m, d, [4, 7]);
        setTestFlags(m, 8, data);
        d.write(data.or(0x80));
      },
    }),
  ];
}
