import {
  alias,
  asTerm,
  binary,
  type CustomOperand,
  type Datapath,
  type Form,
  form,
  type Register,
  relative,
  signed,
  type TermOperand,
  unsigned,
  type Value,
  value,
} from '../../isa/public.ts';
import { absolute, DWORD, type Operand, operandForms } from './addressing.ts';
import { enterBreak, enterUserIfFlagged, resume } from './exceptions.ts';
import {
  BRP,
  condition,
  F,
  FLAGS,
  general,
  holds,
  IRP,
  M,
  P,
  read,
  SP_CODE,
  SRP,
  STATUS_RECORD,
  setSpecial,
  write,
} from './registers.ts';

/** Bits 7 to 1 of the distance, with its sign in bit 0. */
const shortDistance: TermOperand = {
  ...asTerm(signed(8, { chosen: 'when-constant' }), (raw) => raw.and(0xfe).sub(raw.and(1).shl(8))),
  range: '-256 to 254, even',
  pack: (distance) =>
    distance >= -256 && distance <= 254 && distance % 2 === 0 ? (distance & 0xfe) | (distance >>> 31) : undefined,
  unpack: (raw) => (raw & 0xfe) - (raw & 1) * 256,
};

function branch(bits: string, distance: TermOperand, cycles: number): Form {
  return form({
    summary: 'Branch if a condition holds, after the next instruction',
    syntax: 'b{c} {t}',
    bits,
    operands: { c: condition, t: relative(distance, 32) },
    cycles,
    effect(m, { c, t }) {
      m.holdInterrupts();
      m.delaySlot();
      m.when(holds(m, c), () => m.goTo(value(t).and(~1)));
    },
  });
}

/** `context` is the room left for a dword after the instruction. */
function jumps(mnemonic: string, summary: string, op2: number, link?: Register, context = 0): Form[] {
  function jump(m: Datapath, target: Value, isReturn = false): void {
    m.holdInterrupts();
    if (link) {
      m.set(link, m.end.add(context));
      m.call(target.and(~1), context ? m.next + context : undefined);
    } else if (isReturn) {
      m.returnTo(target.and(~1));
    } else {
      m.goTo(target.and(~1));
    }
  }
  return [
    form({
      summary,
      syntax: `${mnemonic} {s}`,
      bits: `${binary(op2, 4)} 0x9b ssss`,
      operands: { s: general },
      cycles: 1,
      effect: (m, { s }) => jump(m, read(m, s)),
    }),
    ...operandForms({
      summary,
      syntax: `${mnemonic} {s}`,
      size: DWORD,
      modes: 'notRegister',
      op2: binary(op2, 4),
      opcode: '0100 11',
      unused: '----',
      effect: (m, s) => jump(m, s.read(), s.increments === SP_CODE),
    }),
  ];
}

/** An instruction on the four dwords of a status record. */
function statusRecord(
  mnemonic: string,
  summary: string,
  opcode: string,
  effect: (m: Datapath, addresses: Value[]) => void,
): Form[] {
  const syntax = `${mnemonic} {s}`;
  return operandForms({
    ...{ summary, syntax, size: DWORD, modes: 'memory', op2: '0011', opcode, unused: '----', cycles: 4 },
    effect(m, s: Operand) {
      const start = s.address(4 * STATUS_RECORD.length);
      m.holdInterrupts();
      effect(
        m,
        STATUS_RECORD.map((_, index) => start.add(4 * index)),
      );
    },
  });
}

const FLAG_LETTERS = 'cvznxibm';
const flagList: CustomOperand = {
  kind: 'custom',
  bits: 8,
  range: 'any of the flags m, b, i, x, n, z, v, c',
  parse(text) {
    const bits = [...text].map((letter) => FLAG_LETTERS.indexOf(letter));
    return bits.includes(-1) ? undefined : bits.reduce((raw, bit) => raw | (1 << bit), 0);
  },
  print: (raw) => [...FLAG_LETTERS].filter((_, bit) => raw & (1 << bit)).join(''),
};

const listed = (raw: number) => FLAGS.filter((_, bit) => raw & (1 << bit));

