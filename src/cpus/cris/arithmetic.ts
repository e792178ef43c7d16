import {
  add,
  alias,
  asTerm,
  type Datapath,
  type Form,
  form,
  type NumberOperand,
  names,
  type Sum,
  signAndZero,
  signed,
  subtract,
  type Term,
  unsigned,
  type Value,
  value,
} from '../../isa/public.ts';
import {
  BYTE,
  DWORD,
  generalPattern,
  modesFor,
  type Operand,
  operandForms,
  SIZES,
  type Size,
  scale,
  WORD,
} from './addressing.ts';
import { C, general, generalButPc, MOF, N, PC_CODE, read, setFlags, write, X } from './registers.ts';

/** Computes `left` op `right` at a width of `bits`, and sets the flags. */
type Operation = (m: Datapath, bits: number, left: Value, right: Term) => Value;

function withFlags(m: Datapath, sum: Sum): Value {
  setFlags(m, sum);
  return sum.result;
}

/** Sets N and Z from a result, and clears V and C. */
export function logical(m: Datapath, bits: number, result: Term): Value {
  setFlags(m, signAndZero(bits, result));
  return value(result);
}

const extendedCarry = (m: Datapath) => m.get(X).and(m.get(C));
const plus: Operation = (m, bits, left, right) => withFlags(m, add(bits, left, right, extendedCarry(m)));
const minus: Operation = (m, bits, left, right) => withFlags(m, subtract(bits, left, right, extendedCarry(m)));
const and: Operation = (m, bits, left, right) => logical(m, bits, left.and(right));
const or: Operation = (m, bits, left, right) => logical(m, bits, left.or(right));
const bound: Operation = (m, _, left, right) => logical(m, 32, left.above(right).select(right, left));

/** How an instruction takes its source: at which size, and widened to how many bits. */
export interface Source {
  mnemonic: string;
  opcode: string;
  size: Size;
  bits: number;
  read(operand: Operand): Value;
}

/** The .b, .w and .d variants. */
export function sized(stem: string, opcode: string): Source[] {
  return SIZES.map((size) => ({
    mnemonic: `${stem}.${size.suffix}`,
    opcode: `${opcode} ${size.code}`,
    size,
    bits: size.bits,
    read: (operand) => operand.read(),
  }));
}

/** The variants that extend a byte or word with zeros or its sign. */
export function extending(stem: string, opcode: string): Source[] {
  return [false, true].flatMap((isSigned) =>
    [BYTE, WORD].map((size) => ({
      mnemonic: `${stem}${isSigned ? 's' : 'u'}.${size.suffix}`,
      opcode: `${opcode} ${Number(isSigned)}${size.code[1]}`,
      size,
      bits: 32,
      read: (operand: Operand) => operand.read().signed(isSigned ? size.bits : 32),
    })),
  );
}

function twoOrThreeOperands(summary: string, sources: Source[], operation: Operation): Form[] {
  return sources.flatMap(({ mnemonic, opcode, size, bits, read: readSource }) => {
    const { any, prefixed } = modesFor(size);
    function effect(m: Datapath, s: Operand, n: number, d: number): void {
      const right = readSource(s);
      write(m, d, operation(m, bits, read(m, n), right), bits);
      if (d === PC_CODE && (s.isMemory || s.isImmediate)) m.cycles(1);
    }
    return [
      form({
        summary,
        syntax: `${mnemonic} {s},{d}`,
        bits: generalPattern('dddd', opcode),
        operands: { s: any, d: general },
        cycles: 1,
        effect: (m, { s, d }) => effect(m, s, d, d),
      }),
      alias({
        summary,
        syntax: `${mnemonic} {s},{d}`,
        bits: `{s} dddd 10 ${opcode} DDDD`,
        operands: { s: prefixed, d: general },
        printed: true,
      }),
      form({
        summary,
        syntax: `${mnemonic} {s},{n},{d}`,
        bits: `{s} nnnn 10 ${opcode} dddd`,
        operands: { s: prefixed, n: general, d: general },
        cycles: 1,
        effect: (m, { s, n, d }) => effect(m, s, n, d),
      }),
      // Three operands need a prefix, so this has an offset of 0.
      alias({
        summary,
        syntax: `${mnemonic} [{b}],{n},{d}`,
        bits: `bbbb 0x100 nnnn 10 ${opcode} dddd`,
        operands: { b: general, n: general, d: general },
      }),
    ];
  });
}

