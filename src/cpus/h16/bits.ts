// Single bits are numbered from the least significant; bit fields from the most significant bit of a long.
import { type AccessSize, type Core, type Form, unsigned, type Value, value } from '../../isa/public.ts';
import { EA } from './addressing.ts';
import type { Execution } from './execution.ts';
import { register, SIZES, Sz } from './fields.ts';
import { instruction, only, sized, twoOperands } from './instruction.ts';
import type { Operand } from './operand.ts';
import { ADDRESS_MASK, Z } from './registers.ts';

interface BitOperation {
  name: string;
  summary: string;
  /** Its bits in the second byte. */
  code: string;
  change?(operand: Value, mask: Value): Value;
}

/** Sections 16.3.19 (BSET), 16.3.17 (BNOT), 16.3.10 (BCLR) and 16.3.21 (BTST). */
const BIT_OPERATIONS: BitOperation[] = [
  { name: 'bset', code: '00', summary: 'Test and set a bit', change: (operand, mask) => operand.or(mask) },
  { name: 'bnot', code: '01', summary: 'Test and invert a bit', change: (operand, mask) => operand.xor(mask) },
  {
    name: 'bclr',
    code: '10',
    summary: 'Test and clear a bit',
    change: (operand, mask) => operand.and(mask.complement()),
  },
  { name: 'btst', code: '11', summary: 'Test a bit' },
];

function singleBitForms({ name, summary, code, change }: BitOperation, size: AccessSize): Form[] {
  function operate(x: Execution, number: Value, d: Operand): void {
    const mask = value(1).shl(number.and(size * 8 - 1));
    const target = d.locate(size, change ? 'b' : undefined);
    const operand = target.read();
    x.m.set(Z, operand.and(mask).eq(0));
    if (change) target.write(change(operand, mask));
  }
  const common = { summary, mnemonics: sized(size, name), cycles: (change ? 8 : 7) - (size === 2 ? 1 : 0) };
  return [
    instruction({
      ...common,
      syntax: '{n},{d}',
      bits: `0110 10${Sz(size)} -${code}- nnnn -{d}`,
      operands: { n: register, d: EA.destination },
      effect: (x, { n, d }) => operate(x, x.register(n), d),
    }),
    instruction({
      ...common,
      syntax: '#{k},{d}',
      bits: `0110 11${Sz(size)} -${code} kkkkk -{d}`,
      operands: { k: unsigned(5), d: EA.destination },
      effect: (x, { k, d }) => operate(x, value(k), d),
    }),
  ];
}

/** Section 16.3.91. */
const testAndSet = instruction({
  summary: 'Test a byte and set its top bit',
  mnemonics: only(1, 'tas'),
  syntax: '{d}',
  bits: '0xec -{d}',
  operands: { d: EA.destination },
  cycles: 7,
  effect(x, { d }) {
    const target = d.locate(1, 'a');
    const operand = target.read();
    x.setLogicFlags(1, operand);
    target.write(operand.or(0x80));
  },
});

interface BitField {
  position: Value;
  length: Value;
  /** The top `length` bits of a long. */
  topMask: Value;
}

/**
 * Sections 16.3.12 (BFEXT), 16.3.13 (BFINS) and 16.3.15 (BFSCH). `effect` gives the field, moved to the top of a long.
 */
function fieldForms(
  name: string,
  summary: string,
  opcode: string,
  cycles: number,
  effect: (x: Execution, field: BitField, s: Operand, d: Operand) => Value,
): Form[] {
  return twoOperands({
    summary,
    mnemonics: [name],
    syntax: '{b},{f},',
    bits: `${opcode} bbbb ffff`,
    operands: { b: register, f: register },
    source: EA.bitField,
    destination: EA.bitField,
    cycles,
    effect(x, { b, f, s, d }) {
      const length = x.register(f).sub(1).low(4).add(1);
      const field = { position: x.register(b).low(5), length, topMask: value(-1).shl(length.negate()) };
      x.setLogicFlags(4, effect(x, field, s, d));
    },
  });
}

const extract = fieldForms('bfext', 'Extract a bit field', '0xd4', 14, (_, { position, length, topMask }, s, d) => {
  const top = s.read(4).shl(position).and(topMask);
  d.write(2, top.shr(length.negate()));
  return top;
});

const insert = fieldForms('bfins', 'Insert a bit field', '0xd5', 23, (_, { position, length, topMask }, s, d) => {
  const top = s.read(2).shl(length.negate());
  const target = d.locate(4);
  target.write(target.read().and(topMask.shr(position).complement()).or(top.shr(position)));
  return top;
});

const search = fieldForms('bfsch', 'Find the first 1 in a bit field', '0xd6', 20, (x, field, s, d) => {
  const top = s.read(4).shl(field.position).and(field.topMask);
  d.write(2, field.position.add(top.select(top.leadingZeros(), field.length)));
  x.when(top.not(), () => x.cycles(2));
  return top;
});

/** Table C-12, for one row. */
function rowCycles(bytes: number, position: number): number {
  if (bytes === 1) return position < 8 ? 14 : 32;
  return 13 * (bytes >> 1) + (bytes & 1 ? 36 : 22);
}

function moveRow(core: Core, bytes: number, position: number, source: number, destination: number): void {
  const shift = position & 7;
  const at = (index: number) => (destination + (position >> 3) + index) & ADDRESS_MASK;
  let window = shift === 0 ? 0 : core.load(at(0), 1) >> (8 - shift);
  for (let index = 0; index < bytes; index++) {
    window = (window << 8) | core.load((source + index) & ADDRESS_MASK, 1);
    core.store(at(index), 1, window >> shift);
  }
  if (shift > 0) core.store(at(bytes), 1, (window << (8 - shift)) | (core.load(at(bytes), 1) & (0xff >> shift)));
  core.addCycles(rowCycles(bytes, position));
}

/** Section 16.3.14. It moves one row each time it runs, so that interrupts come in between rows. */
const moveRows = instruction({
  summary: 'Move rows of bytes to a bit position',
  mnemonics: ['bfmov'],
  syntax: '{x},{b},{y},{o},{s},{d}',
  bits: '0xd7 xxxx bbbb yyyy oooo ssss dddd',
  operands: { x: register, b: register, y: register, o: register, s: register, d: register },
  cycles: 0,
  effect(x, { x: width, b, y, o, s, d }) {
    const [bytes, rows] = [x.register(width).low(16), x.register(y).low(16)];
    const [source, destination, pitch] = [x.register(s), x.register(d), x.register(o)];
    const hasWork = bytes.ne(0).and(rows.ne(0));
    x.when(hasWork, () => {
      x.m.helper(moveRow, bytes, x.register(b).low(4), source, destination);
      x.setRegister(s, source.add(bytes));
      x.setRegister(d, destination.add(pitch));
      x.setRegister(y, rows.sub(1), 2);
    });
    x.repeatIf(hasWork.and(rows.ne(1)), 12);
    x.m.cycles(rows.eq(1).and(bytes.above(1)).and(bytes));
  },
});

export const bitForms: Form[] = [
  ...BIT_OPERATIONS.flatMap((operation) => SIZES.flatMap((size) => singleBitForms(operation, size))),
  testAndSet,
  ...extract,
  ...insert,
  ...search,
  moveRows,
];
