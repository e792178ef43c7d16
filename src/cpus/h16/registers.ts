import {
  type Datapath,
  type Flags,
  packFlags,
  StateLayout,
  type StatusLayout,
  type Term,
  unpackFlags,
  type Value,
} from '../../isa/public.ts';

export const state = new StateLayout();

/** The selected global bank. R15 is the stack pointer in use: SSP in supervisor mode, otherwise USP. */
export const R = state.file('r', 16, 32);
export const SP = R[15];
export const IDLE_SP = state.register('idle sp', 32);

export const C = state.flag('C');
export const V = state.flag('V', { keptAs: 'sign' });
export const Z = state.flag('Z', { keptAs: 'zero' });
export const N = state.flag('N', { keptAs: 'sign' });
export const CX = state.flag('CX');
export const INTERRUPT_MASK = state.register('I', 3, { gatesInterrupts: true });
export const IF = state.flag('IF');
export const S = state.flag('S');
export const T = state.flag('T', { usually: 0 });

export const VBNR = state.register('vbnr', 8);
export const CBNR = state.register('cbnr', 32);
export const BSP = state.register('bsp', 32);
export const BMR = state.register('bmr', 8);
export const GBNR = state.register('gbnr', 8);
export const EBR = state.register('ebr', 32);
export const RBR = state.register('rbr', 32);
export const IBR = state.register('ibr', 32);

/** The banks, as the long words of the on-chip RAM. Those of the selected global bank are stale: `R` has them. */
export const BANKS = state.cells('banks', 256);

export const BMR_BITS = {
  RAME: 0x80,
  BPM: 0x40,
  RAMALV: 0x20,
  BMD: 0x10,
  SSTOP: 0x08,
  BRTE: 0x04,
  SLCT: 0x03,
} as const;

/** The bus has 24 address lines. */
export const ADDRESS_MASK = 0xffffff;

/** What the processor tells its board. */
export const SIGNAL = {
  /** BMR, RBR or IBR was written. */
  memoryMap: 'memory map',
  userMode: 'user mode',
  systemStop: 'system stop',
  /** The processor has stopped, and no interrupt may wake it. */
  doubleBusError: 'double bus error',
  resetOutput: 'reset output',
} as const;

const CCR_LAYOUT = [C, V, Z, N, CX];
export const SR_LAYOUT: StatusLayout = Object.assign([...CCR_LAYOUT], { 8: INTERRUPT_MASK, 12: IF, 13: S, 15: T });

export function flags(m: Datapath): Flags {
  return { negative: m.get(N), zero: m.get(Z), overflow: m.get(V), carry: m.get(C) };
}

export const readCcr = (m: Datapath) => packFlags(m, CCR_LAYOUT);
export const writeCcr = (m: Datapath, word: Value) => unpackFlags(m, CCR_LAYOUT, word);
export const readSr = (m: Datapath) => packFlags(m, SR_LAYOUT);

export function writeSr(m: Datapath, word: Value): void {
  writeCcr(m, word);
  m.set(INTERRUPT_MASK, word.field(8, 3));
  m.set(IF, word.bit(12));
  m.set(T, word.bit(15));
  setSupervisor(m, word.bit(13));
}

export function setSupervisor(m: Datapath, isSupervisor: Term): void {
  const [active, idle, was] = [m.get(SP), m.get(IDLE_SP), m.get(S)];
  const changes = was.xor(isSupervisor);
  m.set(SP, changes.select(idle, active));
  m.set(IDLE_SP, changes.select(active, idle));
  m.set(S, isSupervisor);
  m.when(changes.and(was), () => m.helper((core) => core.signal(SIGNAL.userMode)));
}
