import {
  add,
  carryInto,
  type Datapath,
  exactly,
  type Form,
  form,
  type Sum,
  signAndZero,
  subtract,
  type Term,
  type Value,
} from '../../isa/public.ts';
import { ifExtended } from './model.ts';
import { immediate } from './operands.ts';
import { type Architecture, C, H, type Size, setLogicFlags, setSignAndZero, sized, V, Z } from './registers.ts';

type Adder = typeof add;

function setSignedFlags(m: Datapath, sum: Sum): void {
  setSignAndZero(m, sum);
  m.set(V, sum.overflow);
}

/** A sum or difference that sets H, N, Z, V and C. */
export function flagged(m: Datapath, adder: Adder, { bits }: Size, a: Term, b: Term, carry: Term = 0): Value {
  const sum = adder(bits, a, b, carry);
  setSignedFlags(m, sum);
  m.set(C, sum.carry);
  m.set(H, carryInto(bits - 4, a, b, sum.result));
  return sum.result;
}

/** Gives the destination's new value, if it gets one. */
type Operation = (m: Datapath, size: Size, destination: Value, source: Term) => Value | undefined;

const plain =
  (adder: Adder): Operation =>
  (m, size, d, s) =>
    flagged(m, adder, size, d, s);

const compare: Operation = (m, size, d, s) => {
  flagged(m, subtract, size, d, s);
  return undefined;
};

/** Z can only clear, so that it tells whether every byte of a longer result was zero. */
const withCarry =
  (adder: Adder): Operation =>
  (m, size, d, s) => {
    const wasZero = m.get(Z);
    const result = flagged(m, adder, size, d, s, m.get(C));
    m.set(Z, m.get(Z).and(wasZero));
    return result;
  };

const logical =
  (operator: 'and' | 'or' | 'xor'): Operation =>
  (m, size, d, s) => {
    const result = d[operator](s);
    setLogicFlags(m, size, result);
    return result;
  };

/** The bits before the register fields, by size. */
type Opcodes = Partial<Record<Size['suffix'], string>>;

const OPERATIONS: [mnemonic: string, summary: string, Operation, immediate: Opcodes, register: Opcodes][] = [
  ['add', 'Add', plain(add), { b: '0x8', w: '0x791', l: '0x7a1' }, { b: '0x08', w: '0x09', l: '0x0a 1' }],
  ['cmp', 'Compare', compare, { b: '0xa', w: '0x792', l: '0x7a2' }, { b: '0x1c', w: '0x1d', l: '0x1f 1' }],
  ['sub', 'Subtract', plain(subtract), { w: '0x793', l: '0x7a3' }, { b: '0x18', w: '0x19', l: '0x1a 1' }],
  ['or', 'Or', logical('or'), { b: '0xc', w: '0x794', l: '0x7a4' }, { b: '0x14', w: '0x64', l: '0x01f064 0' }],
  [
    'xor',
    'Exclusive or',
    logical('xor'),
    { b: '0xd', w: '0x795', l: '0x7a5' },
    { b: '0x15', w: '0x65', l: '0x01f065 0' },
  ],
  ['and', 'And', logical('and'), { b: '0xe', w: '0x796', l: '0x7a6' }, { b: '0x16', w: '0x66', l: '0x01f066 0' }],
  ['addx', 'Add with carry', withCarry(add), { b: '0x9' }, { b: '0x0e' }],
  ['subx', 'Subtract with borrow', withCarry(subtract), { b: '0xb' }, { b: '0x1e' }],
];
/** The H8/300 has these between word registers, and all else only for bytes. */
const WORD_OPERATIONS = ['add', 'cmp', 'sub'];