function comparisons(summary: string, sources: Source[], modes: 'any' | 'notRegister'): Form[] {
  return sources.flatMap(({ mnemonic, opcode, size, bits, read: readSource }) =>
    operandForms({
      summary,
      syntax: `${mnemonic} {s},{d}`,
      size,
      modes,
      op2: general,
      opcode,
      unused: 'DDDD',
      effect(m, s, d) {
        const right = readSource(s);
        minus(m, bits, read(m, d), right);
      },
    }),
  );
}

/** Computes a register's new value from its old one and a source. A comparison gives nothing. */
type Update = (m: Datapath, left: Value, right: Value) => Value | undefined;

function update(m: Datapath, d: number, right: Value, compute: Update, bits = 32): void {
  const result = compute(m, read(m, d), right);
  if (result) write(m, d, result, bits);
}

function quick(mnemonic: string, summary: string, opcode: string, i: NumberOperand, compute: Update): Form {
  return form({
    summary,
    syntax: `${mnemonic} {i},{d}`,
    bits: `dddd 00 ${opcode} i:${i.bits}`,
    operands: { i: asTerm(i), d: general },
    cycles: 1,
    effect: (m, { i, d }) => update(m, d, value(i), compute),
  });
}

function registerOnly(mnemonic: string, summary: string, opcode: string, compute: Update, bits = 32): Form {
  return form({
    summary,
    syntax: `${mnemonic} {s},{d}`,
    bits: `dddd 01 ${opcode} ssss`,
    operands: { s: general, d: general },
    cycles: 1,
    effect: (m, { s, d }) => update(m, d, read(m, s), compute, bits),
  });
}

const testBit: Update = (m, left, position) => void logical(m, 32, left.shl(position.complement().low(5)));

/** A count of 32 to 63 shifts everything out. */
function shift(
  stem: string,
  summary: string,
  opcode: string,
  quickOpcode: string,
  by: (bits: number, operand: Value, count: Value) => Value,
): Form[] {
  return [
    ...SIZES.map(({ suffix, code, bits }) =>
      registerOnly(
        `${stem}.${suffix}`,
        summary,
        `${opcode} ${code}`,
        (m, left, right) => logical(m, bits, by(bits, left, right.low(6))),
        bits,
      ),
    ),
    quick(`${stem}q`, summary, quickOpcode, unsigned(5), (m, left, count) => logical(m, 32, by(32, left, count))),
  ];
}

function multiply(isSigned: boolean, { suffix, code, bits }: Size): Form {
  return form({
    summary: `${isSigned ? 'Signed' : 'Unsigned'} multiply, with the high half in MOF`,
    syntax: `mul${isSigned ? 's' : 'u'}.${suffix} {s},{d}`,
    bits: `dddd 1${Number(isSigned)} 0100 ${code} ssss`,
    operands: { s: general, d: generalButPc },
    cycles: 2,
    effect(m, { s, d }) {
      const [a, b] = [s, d].map((code) => (isSigned ? read(m, code).signed(bits) : read(m, code).low(bits)));
      const low = a.mul(b);
      const extension = isSigned ? low.sar(31) : value(0);
      const high = bits === 32 ? a.mulHigh(b, isSigned) : extension;
      write(m, d, low);
      m.set(MOF, high);
      setFlags(m, { negative: high.lt(0), zero: low.or(high).eq(0), overflow: high.ne(extension) });
    },
  });
}

const SWAP_OPTIONS = Array.from(
  { length: 16 },
  (_, code) => [...'nwbr'].filter((_, index) => code & (8 >> index)).join('') || undefined,
);

/** Exchanges each group of `distance` bits that `lower` selects with the group above it. */
function exchange(word: Value, distance: number, lower: number): Value {
  return word.and(lower).shl(distance).or(word.shr(distance).and(lower));
}

