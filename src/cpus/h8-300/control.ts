import {
  asTerm,
  CONDITIONS,
  type Core,
  type Datapath,
  type Form,
  form,
  names,
  relative,
  signed,
  type Term,
  type TermOperand,
  unsigned,
} from '../../isa/public.ts';
import { advance } from './addressing.ts';
import { fetchTarget, memoryAt } from './bus.ts';
import { enterException, FIRST_TRAP_VECTOR, leaveException } from './exceptions.ts';
import { ifExtended, pointerBytes } from './model.ts';
import { RELOCATION } from './operands.ts';
import { type Architecture, ASLEEP, C, N, OWNS_HOST_ADDRESSES, SP_CODE, V, Z } from './registers.ts';

/** In a hosted program, a JSR with one of these operands asks the host for a service, and so does SLEEP. */
export const HOST_CALL = {
  sleep: 0,
  open: 0xc5,
  read: 0xc6,
  write: 0xc7,
  seek: 0xc8,
  close: 0xc9,
  stat: 0xca,
  fstat: 0xcb,
  arguments: 0xcc,
};

const condition = names(4, 'ra|t rn|f hi ls cc|hs cs|lo ne eq vc vs pl mi ge lt gt le'.split(' '));
const TESTS = Object.values(CONDITIONS);

const hostCall = (core: Core, code: number) => core.hostCall(code);

function sleep(core: Core): void {
  core.set(ASLEEP, 1);
  core.sleep();
  core.signal('sleep');
}

function call(m: Datapath, cpu: Architecture, target: Term): void {
  const bytes = pointerBytes(cpu);
  memoryAt(m, cpu, advance(m, cpu, SP_CODE, -bytes), bytes).write(m.end);
  m.call(fetchTarget(m, cpu, target));
}

/** Sections 2.2.7 (Bcc) and 2.2.18 (BSR). */
function branches(cpu: Architecture, distance: TermOperand, branchBits: string, callBits: string): Form[] {
  const t = relative(distance, cpu.addressBits);
  const cycles = distance.bits === 16 ? 2 : 0;
  const spellings = (name: string) =>
    ['', ...(distance.bits === 16 ? ['.w'] : ['.b', '.s'])].map((size) => `${name}${size} {t}`);
  return [
    form({
      summary: 'Branch if a condition holds',
      syntax: spellings('b{c}'),
      bits: branchBits,
      operands: { c: condition, t },
      cycles,
      effect(m, { c, t }) {
        const target = fetchTarget(m, cpu, t);
        const holds = TESTS[c]({ negative: m.get(N), zero: m.get(Z), overflow: m.get(V), carry: m.get(C) });
        m.when(holds, () => m.goTo(target));
      },
    }),
    form({
      summary: 'Branch to a subroutine',
      syntax: spellings('bsr'),
      bits: callBits,
      operands: { t },
      cycles,
      effect: (m, { t }) => call(m, cpu, t),
    }),
  ];
}

/** Section 2.2.32. */
const JMP = {
  mnemonic: 'jmp',
  summary: 'Jump',
  register: '0x59 0nnn 0000',
  absolute16: '0x5a -------- t:16',
  absolute24: '0x5a t:24',
  memory: '0x5b a:8',
};

/** Section 2.2.33. */
const JSR = {
  mnemonic: 'jsr',
  summary: 'Jump to a subroutine',
  register: '0x5d 0nnn 0000',
  absolute16: '0x5e -------- t:16',
  absolute24: '0x5e t:24',
  memory: '0x5f a:8',
};

function jumps(cpu: Architecture, isCall: boolean): Form[] {
  const { mnemonic, summary, ...encodings } = isCall ? JSR : JMP;
  const jump = (m: Datapath, target: Term) => (isCall ? call(m, cpu, target) : m.goTo(fetchTarget(m, cpu, target)));
  function jumpOrAskHost(m: Datapath, operand: number, isPlain: Term, target: () => Term): void {
    const mayAsk = isCall && m.isHosted && operand >= HOST_CALL.open && operand <= HOST_CALL.arguments;
    m.when(
      mayAsk ? isPlain : 1,
      () => jump(m, target()),
      () => m.helper(hostCall, operand),
    );
  }
  const address = cpu.isExtended
    ? unsigned(24, { role: 'target', relocation: RELOCATION.dir24r8 })
    : unsigned(16, { role: 'target', relocation: RELOCATION.dir16 });
  return [
    form({
      summary,
      syntax: `${mnemonic} @{n}`,
      bits: encodings.register,
      operands: { n: cpu.base },
      effect: (m, { n }) => jump(m, cpu.pointer.read(m, n)),
    }),
    form({
      summary,
      syntax: `${mnemonic} @@{a}`,
      bits: encodings.memory,
      operands: { a: unsigned(8, { role: 'address', suffix: ':8', relocation: RELOCATION.dir8 }) },
      cycles: isCall ? 0 : 2,
      effect: (m, { a }) => jumpOrAskHost(m, a, 0, () => memoryAt(m, cpu, a, pointerBytes(cpu)).read()),
    }),
    form({
      summary,
      // GNU tools write either width on either processor.
      syntax: [`${mnemonic} @{t}`, `${mnemonic} {t}`, `${mnemonic} @{t}:${cpu.isExtended ? 16 : 24}`],
      bits: cpu.isExtended ? encodings.absolute24 : encodings.absolute16,
      operands: { t: { ...address, suffix: `:${address.bits}` } },
      cycles: 2,
      effect: (m, { t }) => jumpOrAskHost(m, t, m.get(OWNS_HOST_ADDRESSES), () => t),
    }),
  ];
}

export function controlForms(cpu: Architecture): Form[] {
  const short = asTerm(signed(8, { suffix: ':8', relocation: RELOCATION.pcrel8 }));
  const long = asTerm(signed(16, { suffix: ':16', relocation: RELOCATION.pcrel16 }));
  return [
    ...branches(cpu, short, '0x4 cccc t:8', '0x55 t:8'),
    ...ifExtended(cpu, ...branches(cpu, long, '0x58 cccc 0000 t:16', '0x5c00 t:16')),
    ...jumps(cpu, false),
    ...jumps(cpu, true),
    // Sections 2.2.52 (RTS), 2.2.51 (RTE), 2.2.62 (TRAPA), 2.2.41 (NOP) and 2.2.57 (SLEEP).
    form({
      summary: 'Return from a subroutine',
      syntax: 'rts',
      bits: '0x5470',
      cycles: 2,
      effect(m) {
        const bytes = pointerBytes(cpu);
        const target = memoryAt(m, cpu, cpu.pointer.read(m, SP_CODE), bytes).read();
        advance(m, cpu, SP_CODE, bytes);
        m.returnTo(fetchTarget(m, cpu, target));
      },
    }),
    form({
      summary: 'Return from an exception',
      syntax: 'rte',
      bits: '0x5670',
      cycles: 2,
      effect: (m) => leaveException(m, cpu),
    }),
    ...ifExtended(
      cpu,
      form({
        summary: 'Trap',
        syntax: 'trapa #{i}',
        bits: '0x57 00ii 0000',
        operands: { i: unsigned(2) },
        effect: (m, { i }) => enterException(m, cpu, FIRST_TRAP_VECTOR + i, m.end),
      }),
    ),
    form({ summary: 'Do nothing', syntax: 'nop', bits: '0x0000', effect() {} }),
    form({
      summary: 'Sleep until an interrupt',
      syntax: 'sleep',
      bits: '0x0180',
      effect: (m) => (m.isHosted ? m.helper(hostCall, HOST_CALL.sleep) : m.helper(sleep)),
    }),
  ];
}
