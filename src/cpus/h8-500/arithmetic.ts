import {
  add,
  type Datapath,
  type Form,
  form,
  integer,
  type NumberOperand,
  subtract,
  type Term,
  type TermOperand,
  type Value,
} from '../../isa/public.ts';
import { type Addressing, type Architecture, charge } from './addressing.ts';
import { immediate, immediatesFor, oneSize, register, sized } from './operands.ts';
import { BYTE, C, R, readRegister, type Size, setLogicFlags, setSumFlags, writeRegister, Z } from './registers.ts';

type Adder = typeof add;
type Operation = (m: Datapath, size: Size, code: number, source: Value) => void;

const plain =
  (adder: Adder): Operation =>
  (m, size, d, s) =>
    writeRegister(m, size, d, setSumFlags(m, adder(size.bits, readRegister(m, size, d), s)));

function compare(m: Datapath, { bits }: Size, a: Term, b: Term): void {
  setSumFlags(m, subtract(bits, a, b));
}

/** Z can only clear, so that it tells whether every part of a longer result was zero. */
const withCarry =
  (adder: Adder): Operation =>
  (m, size, d, s) => {
    const wasZero = m.get(Z);
    writeRegister(m, size, d, setSumFlags(m, adder(size.bits, readRegister(m, size, d), s, m.get(C))));
    m.set(Z, m.get(Z).and(wasZero));
  };

const onAddress =
  (adder: Adder): Operation =>
  (m, { bits }, d, s) =>
    m.set(R[d], adder(16, m.get(R[d]), s.signed(bits)).result);

const logical =
  (operator: 'and' | 'or' | 'xor'): Operation =>
  (m, size, d, s) => {
    const result = readRegister(m, size, d)[operator](s);
    writeRegister(m, size, d, result);
    setLogicFlags(m, size.bits, result);
  };

/**
 * Sections 2.2.1 to 2.2.4 (ADD:G to AND), 2.2.13 (CMP:G), 2.2.31 (OR), 2.2.52 to 2.2.54 (SUB to SUBX) and 2.2.62 (XOR).
 */
const OPERATIONS: [mnemonic: string, summary: string, opcode: string, Operation, registerStates: number][] = [
  ['add:g', 'Add', '0010 0ddd', plain(add), 2],
  ['adds', 'Add to a whole register, leaving the flags', '0010 1ddd', onAddress(add), 3],
  ['sub', 'Subtract', '0011 0ddd', plain(subtract), 2],
  ['subs', 'Subtract from a whole register, leaving the flags', '0011 1ddd', onAddress(subtract), 3],
  ['or', 'Or', '0100 0ddd', logical('or'), 2],
  ['and', 'And', '0101 0ddd', logical('and'), 2],
  ['xor', 'Exclusive or', '0110 0ddd', logical('xor'), 2],
  ['cmp:g', 'Compare', '0111 0ddd', (m, size, d, s) => compare(m, size, readRegister(m, size, d), s), 2],
  ['addx', 'Add with carry', '1010 0ddd', withCarry(add), 2],
  ['subx', 'Subtract with borrow', '1011 0ddd', withCarry(subtract), 2],
];

const QUICK = [1, 2, -1, -2];
const quick: NumberOperand = {
  ...integer(2, -2, 2, { role: 'immediate', chosen: 'when-constant' }),
  range: '1, 2, -1 or -2',
  pack: (number) => (QUICK.includes(number) ? QUICK.indexOf(number) : undefined),
  unpack: (raw) => QUICK[raw],
};

/** Sections 2.2.1 (ADD:Q) and 2.2.13 (CMP:E, CMP:I, and CMP:G with an immediate), and the operations above. */
function binaryForms({ size, source, destination, memory }: Addressing): Form[] {
  const compareImmediate = ([width, i]: [Size, TermOperand]) =>
    form({
      summary: 'Compare',
      syntax: sized('cmp:g', size, '#{i},{d}'),
      bits: width === BYTE ? '{d} 0x04 i:8' : '{d} 0x05 i:16',
      operands: { i, d: memory },
      effect(m, { i, d }) {
        charge(m, d, [0, 5 + width.bytes]);
        compare(m, size, d.read(), i);
      },
    });
  return [
    form({
      summary: 'Add 1, 2, -1 or -2',
      syntax: sized('add:q', size, '#{q},{d}'),
      bits: '{d} 0000 1q0q',
      operands: { q: quick, d: destination },
      effect(m, { q, d }) {
        charge(m, d, [2, 7]);
        d.write(setSumFlags(m, add(size.bits, d.read(), q)));
      },
    }),
    form({
      summary: 'Compare, in a short format',
      syntax:
        size === BYTE ? [...sized('cmp:e', size, '#{i},{d}'), 'cmp:e #{i},{d}'] : sized('cmp:i', size, '#{i},{d}'),
      bits: size === BYTE ? '0100 0ddd i:8' : '0100 1ddd i:16',
      operands: { i: immediate(size), d: register },
      cycles: 1 + size.bytes,
      effect: (m, { i, d }) => compare(m, size, readRegister(m, size, d), i),
    }),
    ...immediatesFor(size).map(compareImmediate),
    ...OPERATIONS.map(([mnemonic, summary, opcode, operation, registerStates]) =>
      form({
        summary,
        syntax: sized(mnemonic, size, '{s},{d}'),
        bits: `{s} ${opcode}`,
        operands: { s: source, d: register },
        effect(m, { s, d }) {
          charge(m, s, [registerStates, 5, 2 + size.bytes]);
          operation(m, size, d, s.read());
        },
      }),
    ),
  ];
}

type DigitAdder = (a: Value, b: Value, carry: Value) => { digit: Value; carry: Value };

const addDigits: DigitAdder = (a, b, carryIn) => {
  const sum = a.add(b).add(carryIn);
  const carry = sum.above(9);
  return { digit: sum.sub(carry.mul(10)).low(4), carry };
};

const subtractDigits: DigitAdder = (a, b, borrow) => {
  const difference = a.sub(b).sub(borrow);
  const carry = difference.lt(0);
  return { digit: difference.add(carry.mul(10)).low(4), carry };
};

/** Sections 2.2.14 (DADD) and 2.2.16 (DSUB). */
function decimal(mnemonic: string, summary: string, bits: string, adder: DigitAdder): Form {
  return form({
    summary,
    syntax: oneSize(mnemonic, BYTE, '{s},{d}'),
    bits,
    operands: { s: register, d: register },
    cycles: 4,
    effect(m, { s, d }) {
      const [a, b] = [m.get(R[d]), m.get(R[s])];
      const low = adder(a.low(4), b.low(4), m.get(C));
      const high = adder(a.field(4, 4), b.field(4, 4), low.carry);
      const result = high.digit.shl(4).or(low.digit);
      writeRegister(m, BYTE, d, result);
      m.set(C, high.carry);
      m.set(Z, m.get(Z).and(result.eq(0)));
    },
  });
}

export function arithmeticForms({ sizes }: Architecture): Form[] {
  return [
    ...sizes.flatMap(binaryForms),
    decimal('dadd', 'Add decimal numbers with carry', '1010 0sss 0x00 1010 0ddd', addDigits),
    decimal('dsub', 'Subtract decimal numbers with borrow', '1010 0sss 0x00 1011 0ddd', subtractDigits),
  ];
}
