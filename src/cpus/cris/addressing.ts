// An instruction word is: operand 2 (4 bits), mode (2), opcode (4), size (2), operand 1 (4). A prefix word may go
// before it and an immediate after it. Modes give functions, so that an effect chooses when their side effects happen.
import {
  type AccessSize,
  asTerm,
  type Datapath,
  either,
  type Form,
  form,
  integer,
  type Mode,
  mode,
  modes,
  type NamedOperand,
  names,
  signed,
  type Term,
  type Value,
  value,
} from '../../isa/public.ts';
import { F, general, generalButPc, P, read, write, X } from './registers.ts';

export interface Size {
  suffix: string;
  /** The size field. */
  code: string;
  bytes: AccessSize;
  bits: number;
}

export const BYTE: Size = { suffix: 'b', code: '00', bytes: 1, bits: 8 };
export const WORD: Size = { suffix: 'w', code: '01', bytes: 2, bits: 16 };
export const DWORD: Size = { suffix: 'd', code: '10', bytes: 4, bits: 32 };
export const SIZES = [BYTE, WORD, DWORD];
export const scale = names(2, ['b', 'w', 'd']);

const R_CRIS_16 = 2;
const R_CRIS_32 = 3;
export const absolute = asTerm(either(32, { role: 'address', relocation: R_CRIS_32 }));
export const byteOffset = asTerm(signed(8, { role: 'offset', chosen: 'when-constant' }));
export const wordOffset = asTerm(signed(16, { role: 'offset', chosen: 'when-constant' }));
export const dwordOffset = {
  ...asTerm(either(32, { role: 'offset', relocation: R_CRIS_32 })),
  unpack: (raw: number) => raw | 0,
};
/** A byte immediate fills a whole word. */
export const IMMEDIATES = {
  1: asTerm(integer(16, -128, 255, { relocation: R_CRIS_16 })),
  2: asTerm(either(16, { relocation: R_CRIS_16 })),
  4: asTerm(either(32, { relocation: R_CRIS_32 })),
};

function postIncrement(m: Datapath, code: number, step: number): Value {
  const address = read(m, code);
  write(m, code, address.add(step));
  return address;
}

/** Yields an effective address. */
type Prefix = () => Value;

/** As a base, PC is the address of the main word. */
function immediateOffset(bits: string, k: typeof byteOffset, prefixBytes: number, significant = 32): Mode<Prefix> {
  return mode({
    syntax: '{b}+{k}',
    bits,
    operands: { b: general, k },
    cycles: prefixBytes === 2 ? 1 : 2,
    bind:
      (m, { b, k }) =>
      () =>
        read(m, b, prefixBytes).add(value(k).signed(significant)),
  });
}

const offsetPrefixes: Mode<Prefix>[] = [
  mode({
    syntax: '{b}+{i}.{z}',
    bits: 'iiii 01 0101 zz bbbb',
    operands: { b: general, i: general, z: scale },
    cycles: 1,
    bind:
      (m, { b, i, z }) =>
      () =>
        read(m, b).add(read(m, i).shl(z)),
  }),
  ...SIZES.flatMap(({ suffix, code, bytes, bits }) => [
    mode({
      syntax: `{b}+[{n}].${suffix}`,
      bits: `bbbb 10 0101 ${code} nnnn`,
      operands: { b: general, n: general },
      cycles: 2,
      bind:
        (m, { b, n }) =>
        () => {
          const offset = m.load(read(m, n, 2), bytes).signed(bits);
          return read(m, b, 2).add(offset);
        },
    }),
    mode({
      syntax: `{b}+[{n}+].${suffix}`,
      bits: `bbbb 11 0101 ${code} nnnn`,
      operands: { b: general, n: generalButPc },
      cycles: 2,
      bind:
        (m, { b, n }) =>
        () => {
          const offset = m.load(postIncrement(m, n, bytes), bytes).signed(bits);
          return read(m, b, 2).add(offset);
        },
    }),
  ]),
  immediateOffset('bbbb 0001 k:8', byteOffset, 2),
  immediateOffset('bbbb 0xd5f k:16', wordOffset, 4),
  immediateOffset('bbbb 0xd6f k:32', dwordOffset, 6),
  immediateOffset('bbbb 0xd4f k:16', { ...IMMEDIATES[1], chosen: 'never' }, 4, 8),
];

export const prefix = modes<Prefix>(
  ...offsetPrefixes,
  mode({
    syntax: '[{n}]',
    bits: '0x097 nnnn',
    operands: { n: general },
    cycles: 2,
    bind:
      (m, { n }) =>
      () =>
        m.load(read(m, n, 2), 4),
  }),
  mode({
    syntax: '[{n}+]',
    bits: '0x0d7 nnnn',
    operands: { n: generalButPc },
    cycles: 2,
    bind:
      (m, { n }) =>
      () =>
        m.load(postIncrement(m, n, 4), 4),
  }),
  mode({
    syntax: '{a}',
    bits: '0x0d7f a:32',
    operands: { a: absolute },
    cycles: 2,
    bind:
      (_, { a }) =>
      () =>
        value(a),
  }),
);

