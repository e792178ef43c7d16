// Branches, jumps, bit operations and the instructions without operands.
import {
  binary,
  type Core,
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
import { addressed, modesOf, pageZero } from './addressing.ts';
import { enterHandler, STOP_SIGNAL, vectorAt } from './interrupts.ts';
import type { Model } from './model.ts';
import {
  A,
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
  X,
  Z,
} from './registers.ts';

const distance = signed(8);

/** `*-9` may name an address just outside the address space, where the PC wraps. */
function targetOf({ addressBits }: Model): NumberOperand {
  const inSpace = relative(distance, addressBits);
  return {
    ...inSpace,
    pack: (address, place) => distance.pack(address - place.end, place) ?? inSpace.pack(address, place),
  };
}

const bitNumber = unsigned(3);

function branchIf(m: Datapath, model: Model, condition: Value | number, address: number): void {
  m.when(condition, () => {
    m.cycles(model.cycles.taken);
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

const branches = (model: Model) =>
  BRANCHES.flatMap(([ifClear, ifSet, when, test], pair) =>
    [ifClear, ifSet].map((mnemonics, sense) =>
      form({
        summary: `Branch ${when[sense]}`,
        syntax: mnemonics.split('|').map((mnemonic) => `${mnemonic} {t}`),
        bits: `0x2 ${binary(pair, 3)} ${sense} t:8`,
        operands: { t: targetOf(model) },
        cycles: model.cycles.branch,
        effect: (m, { t }) => branchIf(m, model, sense ? test(m) : value(test(m)).not(), t),
      }),
    ),
  );

const bitOperations = (model: Model) =>
  (['set', 'clr'] as const).flatMap((stem, isClear) => [
    form({
      summary: `Copy a bit to C, and branch if it is ${isClear ? 'clear' : 'set'}`,
      syntax: `br${stem} {n},{a},{t}`,
      bits: `0x0 nnn ${isClear} a:8 t:8`,
      operands: { n: bitNumber, a: pageZero, t: targetOf(model) },
      cycles: model.cycles.bitBranch,
      effect(m, { n, a, t }) {
        const bit = m.load(a, 1).bit(n);
        m.set(C, bit);
        branchIf(m, model, isClear ? bit.not() : bit, t);
      },
    }),
    form({
      summary: `${isClear ? 'Clear' : 'Set'} a bit`,
      syntax: `b${stem} {n},{a}`,
      bits: `0x1 nnn ${isClear} a:8`,
      operands: { n: bitNumber, a: pageZero },
      cycles: model.cycles.bitChange,
      effect: (m, { n, a }) => m.store(a, 1, m.load(a, 1).insert(n, 1, isClear ? 0 : 1)),
    }),
  ]);

function callSubroutine(m: Datapath, model: Model, address: Value | number): void {
  pushAddress(m, model, m.next);
  m.call(address);
}

const implied = (syntax: string, bits: string, cycles: number, summary: string, effect: (m: Datapath) => void) =>
  form({ summary, syntax, bits, cycles, effect });

const wait = (core: Core) => core.sleep();

function stop(core: Core): void {
  core.sleep();
  core.signal(STOP_SIGNAL);
}

const sleeping = (helper: (core: Core) => void) => (m: Datapath) => {
  m.set(I, 0);
  m.helper(helper);
};

const lowPowerForms = [
  implied('stop', '0x8e', 2, 'Unmask interrupts and stop the oscillator', sleeping(stop)),
  implied('wait', '0x8f', 2, 'Unmask interrupts and wait for one', sleeping(wait)),
];

export function controlForms(model: Model): Form[] {
  const { cycles } = model;
  const modes = modesOf(model);
  return [
    ...branches(model),
    ...bitOperations(model),
    form({
      summary: 'Jump',
      syntax: 'jmp {ea}',
      bits: addressed('0xc'),
      operands: { ea: modes.jump },
      effect: (m, { ea }) => m.goTo(ea),
    }),
    form({
      summary: 'Jump to a subroutine',
      syntax: 'jsr {ea}',
      bits: addressed('0xd'),
      operands: { ea: modes.call },
      effect: (m, { ea }) => callSubroutine(m, model, ea),
    }),
    form({
      summary: 'Branch to a subroutine',
      syntax: 'bsr {t}',
      bits: '0xad t:8',
      operands: { t: targetOf(model) },
      cycles: cycles.bsr,
      effect: (m, { t }) => callSubroutine(m, model, t),
    }),
    implied('rti', '0x80', cycles.rti, 'Return from an interrupt', (m) => m.returnTo(pullRegisters(m, model))),
    implied('rts', '0x81', cycles.rts, 'Return from a subroutine', (m) => m.returnTo(pullAddress(m, model))),
    implied('swi', '0x83', cycles.interrupt, 'Software interrupt', (m) => {
      pushRegisters(m, model, m.next);
      enterHandler(m, model, vectorAt(model, 1));
    }),
    ...(model.hasMulStopAndWait ? lowPowerForms : []),
    implied('tax', '0x97', cycles.control, 'Copy A to X', (m) => m.set(X, m.get(A))),
    implied('clc', '0x98', cycles.control, 'Clear carry', (m) => m.set(C, 0)),
    implied('sec', '0x99', cycles.control, 'Set carry', (m) => m.set(C, 1)),
    implied('cli', '0x9a', cycles.control, 'Unmask interrupts, after the next instruction', (m) => {
      m.set(I, 0);
      m.holdInterrupts();
    }),
    implied('sei', '0x9b', cycles.control, 'Mask interrupts', (m) => m.set(I, 1)),
    implied('rsp', '0x9c', cycles.control, 'Reset the stack pointer', (m) => m.set(SP, model.stack.top)),
    implied('nop', '0x9d', cycles.control, 'Do nothing', () => {}),
    implied('txa', '0x9f', cycles.control, 'Copy X to A', (m) => m.set(A, m.get(X))),
  ];
}
