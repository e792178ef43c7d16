import {
  CONDITIONS,
  type Core,
  type Datapath,
  type Flags,
  names,
  type Register,
  type RegisterView,
  registers,
  StateLayout,
  type Term,
  type Value,
  value,
  viewOf,
} from '../../isa/public.ts';

export const state = new StateLayout();

export const R = state.file('r', 15, 32);
export const SP_CODE = 14;
export const PC_CODE = 15;

export const C = state.flag('C');
export const V = state.flag('V', { keptAs: 'sign' });
export const Z = state.flag('Z', { keptAs: 'zero' });
export const N = state.flag('N', { keptAs: 'sign' });
export const X = state.flag('X', { usually: 0 });
export const I = state.flag('I', { gatesInterrupts: true });
export const B = state.flag('B', { usually: 0 });
export const M = state.flag('M', { gatesInterrupts: true });
export const U = state.flag('U');
export const P = state.flag('P');
export const F = state.flag('F');
/** By their bit in CCR. */
export const FLAGS = [C, V, Z, N, X, I, B, M, U, P, F];

export const MOF = state.register('mof', 32);
export const IBR = state.register('ibr', 32);
export const IRP = state.register('irp', 32);
export const SRP = state.register('srp', 32);
export const BAR = state.register('bar', 32);
export const BRP = state.register('brp', 32);
export const USP = state.register('usp', 32);

export const USER_MODE = state.flag('user mode');
/** The supervisor's stack pointer, while in user mode. */
export const SSP = state.register('ssp', 32);
/** This is the delay slot of RETI or RETB. */
export const RETURNING = state.flag('returning', { usually: 0 });
/** The hardware breakpoint was hit, and waits for a lock-out to end. */
export const BREAK_PENDING = state.flag('break pending', { usually: 0 });
/** What the last bus fault left for SBFS to store. */
export const STATUS_RECORD = state.file('status', 4, 32);

const PRIVILEGED = [I, B, M, IBR, BAR];

/** In user mode, a write to a privileged register or flag is dropped. */
export function setSpecial(m: Datapath, register: Register, term: Term): void {
  const isDropped = !m.isHosted && PRIVILEGED.includes(register) ? m.get(USER_MODE) : value(0);
  m.when(isDropped.not(), () => m.set(register, term));
}

const GENERAL_NAMES = [...R.slice(0, SP_CODE).map(({ name }) => name), 'sp|r14', 'pc|r15'];
export const general = registers(4, GENERAL_NAMES);
export const generalButPc = registers(4, GENERAL_NAMES.slice(0, PC_CODE));

/** PC reads as the address after the instruction, or as the one `into` bytes from its start. */
export function read(m: Datapath, code: number, into?: number): Value {
  if (code !== PC_CODE) return m.get(R[code]);
  return into === undefined ? m.end : m.start.add(into);
}

/** Writes the low `bits` of a register. A write to PC is a jump. */
export function write(m: Datapath, code: number, term: Term, bits = 32): void {
  const whole = read(m, code).insert(0, bits, term);
  if (code === PC_CODE) m.goTo(whole.and(~1));
  else m.set(R[code], whole);
}

export function setFlags(
  m: Datapath,
  { negative, zero, overflow, carry }: Pick<Flags, 'negative' | 'zero'> & Partial<Flags>,
): void {
  m.set(N, negative);
  // While X is set, Z can only clear, so that it tells whether every word of a longer result was zero.
  m.set(Z, m.get(X).select(zero.and(m.get(Z)), zero));
  m.set(V, overflow ?? 0);
  m.set(C, carry ?? 0);
}

const CONDITION_NAMES = [
  'cc',
  'cs',
  'ne',
  'eq',
  'vc',
  'vs',
  'pl',
  'mi',
  'ls',
  'hi',
  'ge',
  'lt',
  'gt',
  'le',
  'always',
] as const;
export const condition = names(4, ['cc|hs', 'cs|lo', ...CONDITION_NAMES.slice(2, 14), 'a', 'wf']);

export function holds(m: Datapath, code: number): Value {
  if (code === CONDITION_NAMES.length) return m.get(P);
  return CONDITIONS[CONDITION_NAMES[code]]({ negative: m.get(N), zero: m.get(Z), overflow: m.get(V), carry: m.get(C) });
}

export interface SpecialRegister {
  name: string;
  bytes: 1 | 2 | 4;
  read(m: Datapath): Term;
  write(m: Datapath, data: Value): void;
}

export const VERSION = 10;

function constant(name: string, bytes: 1 | 2 | 4, number: number): SpecialRegister {
  return { name, bytes, read: () => number, write: () => {} };
}

function plain(register: Register, implemented = -1): SpecialRegister {
  return {
    name: register.name,
    bytes: 4,
    read: (m) => m.get(register),
    write: (m, data) => setSpecial(m, register, data.and(implemented)),
  };
}

function conditionCodes(name: string, bytes: 2 | 4): SpecialRegister {
  return {
    name,
    bytes,
    read: (m) => FLAGS.reduce((word, flag, bit) => word.or(m.get(flag).shl(bit)), value(0)),
    write(m, data) {
      for (const [bit, flag] of FLAGS.entries()) if (flag !== M && flag !== X) setSpecial(m, flag, data.bit(bit));
    },
  };
}

/** In user mode it is SP itself. */
const userStack: SpecialRegister = {
  ...plain(USP),
  read: (m) => m.get(USER_MODE).select(m.get(R[SP_CODE]), m.get(USP)),
  write(m, data) {
    m.set(USP, data);
    m.when(m.get(USER_MODE), () => m.set(R[SP_CODE], data));
  },
};

/** By their number. */
export const SPECIAL: Record<number, SpecialRegister> = {
  0: constant('p0', 1, 0),
  1: constant('vr', 1, VERSION),
  4: constant('p4', 2, 0),
  5: conditionCodes('ccr', 2),
  7: plain(MOF),
  8: constant('p8', 4, 0),
  9: plain(IBR, 0xffff0000),
  10: plain(IRP),
  11: plain(SRP),
  12: plain(BAR),
  13: conditionCodes('dccr', 4),
  14: plain(BRP),
  15: userStack,
};

export function specialOfSize(bytes: number) {
  const spelling = (code: number) => (SPECIAL[code]?.bytes === bytes ? `${SPECIAL[code].name}|p${code}` : undefined);
  return registers(
    4,
    Array.from({ length: 16 }, (_, code) => spelling(code)),
  );
}

const userStackOf = (core: Core) => (core.get(USER_MODE) ? R[SP_CODE] : USP);

export const registerViews: RegisterView[] = [
  ...R.map((register, code) => viewOf(register, general.names[code])),
  {
    name: 'pc',
    bits: 32,
    read: (core) => core.pc,
    write(core, address) {
      core.pc = address;
    },
  },
  {
    name: 'dccr',
    bits: 32,
    flags: FLAGS.map(({ name }) => name),
    read: (core) => FLAGS.reduce((word, flag, bit) => word | (core.get(flag) << bit), 0),
    write(core: Core, word) {
      for (const [bit, flag] of FLAGS.entries()) core.set(flag, (word >> bit) & 1);
    },
  },
  ...[SRP, MOF, IBR, IRP, BAR, BRP].map((register) => viewOf(register)),
  {
    name: 'usp',
    bits: 32,
    read: (core) => core.get(userStackOf(core)),
    write: (core, address) => core.set(userStackOf(core), address),
  },
];
