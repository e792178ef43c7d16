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

/** The opcode of each size is followed by the register's four bits. */
type Row = [mnemonic: string, summary: string, opcodes: Partial<Record<Size['suffix'], string>>, Operation];

/** Sections 2.2.53 to 2.2.56 (shifts), 2.2.47 to 2.2.50 (rotations), 2.2.42 (NOT) and 2.2.40 (NEG). */
const ANY_SIZE: Row[] = [
  ['shll', 'Shift left', { b: '0x100', w: '0x101', l: '0x103' }, shifting(SHIFTS.logicalLeft)],
  ['shal', 'Shift left, noting overflow', { b: '0x108', w: '0x109', l: '0x10b' }, shifting(SHIFTS.arithmeticLeft)],
  ['shlr', 'Shift right', { b: '0x110', w: '0x111', l: '0x113' }, shifting(SHIFTS.logicalRight)],
  ['shar', 'Shift right, keeping the sign', { b: '0x118', w: '0x119', l: '0x11b' }, shifting(SHIFTS.arithmeticRight)],
  [
    'rotxl',
    'Rotate left through the carry',
    { b: '0x120', w: '0x121', l: '0x123' },
    shifting(SHIFTS.rotateLeftWithCarry),
  ],
  ['rotl', 'Rotate left', { b: '0x128', w: '0x129', l: '0x12b' }, shifting(SHIFTS.rotateLeft)],
  [
    'rotxr',
    'Rotate right through the carry',
    { b: '0x130', w: '0x131', l: '0x133' },
    shifting(SHIFTS.rotateRightWithCarry),
  ],
  ['rotr', 'Rotate right', { b: '0x138', w: '0x139', l: '0x13b' }, shifting(SHIFTS.rotateRight)],
  ['not', 'Invert every bit', { b: '0x170', w: '0x171', l: '0x173' }, logical((data) => data.complement())],
  ['neg', 'Negate', { b: '0x178', w: '0x179', l: '0x17b' }, (m, size, data) => flagged(m, subtract, size, 0, data)],
];

/** Sections 2.2.30 (EXTU) and 2.2.29 (EXTS). */
const EXTENSIONS: Row[] = [
  ['extu', 'Extend the low half with zeros', { w: '0x175', l: '0x177' }, logical((data, bits) => data.low(bits / 2))],
  [
    'exts',
    'Extend the low half with its sign',
    { w: '0x17d', l: '0x17f' },
    logical((data, bits) => data.signed(bits / 2)),
  ],
];

export function unaryForms({ sizes }: Architecture): Form[] {
  return sizes.flatMap((size) =>
    [...ANY_SIZE, ...(size.bytes > 1 ? EXTENSIONS : [])].map(([mnemonic, summary, opcodes, operation]) =>
      form({
        summary,
        syntax: sized(mnemonic, size, '{d}'),
        bits: `${opcodes[size.suffix]} dddd`,
        operands: { d: size.register },
        effect: (m, { d }) => size.write(m, d, operation(m, size, size.read(m, d))),
      }),
    ),
  );
}
