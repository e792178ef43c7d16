import {
  type Datapath,
  type Form,
  form,
  SHIFTS,
  type Shift,
  signAndZero,
  subtract,
  type Value,
} from '../../isa/public.ts';
import { flagged } from './arithmetic.ts';
import { type Architecture, C, type Size, setLogicFlags, setSignAndZero, sized, V } from './registers.ts';

type Operation = (m: Datapath, size: Size, data: Value) => Value;

const shifting =
  (shift: Shift): Operation =>
  (m, { bits }, data) => {
    const { result, carry, overflow } = shift(bits, data, m.get(C));
    setSignAndZero(m, signAndZero(bits, result));
    m.set(V, overflow);
    m.set(C, carry);
    return result;
  };

const logical =
  (compute: (data: Value, bits: number) => Value): Operation =>
  (m, size, data) => {
    const result = compute(data, size.bits);
    setLogicFlags(m, size, result);
    return result;
  };

type Row = [mnemonic: string, summary: string, opcode: string, Operation];

const ANY_SIZE: Row[] = [
  ['shll', 'Shift left', '0x10 00', shifting(SHIFTS.logicalLeft)],
  ['shal', 'Shift left, noting overflow', '0x10 10', shifting(SHIFTS.arithmeticLeft)],
  ['shlr', 'Shift right', '0x11 00', shifting(SHIFTS.logicalRight)],
  ['shar', 'Shift right, keeping the sign', '0x11 10', shifting(SHIFTS.arithmeticRight)],
  ['rotxl', 'Rotate left through the carry', '0x12 00', shifting(SHIFTS.rotateLeftWithCarry)],
  ['rotl', 'Rotate left', '0x12 10', shifting(SHIFTS.rotateLeft)],
  ['rotxr', 'Rotate right through the carry', '0x13 00', shifting(SHIFTS.rotateRightWithCarry)],
  ['rotr', 'Rotate right', '0x13 10', shifting(SHIFTS.rotateRight)],
  ['not', 'Invert every bit', '0x17 00', logical((data) => data.complement())],
  ['neg', 'Negate', '0x17 10', (m, size, data) => flagged(m, subtract, size, 0, data)],
];

const EXTENSIONS: Row[] = [
  ['extu', 'Extend the low half with zeros', '0x17 01', logical((data, bits) => data.low(bits / 2))],
  ['exts', 'Extend the low half with its sign', '0x17 11', logical((data, bits) => data.signed(bits / 2))],
];

const SIZE_CODES = { b: '00', w: '01', l: '11' };

export function unaryForms({ sizes }: Architecture): Form[] {
  return sizes.flatMap((size) =>
    [...ANY_SIZE, ...(size.bytes > 1 ? EXTENSIONS : [])].map(([mnemonic, summary, opcode, operation]) =>
      form({
        summary,
        syntax: sized(mnemonic, size, '{d}'),
        bits: `${opcode} ${SIZE_CODES[size.suffix]} dddd`,
        operands: { d: size.register },
        effect: (m, { d }) => size.write(m, d, operation(m, size, size.read(m, d))),
      }),
    ),
  );
}