function twoOperandForms(cpu: Architecture): Form[] {
  return OPERATIONS.flatMap(([mnemonic, summary, operation, immediates, registers]) => {
    const syntax = (size: Size, operands: string) =>
      registers.w ? sized(mnemonic, size, operands) : sized(mnemonic, size, operands).reverse();
    function apply(m: Datapath, size: Size, code: number, source: Term): void {
      const result = operation(m, size, size.read(m, code), source);
      if (result) size.write(m, code, result);
    }
    const withImmediate = (size: Size) =>
      form({
        summary,
        syntax: syntax(size, '#{i},{d}'),
        bits: `${immediates[size.suffix]} dddd i:${size.bits}`,
        operands: { i: immediate(size), d: size.register },
        effect: (m, { i, d }) => apply(m, size, d, i),
      });
    const withRegister = (size: Size) =>
      form({
        summary,
        syntax: syntax(size, '{s},{d}'),
        bits: `${registers[size.suffix]} s:${size.source.bits} dddd`,
        operands: { s: size.source, d: size.register },
        effect: (m, { s, d }) => apply(m, size, d, size.read(m, s)),
      });
    const registerSizes = !cpu.isExtended && WORD_OPERATIONS.includes(mnemonic) ? [cpu.byte, cpu.word] : cpu.sizes;
    return [
      ...cpu.sizes.filter(({ suffix }) => immediates[suffix]).map(withImmediate),
      ...registerSizes.filter(({ suffix }) => registers[suffix]).map(withRegister),
    ];
  });
}

/** ADDS and INC, or SUBS and DEC, whose first bytes differ in one bit. */
function steps(cpu: Architecture, adder: Adder, bit: number, pointerName: string, name: string, verb: string): Form[] {
  const { byte, word, long, pointer, base } = cpu;
  function count(m: Datapath, size: Size, code: number, amount: number): void {
    const sum = adder(size.bits, size.read(m, code), amount);
    size.write(m, code, sum.result);
    setSignedFlags(m, sum);
  }
  const stepPointer = (amount: number, bits: string) =>
    form({
      summary: `${verb} an address, leaving the flags`,
      syntax: sized(pointerName, pointer, '#{i},{d}').reverse(),
      bits: `000${bit} 0xb ${bits} 0ddd`,
      operands: { i: exactly(amount), d: base },
      effect: (m, { i, d }) => pointer.write(m, d, adder(32, pointer.read(m, d), i).result),
    });
  const step = (size: Size, amount: number, bits: string) =>
    form({
      summary: verb,
      syntax: sized(name, size, '#{i},{d}'),
      bits: `000${bit} 0xb ${bits} dddd`,
      operands: { i: exactly(amount), d: size.register },
      effect: (m, { i, d }) => count(m, size, d, i),
    });
  return [
    stepPointer(1, '0x0'),
    stepPointer(2, '0x8'),
    form({
      summary: verb,
      syntax: sized(name, byte, '{d}'),
      bits: `000${bit} 0xa0 dddd`,
      operands: { d: byte.register },
      effect: (m, { d }) => count(m, byte, d, 1),
    }),
    ...ifExtended(
      cpu,
      stepPointer(4, '0x9'),
      step(word, 1, '0x5'),
      step(word, 2, '0xd'),
      step(long, 1, '0x7'),
      step(long, 2, '0xf'),
    ),
  ];
}

/** H and V are undetermined afterwards; they keep their values. */
function decimalAdjust(
  { byte }: Architecture,
  mnemonic: string,
  summary: string,
  opcode: string,
  adjust: (m: Datapath, data: Value) => Value,
): Form {
  return form({
    summary,
    syntax: sized(mnemonic, byte, '{d}').reverse(),
    bits: `${opcode} dddd`,
    operands: { d: byte.register },
    effect(m, { d }) {
      const result = adjust(m, byte.read(m, d));
      byte.write(m, d, result);
      setSignAndZero(m, signAndZero(8, result));
    },
  });
}

const correction = (lowDigit: Value, highDigit: Value) => lowDigit.mul(0x06).or(highDigit.mul(0x60));

export function arithmeticForms(cpu: Architecture): Form[] {
  return [
    ...twoOperandForms(cpu),
    ...steps(cpu, add, 0, 'adds', 'inc', 'Increment'),
    ...steps(cpu, subtract, 1, 'subs', 'dec', 'Decrement'),
    decimalAdjust(cpu, 'daa', 'Adjust a sum to decimal', '0x0f0', (m, sum) => {
      m.set(C, m.get(C).or(sum.above(0x99)));
      return sum.add(correction(m.get(H).or(sum.low(4).above(9)), m.get(C)));
    }),
    decimalAdjust(cpu, 'das', 'Adjust a difference to decimal', '0x1f0', (m, difference) =>
      difference.sub(correction(m.get(H), m.get(C))),
    ),
  ];
}
