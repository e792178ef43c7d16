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

/** An instruction's whole encoding, for each size that it has. */
type Encodings = Partial<Record<Size['suffix'], string>>;

const OPERATIONS: [mnemonic: string, summary: string, Operation, immediate: Encodings, register: Encodings][] = [
  // Section 2.2.1.
  [
    'add',
    'Add',
    plain(add),
    { b: '0x8 dddd i:8', w: '0x791 dddd i:16', l: '0x7a1 dddd i:32' },
    { b: '0x08 ssss dddd', w: '0x09 ssss dddd', l: '0x0a 1sss dddd' },
  ],
  // Section 2.2.22.
  [
    'cmp',
    'Compare',
    compare,
    { b: '0xa dddd i:8', w: '0x792 dddd i:16', l: '0x7a2 dddd i:32' },
    { b: '0x1c ssss dddd', w: '0x1d ssss dddd', l: '0x1f 1sss dddd' },
  ],
  // Section 2.2.59.
  [
    'sub',
    'Subtract',
    plain(subtract),
    { w: '0x793 dddd i:16', l: '0x7a3 dddd i:32' },
    { b: '0x18 ssss dddd', w: '0x19 ssss dddd', l: '0x1a 1sss dddd' },
  ],
  // Section 2.2.43.
  [
    'or',
    'Or',
    logical('or'),
    { b: '0xc dddd i:8', w: '0x794 dddd i:16', l: '0x7a4 dddd i:32' },
    { b: '0x14 ssss dddd', w: '0x64 ssss dddd', l: '0x01f0 0x64 0sss dddd' },
  ],
  // Section 2.2.63.
  [
    'xor',
    'Exclusive or',
    logical('xor'),
    { b: '0xd dddd i:8', w: '0x795 dddd i:16', l: '0x7a5 dddd i:32' },
    { b: '0x15 ssss dddd', w: '0x65 ssss dddd', l: '0x01f0 0x65 0sss dddd' },
  ],
  // Section 2.2.4.
  [
    'and',
    'And',
    logical('and'),
    { b: '0xe dddd i:8', w: '0x796 dddd i:16', l: '0x7a6 dddd i:32' },
    { b: '0x16 ssss dddd', w: '0x66 ssss dddd', l: '0x01f0 0x66 0sss dddd' },
  ],
  // Section 2.2.3.
  ['addx', 'Add with carry', withCarry(add), { b: '0x9 dddd i:8' }, { b: '0x0e ssss dddd' }],
  // Section 2.2.61.
  ['subx', 'Subtract with borrow', withCarry(subtract), { b: '0xb dddd i:8' }, { b: '0x1e ssss dddd' }],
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
        bits: immediates[size.suffix] as string,
        operands: { i: immediate(size), d: size.register },
        effect: (m, { i, d }) => apply(m, size, d, i),
      });
    const withRegister = (size: Size) =>
      form({
        summary,
        syntax: syntax(size, '{s},{d}'),
        bits: registers[size.suffix] as string,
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

/** Sections 2.2.2 (ADDS) and 2.2.31 (INC). The encodings are listed by the amount. */
const UP = {
  verb: 'Increment',
  adder: add,
  pointerName: 'adds',
  name: 'inc',
  pointer: { 1: '0x0b0 0ddd', 2: '0x0b8 0ddd', 4: '0x0b9 0ddd' },
  byte: '0x0a0 dddd',
  word: { 1: '0x0b5 dddd', 2: '0x0bd dddd' },
  long: { 1: '0x0b7 dddd', 2: '0x0bf dddd' },
};

/** Sections 2.2.60 (SUBS) and 2.2.25 (DEC). */
const DOWN = {
  verb: 'Decrement',
  adder: subtract,
  pointerName: 'subs',
  name: 'dec',
  pointer: { 1: '0x1b0 0ddd', 2: '0x1b8 0ddd', 4: '0x1b9 0ddd' },
  byte: '0x1a0 dddd',
  word: { 1: '0x1b5 dddd', 2: '0x1bd dddd' },
  long: { 1: '0x1b7 dddd', 2: '0x1bf dddd' },
};

function steps(cpu: Architecture, { verb, adder, pointerName, name, ...encodings }: typeof UP): Form[] {
  const { byte, word, long, pointer, base } = cpu;
  function count(m: Datapath, size: Size, code: number, amount: number): void {
    const sum = adder(size.bits, size.read(m, code), amount);
    size.write(m, code, sum.result);
    setSignedFlags(m, sum);
  }
  const stepPointer = (amount: 1 | 2 | 4) =>
    form({
      summary: `${verb} an address, leaving the flags`,
      syntax: sized(pointerName, pointer, '#{i},{d}').reverse(),
      bits: encodings.pointer[amount],
      operands: { i: exactly(amount), d: base },
      effect: (m, { i, d }) => pointer.write(m, d, adder(32, pointer.read(m, d), i).result),
    });
  const step = (size: Size, amount: number, bits: string) =>
    form({
      summary: verb,
      syntax: sized(name, size, '#{i},{d}'),
      bits,
      operands: { i: exactly(amount), d: size.register },
      effect: (m, { i, d }) => count(m, size, d, i),
    });
  return [
    stepPointer(1),
    stepPointer(2),
    form({
      summary: verb,
      syntax: sized(name, byte, '{d}'),
      bits: encodings.byte,
      operands: { d: byte.register },
      effect: (m, { d }) => count(m, byte, d, 1),
    }),
    ...ifExtended(
      cpu,
      stepPointer(4),
      step(word, 1, encodings.word[1]),
      step(word, 2, encodings.word[2]),
      step(long, 1, encodings.long[1]),
      step(long, 2, encodings.long[2]),
    ),
  ];
}

/** Sections 2.2.23 (DAA) and 2.2.24 (DAS). H and V are undetermined afterwards; they keep their values. */
function decimalAdjust(
  { byte }: Architecture,
  mnemonic: string,
  summary: string,
  bits: string,
  adjust: (m: Datapath, data: Value) => Value,
): Form {
  return form({
    summary,
    syntax: sized(mnemonic, byte, '{d}').reverse(),
    bits,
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
    ...steps(cpu, UP),
    ...steps(cpu, DOWN),
    decimalAdjust(cpu, 'daa', 'Adjust a sum to decimal', '0x0f0 dddd', (m, sum) => {
      m.set(C, m.get(C).or(sum.above(0x99)));
      return sum.add(correction(m.get(H).or(sum.low(4).above(9)), m.get(C)));
    }),
    decimalAdjust(cpu, 'das', 'Adjust a difference to decimal', '0x1f0 dddd', (m, difference) =>
      difference.sub(correction(m.get(H), m.get(C))),
    ),
  ];
}