export interface Operand {
  /** Reads it, zero-extended. */
  read(): Value;
  /** The address of a memory operand, of which `[Rn+]` passes `step` bytes. */
  address(step: number): Value;
  isImmediate?: boolean;
  isMemory?: boolean;
  /** It is `[Rn+]` with this register. */
  increments?: number;
}

export function inMemory(m: Datapath, { bytes }: Size, address: (step: number) => Value, increments?: number): Operand {
  return { address, read: () => m.load(address(bytes), bytes), isMemory: true, increments };
}

/** With X set a store is conditional: it fails if an interrupt has come since the last CLEARF. */
export function store(m: Datapath, address: Value, bytes: AccessSize, data: Term): void {
  m.when(
    m.get(X).and(m.get(F)),
    () => m.set(P, 1),
    () => m.store(address, bytes, data),
  );
}

function noAddress(): never {
  throw new Error('only a memory operand has an address');
}

const assignable = modes(...offsetPrefixes);

function modesOfSize(size: Size) {
  const register = mode({
    syntax: '{r}',
    bits: { mode: '01', op1: 'rrrr' },
    operands: { r: general },
    bind: (m, { r }): Operand => ({ read: () => read(m, r).low(size.bits), address: noAddress }),
  });
  const memory = [
    mode({
      syntax: '[{r}]',
      bits: { mode: '10', op1: 'rrrr' },
      operands: { r: general },
      cycles: 1,
      bind: (m, { r }) => inMemory(m, size, () => read(m, r)),
    }),
    mode({
      syntax: '[{r}+]',
      bits: { mode: '11', op1: 'rrrr' },
      operands: { r: generalButPc },
      cycles: 1,
      bind: (m, { r }) => inMemory(m, size, (step) => postIncrement(m, r, step), r),
    }),
    mode({
      syntax: '[{p}={ea}]',
      bits: { prefix: '{ea}', mode: '11', op1: 'pppp' },
      operands: { p: general, ea: assignable },
      cycles: 1,
      bind: (m, { p, ea }) =>
        inMemory(m, size, () => {
          const address = ea();
          write(m, p, address);
          return address;
        }),
    }),
  ];
  const immediate = mode({
    syntax: '{i}',
    bits: { mode: '11', op1: '1111', tail: `i:${IMMEDIATES[size.bytes].bits}` },
    operands: { i: IMMEDIATES[size.bytes] },
    cycles: 1,
    bind: (_, { i }): Operand => ({ read: () => value(i).low(size.bits), address: noAddress, isImmediate: true }),
  });
  const prefixed = mode({
    syntax: '[{ea}]',
    bits: '{ea}',
    operands: { ea: prefix },
    cycles: 1,
    bind: (m, { ea }) => inMemory(m, size, ea),
  });
  return {
    /** The manual's s, si and di, less the prefixed modes without assign, which leave operand 1 free. */
    any: modes(register, ...memory, immediate),
    notRegister: modes(...memory, immediate),
    memory: modes(...memory),
    /** The manual's se. */
    prefixed: modes(prefixed),
  };
}

const TABLES = new Map(SIZES.map((size) => [size, modesOfSize(size)]));

export function modesFor(size: Size): ReturnType<typeof modesOfSize> {
  return TABLES.get(size) as ReturnType<typeof modesOfSize>;
}

/** The pattern of an instruction with the operand `s`, in any mode that uses operand 1. */
export function generalPattern(op2: string, opcode: string): string {
  return `{s.prefix} ${op2} {s.mode} ${opcode} {s.op1} {s.tail}`;
}

export interface OperandFormSpec {
  summary: string;
  /** It names the operand with modes `{s}`, and the register in operand 2, if there is one, `{d}`. */
  syntax: string;
  size: Size;
  modes: 'any' | 'notRegister' | 'memory';
  op2: NamedOperand | string;
  /** The opcode and size fields. */
  opcode: string;
  /** What GNU as writes into operand 1 where a prefix leaves it unused. */
  unused: 'DDDD' | '----';
  cycles?: number;
  effect(m: Datapath, s: Operand, d: number): void;
}

/** An instruction with one operand in every mode that it allows: one form where operand 1 is used, one where not. */
export function operandForms(spec: OperandFormSpec): Form[] {
  const { summary, syntax, size, op2, opcode, cycles = 1 } = spec;
  const op2Bits = typeof op2 === 'string' ? op2 : 'dddd';
  const d = (typeof op2 === 'string' ? {} : { d: op2 }) as { d: NamedOperand };
  const tables = modesFor(size);
  return [
    { bits: generalPattern(op2Bits, opcode), s: tables[spec.modes] },
    { bits: `{s} ${op2Bits} 10 ${opcode} ${spec.unused}`, s: tables.prefixed },
  ].map(({ bits, s }) =>
    form({ summary, syntax, bits, operands: { s, ...d }, cycles, effect: (m, { s, d }) => spec.effect(m, s, d) }),
  );
}