const named = (syntax: string, summary: string, bits: string) => alias({ summary, syntax, bits, printed: true });

export const controlForms: Form[] = [
  branch('cccc 0000 t:8', shortDistance, 1),
  branch('cccc 0xdff t:16', asTerm(signed(16, { chosen: 'when-constant' })), 2),
  alias({
    summary: 'Branch to anywhere: a short branch back to a jump, which is skipped on the way in',
    syntax: 'b{c} {t}',
    bits: '0xe008 0x050f 0x0d3f t:32 cccc 0x0f9',
    operands: { c: condition, t: { ...absolute, role: 'target' } },
  }),
  named('ret', 'Return from a subroutine, after the next instruction', '0xb67f'),
  named('reti', 'Return from an interrupt, after the next instruction', '0xa67f'),
  named('retb', 'Return from a breakpoint, after the next instruction', '0xe67f'),
  ...jumps('jump', 'Jump', 0x0),
  ...jumps('jsr', 'Jump to a subroutine', 0xb, SRP),
  ...jumps('jir', 'Jump to an interrupt routine', 0xa, IRP),
  ...jumps('jsrc', 'Jump to a subroutine, with a context dword', 0x3, SRP, 4),
  ...jumps('jirc', 'Jump to an interrupt routine, with a context dword', 0x2, IRP, 4),
  ...jumps('jbrc', 'Jump to a breakpoint routine, with a context dword', 0x6, BRP, 4),
  form({
    summary: 'Breakpoint or system call',
    syntax: 'break {n}',
    bits: '0xe93 nnnn',
    operands: { n: unsigned(4) },
    cycles: 1,
    effect(m, { n }) {
      m.set(BRP, m.end);
      m.helper(m.isHosted ? (core) => core.hostCall(n) : enterBreak, n);
    },
  }),
  ...operandForms({
    summary: 'Jump, and enter user mode if U is set',
    syntax: 'jmpu {s}',
    size: DWORD,
    modes: 'notRegister',
    op2: '1000',
    opcode: '0100 11',
    unused: '----',
    effect(m, s) {
      m.holdInterrupts();
      m.returnTo(s.read().and(~1));
      if (!m.isHosted) m.helper(enterUserIfFlagged);
    },
  }),
  ...statusRecord('sbfs', 'Store the status record of the last bus fault', '1101 11', (m, addresses) => {
    for (const [index, address] of addresses.entries()) m.store(address, 4, m.get(STATUS_RECORD[index]));
  }),
  ...statusRecord('rbf', 'Return from a bus fault, by its status record', '1100 11', (m, addresses) => {
    const [after, saved, , instruction] = addresses.map((address) => m.load(address, 4));
    m.goTo(instruction.and(~1));
    if (!m.isHosted) m.helper(resume, after, saved);
  }),

  form({
    summary: 'Set a register to whether a condition holds',
    syntax: 's{c} {d}',
    bits: 'cccc 0x53 dddd',
    operands: { c: condition, d: general },
    cycles: 1,
    effect(m, { c, d }) {
      m.holdInterrupts();
      write(m, d, holds(m, c));
    },
  }),
  named('ax', 'Extend the next instruction with the carry', '0x15b0'),
  named('ei', 'Enable interrupts', '0x25b0'),
  named('di', 'Disable interrupts', '0x25f0'),
  form({
    summary: 'Set flags',
    syntax: 'setf {f}',
    bits: 'ffff 0x5b ffff',
    operands: { f: flagList },
    cycles: 1,
    effect(m, { f }) {
      m.holdInterrupts();
      for (const flag of listed(f)) setSpecial(m, flag, 1);
    },
  }),
  form({
    summary: 'Clear flags, and always F and P',
    syntax: 'clearf {f}',
    bits: 'ffff 0x5f ffff',
    operands: { f: flagList },
    cycles: 1,
    effect(m, { f }) {
      m.holdInterrupts();
      for (const flag of [...listed(f), F, P]) if (flag !== M) setSpecial(m, flag, 0);
    },
  }),
];