export const arithmeticForms: Form[] = [
  ...twoOrThreeOperands('Add', sized('add', '1000'), plus),
  ...twoOrThreeOperands('Add an extended byte or word', extending('add', '0000'), plus),
  ...twoOrThreeOperands('Subtract', sized('sub', '1010'), minus),
  ...twoOrThreeOperands('Subtract an extended byte or word', extending('sub', '0010'), minus),
  ...twoOrThreeOperands('Bitwise AND', sized('and', '1100'), and),
  ...twoOrThreeOperands('Bitwise OR', sized('or', '1101'), or),
  ...twoOrThreeOperands(
    'Limit an unsigned index',
    sized('bound', '0111').map((source) => ({ ...source, bits: 32 })),
    bound,
  ),
  ...comparisons('Compare', sized('cmp', '1011'), 'any'),
  ...comparisons('Compare with an extended byte or word', extending('cmp', '0011'), 'notRegister'),
  ...SIZES.flatMap((size) => [
    alias({
      summary: 'Compare with zero',
      syntax: `test.${size.suffix} {s}`,
      bits: `ssss 01 1001 ${size.code} SSSS`,
      operands: { s: general },
      printed: true,
    }),
    ...operandForms({
      summary: 'Compare with zero',
      syntax: `test.${size.suffix} {s}`,
      size,
      modes: 'notRegister',
      op2: '0000',
      opcode: `1110 ${size.code}`,
      unused: '----',
      effect: (m, s) => logical(m, size.bits, s.read()),
    }),
    registerOnly(
      `neg.${size.suffix}`,
      'Negate',
      `0110 ${size.code}`,
      (m, _, s) => minus(m, size.bits, value(0), s),
      size.bits,
    ),
    multiply(false, size),
    multiply(true, size),
  ]),

  quick('addq', 'Add a small constant', '1000', unsigned(6), (m, d, i) => plus(m, 32, d, i)),
  quick('moveq', 'Load a small constant', '1001', signed(6), (m, _, i) => logical(m, 32, i)),
  quick('subq', 'Subtract a small constant', '1010', unsigned(6), (m, d, i) => minus(m, 32, d, i)),
  quick('cmpq', 'Compare with a small constant', '1011', signed(6), (m, d, i) => void minus(m, 32, d, i)),
  quick('andq', 'AND with a small constant', '1100', signed(6), (m, d, i) => and(m, 32, d, i)),
  quick('orq', 'OR with a small constant', '1101', signed(6), (m, d, i) => or(m, 32, d, i)),
  quick('btstq', 'Test a bit and those below it', '1110 0', unsigned(5), testBit),
  registerOnly('btst', 'Test a bit and those below it', '0011 11', testBit),

  ...shift('asr', 'Shift right, keeping the sign', '1110', '1110 1', (bits, d, count) =>
    d.signed(bits).sar(count.below(32).select(count, 31)),
  ),
  ...shift('lsl', 'Shift left', '0011', '1111 0', (_, d, count) => count.below(32).select(d.shl(count), 0)),
  ...shift('lsr', 'Shift right, filling with zeros', '1111', '1111 1', (bits, d, count) =>
    count.below(32).select(d.low(bits).shr(count), 0),
  ),

  registerOnly('abs', 'Absolute value', '1010 11', (m, _, s) => logical(m, 32, s.lt(0).select(s.negate(), s))),
  registerOnly('lz', 'Count leading zeros', '1100 11', (m, _, s) => logical(m, 32, s.leadingZeros())),
  registerOnly('xor', 'Bitwise exclusive OR', '1110 11', (m, d, s) => logical(m, 32, d.xor(s))),
  registerOnly('dstep', 'One step of a division', '1011 11', (m, d, s) => {
    const doubled = d.shl(1);
    return logical(m, 32, doubled.below(s).select(doubled, doubled.sub(s)));
  }),
  registerOnly('mstep', 'One step of a multiplication', '1111 11', (m, d, s) =>
    logical(m, 32, d.shl(1).add(m.get(N).select(s, 0))),
  ),

  alias({ summary: 'No operation', syntax: 'nop', bits: '0x050f', printed: true }),
  form({
    summary: 'Add a scaled index',
    syntax: 'addi {s}.{z},{d}',
    bits: 'ssss 01 0100 zz dddd',
    operands: { s: general, z: scale, d: general },
    cycles: 1,
    effect(m, { s, z, d }) {
      // PC cannot be the base, which leaves that code free for NOP.
      if (d !== PC_CODE) write(m, d, read(m, d).add(read(m, s).shl(z)));
    },
  }),
  alias({
    summary: 'Invert every bit',
    syntax: 'not {d}',
    bits: '0x877 dddd',
    operands: { d: general },
    printed: true,
  }),
  form({
    summary: 'Invert (N), swap words (W), swap bytes (B), reverse the bits of each byte (R)',
    syntax: 'swap{o} {d}',
    bits: 'oooo 01 1101 11 dddd',
    operands: { o: names(4, SWAP_OPTIONS), d: general },
    cycles: 1,
    effect(m, { o, d }) {
      let word = read(m, d);
      if (o & 8) word = word.complement();
      if (o & 4) word = exchange(word, 16, 0x0000ffff);
      if (o & 2) word = exchange(word, 8, 0x00ff00ff);
      if (o & 1) word = exchange(exchange(exchange(word, 4, 0x0f0f0f0f), 2, 0x33333333), 1, 0x55555555);
      write(m, d, logical(m, DWORD.bits, word));
    },
  }),
];
