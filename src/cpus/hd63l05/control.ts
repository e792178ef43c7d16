// Branches, jumps, bit operations and the instructions without operands.
import {
  binary,
  type Datapath,
  type Form,
  form,
  type NumberOperand,
  relative,
  signed,
  unsigned,
  type Value,
  value,
} from '../../isa/public.ts';
import { addressed, callModes, jumpModes, pageZero } from './addressing.ts';
import { enterHandler, INTERRUPT_CYCLES, VECTORS } from './interrupts.ts';
import {
  A,
  ADDRESS_BITS,
  C,
  H,
  I,
  INT_LOW,
  N,
  pullAddress,
  pullRegisters,
  pushAddress,
  pushRegisters,
  SP,
  STACK_TOP,
  X,
  Z,
} from './registers.ts';

const distance = signed(8);
const inSpace = relative(distance, ADDRESS_BITS);
/** `*-9` may name an address just outside the address space, where the PC wraps. */
const target: NumberOperand = {
  ...inSpace,
  pack: (address, place) => distance.pack(address - place.end, place) ?? inSpace.pack(address, place),
};
const bitNumber = unsigned(3);

function branchIf(m: Datapath, condition: Value | number, address: number): void {
  m.when(condition, () => {
    m.cycles(1);
    m.goTo(address);
  });
}

/** Pairs of branches from opcode $20. The first of each is taken if the test gives 0, the second if it gives 1. */
const BRANCHES: [ifClear: string, ifSet: string, when: [string, string], test: (m: Datapath) => Value | 0][] = [
  ['bra', 'brn', ['always', 'never'], () => 0],
  ['bhi', 'bls', ['if higher', 'if lower or the same'], (m) => m.get(C).or(m.get(Z))],
  ['bcc|bhs', 'bcs|blo', ['if carry is clear', 'if carry is set'], (m) => m.get(C)],
  ['bne', 'beq', ['if not equal', 'if equal'], (m) => m.get(Z)],
  ['bhcc', 'bhcs', ['if half carry is clear', 'if half carry is set'], (m) => m.get(H)],
  ['bpl', 'bmi', ['if plus', 'if minus'], (m) => m.get(N)],
  ['bmc', 'bms', ['if interrupts are unmasked', 'if interrupts are masked'], (m) => m.get(I)],
  ['bil', 'bih', ['if the INT pin is low', 'if the INT pin is high'], (m) => m.get(INT_LOW).not()],
];

const branches = BRANCHES.flatMap(([ifClear, ifSet, when, test], pair) =>
  [ifClear, ifSet].map((mnemonics, sense) =>
    form({
      summary: `Branch ${when[sense]}`,
      syntax: mnemonics.split('|').map((mnemonic) => `${mnemonic} {t}`),
      bits: `0x2 ${binary(pair, 3)} ${sense} t:8`,
      operands: { t: target },
      cycles: 2,
      effect: (m, { t }) => branchIf(m, sense ? test(m) : value(test(m)).not(), t),
    }),
  ),
);

const bitOperations = (['set', 'clr'] as const).flatMap((stem, isClear) => [
  form({
    summary: `Copy a bit to C, and branch if it is ${isClear ? 'clear' : 'set'}`,
    syntax: `br${stem} {n},{a},{t}`,
    bits: `0x0 nnn ${isClear} a:8 t:8`,
    operands: { n: bitNumber, a: pageZero, t: target },
    cycles: 4,
    effect(m, { n, a, t }) {
      const bit = m.load(a, 1).bit(n);
      m.set(C, bit);
      branchIf(m, isClear ? bit.not() : bit, t);
    },
  }),
  form({
    summary: `${isClear ? 'Clear' : 'Set'} a bit`,
    syntax: `b${stem} {n},{a}`,
    bits: `0x1 nnn ${isClear} a:8`,
    operands: { n: bitNumber, a: pageZero },
    cycles: 4,
    effect: (m, { n, a }) => m.store(a, 1, m.load(a, 1).insert(n, 1, isClear ? 0 : 1)),
  }),
]);

function callSubroutine(m: Datapath, address: Value | number): void {
  pushAddress(m, m.next);
  m.call(address);
}

const implied = (syntax: string, bits: string, cycles: number, summary: string, effect: (m: Datapath) => void) =>
  form({ summary, syntax, bits, cycles, effect });

export const controlForms: Form[] = [
  ...branches,
  ...bitOperations,
  form({
    summary: 'Jump',
    syntax: 'jmp {ea}',
    bits: addressed('0xc'),
    operands: { ea: jumpModes },
    effect: (m, { ea }) => m.goTo(ea),
  }),
  form({
    summary: 'Jump to a subroutine',
    syntax: 'jsr {ea}',
    bits: addressed('0xd'),
    operands: { ea: callModes },
    effect: (m, { ea }) => callSubroutine(m, ea),
  }),
  form({
    summary: 'Branch to a subroutine',
    syntax: 'bsr {t}',
    bits: '0xad t:8',
    operands: { t: target },
    cycles: 4,
    effect: (m, { t }) => callSubroutine(m, t),
  }),
  implied('rti', '0x80', 7, 'Return from an interrupt', (m) => m.returnTo(pullRegisters(m))),
  implied('rts', '0x81', 4, 'Return from a subroutine', (m) => m.returnTo(pullAddress(m))),
  implied('swi', '0x83', INTERRUPT_CYCLES, 'Software interrupt', (m) => {
    pushRegisters(m, m.next);
    enterHandler(m, VECTORS.swi);
  }),
  implied('tax', '0x97', 1, 'Copy A to X', (m) => m.set(X, m.get(A))),
  implied('clc', '0x98', 1, 'Clear carry', (m) => m.set(C, 0)),
  implied('sec', '0x99', 1, 'Set carry', (m) => m.set(C, 1)),
  implied('cli', '0x9a', 1, 'Unmask interrupts, after the next instruction', (m) => {
    m.set(I, 0);
    m.holdInterrupts();
  }),
  implied('sei', '0x9b', 1, 'Mask interrupts', (m) => m.set(I, 1)),
  implied('rsp', '0x9c', 1, 'Reset the stack pointer', (m) => m.set(SP, STACK_TOP)),
  implied('nop', '0x9d', 1, 'Do nothing', () => {}),
  implied('txa', '0x9f', 1, 'Copy X to A', (m) => m.set(A, m.get(X))),
];
