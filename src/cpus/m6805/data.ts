// The register/memory and read/modify/write groups.
import {
  add,
  alias,
  carryInto,
  type Datapath,
  type Form,
  form,
  type Register,
  subtract,
  type Term,
  type Value,
  value,
} from '../../isa/public.ts';
import { addressed, immediate, modesOf } from './addressing.ts';
import type { Model } from './model.ts';
import { A, C, H, N, setSignAndZero, X, Z } from './registers.ts';

/** `mnemonics` has the printed one first: `'asl|lsl'`. */
const spellings = (mnemonics: string, ...operands: string[]) =>
  mnemonics.split('|').flatMap((mnemonic) => operands.map((operand) => mnemonic + operand));

/** The makers of each group's forms, with a model's cycles. */
function groupsOf(model: Model) {
  const modes = modesOf(model);

  function reading(
    mnemonics: string,
    column: string,
    summary: string,
    use: (m: Datapath, byte: Value) => void,
  ): Form[] {
    return [
      form({
        summary,
        syntax: spellings(mnemonics, ' #{n}'),
        bits: `0xa ${column} n:8`,
        operands: { n: immediate },
        cycles: 2,
        effect: (m, { n }) => use(m, value(n)),
      }),
      form({
        summary,
        syntax: spellings(mnemonics, ' {ea}'),
        bits: addressed(column),
        operands: { ea: modes.read },
        effect: (m, { ea }) => use(m, m.load(ea, 1)),
      }),
    ];
  }

  function storing(mnemonic: string, column: string, summary: string, register: Register): Form {
    return form({
      summary,
      syntax: `${mnemonic} {ea}`,
      bits: addressed(column),
      operands: { ea: modes.store },
      effect(m, { ea }) {
        m.store(ea, 1, m.get(register));
        setSignAndZero(m, m.get(register));
      },
    });
  }

  /** `change` gives the new byte, or nothing to leave the operand unwritten. */
  function modifying(
    mnemonics: string,
    column: string,
    summary: string,
    change: (m: Datapath, byte: Value) => Term | undefined,
  ): Form[] {
    function modify(m: Datapath, byte: Value, write: (result: Term) => void): void {
      const result = change(m, byte);
      setSignAndZero(m, result ?? byte);
      if (result !== undefined) write(result);
    }
    const onRegister = (register: Register, row: string) =>
      form({
        summary,
        syntax: spellings(mnemonics, register.name, ` ${register.name}`),
        bits: `${row} ${column}`,
        cycles: model.cycles.onRegister,
        effect: (m) => modify(m, m.get(register), (result) => m.set(register, result)),
      });
    return [
      onRegister(A, '0x4'),
      onRegister(X, '0x5'),
      form({
        summary,
        syntax: spellings(mnemonics, ' {ea}'),
        bits: addressed(column),
        operands: { ea: mnemonics === 'tst' ? modes.test : modes.modify },
        effect: (m, { ea }) => modify(m, m.load(ea, 1), (result) => m.store(ea, 1, result)),
      }),
    ];
  }

  return { reading, storing, modifying };
}

function load(m: Datapath, register: Register, byte: Value): void {
  m.set(register, byte);
  setSignAndZero(m, byte);
}

function addToA(m: Datapath, byte: Value, carry: Term): void {
  const sum = add(8, m.get(A), byte, carry);
  m.set(H, carryInto(4, m.get(A), byte, sum.result));
  m.set(C, sum.result.bit(8));
  load(m, A, sum.result);
}

function difference(m: Datapath, register: Register, byte: Value, borrow: Term = 0): Value {
  const { result, negative, zero, carry } = subtract(8, m.get(register), byte, borrow);
  m.set(N, negative);
  m.set(Z, zero);
  m.set(C, carry);
  return result;
}

function withCarry(m: Datapath, result: Value, carry: Term): Value {
  m.set(C, carry);
  return result;
}

const shiftLeft = (m: Datapath, byte: Value, fill: Term) => withCarry(m, byte.shl(1).or(fill), byte.bit(7));
const shiftRight = (m: Datapath, byte: Value, fill: Term) =>
  withCarry(m, byte.shr(1).or(value(fill).shl(7)), byte.bit(0));

const multiply = form({
  summary: 'Multiply X by A, into X and A',
  syntax: 'mul',
  bits: '0x42',
  cycles: 11,
  effect(m) {
    const product = m.get(X).mul(m.get(A));
    m.set(X, product.shr(8));
    m.set(A, product);
    m.set(H, 0);
    m.set(C, 0);
  },
});

export function dataForms(model: Model): Form[] {
  const { reading, storing, modifying } = groupsOf(model);
  return [
    ...reading('sub', '0x0', 'Subtract from A', (m, byte) => m.set(A, difference(m, A, byte))),
    ...reading('cmp|cmpa', '0x1', 'Compare A', (m, byte) => difference(m, A, byte)),
    ...reading('sbc', '0x2', 'Subtract from A with borrow', (m, byte) => m.set(A, difference(m, A, byte, m.get(C)))),
    ...reading('cpx|cmpx', '0x3', 'Compare X', (m, byte) => difference(m, X, byte)),
    ...reading('and', '0x4', 'AND into A', (m, byte) => load(m, A, m.get(A).and(byte))),
    ...reading('bit', '0x5', 'Test bits of A', (m, byte) => setSignAndZero(m, m.get(A).and(byte))),
    ...reading('lda', '0x6', 'Load A', (m, byte) => load(m, A, byte)),
    storing('sta', '0x7', 'Store A', A),
    ...reading('eor', '0x8', 'Exclusive OR into A', (m, byte) => load(m, A, m.get(A).xor(byte))),
    ...reading('adc', '0x9', 'Add to A with carry', (m, byte) => addToA(m, byte, m.get(C))),
    ...reading('ora', '0xa', 'OR into A', (m, byte) => load(m, A, m.get(A).or(byte))),
    ...reading('add', '0xb', 'Add to A', (m, byte) => addToA(m, byte, 0)),
    ...reading('ldx', '0xe', 'Load X', (m, byte) => load(m, X, byte)),
    storing('stx', '0xf', 'Store X', X),

    ...modifying('neg', '0x0', 'Negate', (m, byte) => withCarry(m, byte.negate(), byte.ne(0))),
    ...modifying('com', '0x3', 'Complement', (m, byte) => withCarry(m, byte.complement(), 1)),
    ...modifying('lsr', '0x4', 'Shift right logically', (m, byte) => shiftRight(m, byte, 0)),
    ...modifying('ror', '0x6', 'Rotate right through carry', (m, byte) => shiftRight(m, byte, m.get(C))),
    ...modifying('asr', '0x7', 'Shift right arithmetically', (m, byte) => shiftRight(m, byte, byte.bit(7))),
    ...modifying('asl|lsl', '0x8', 'Shift left', (m, byte) => shiftLeft(m, byte, 0)),
    ...modifying('rol', '0x9', 'Rotate left through carry', (m, byte) => shiftLeft(m, byte, m.get(C))),
    ...modifying('dec', '0xa', 'Decrement', (_, byte) => byte.sub(1)),
    ...modifying('inc', '0xc', 'Increment', (_, byte) => byte.add(1)),
    ...modifying('tst', '0xd', 'Test', () => undefined),
    ...modifying('clr', '0xf', 'Clear', () => 0),
    ...(model.hasMulStopAndWait ? [multiply] : []),
    alias({ summary: 'Decrement X', syntax: 'dex', bits: '0x5a' }),
    alias({ summary: 'Increment X', syntax: 'inx', bits: '0x5c' }),
  ];
}
