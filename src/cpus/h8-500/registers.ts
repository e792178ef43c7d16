import {
  type Datapath,
  flagsView,
  packFlags,
  pcView,
  type Register,
  type RegisterView,
  StateLayout,
  type Sum,
  signAndZero,
  type Term,
  unpackFlags,
  type Value,
  value,
  viewOf,
} from '../../isa/public.ts';
import type { Model } from './model.ts';

export const state = new StateLayout();

export const R = state.file('r', 8, 16);
export const [FP, SP] = [R[6], R[7]];

export const C = state.flag('C');
export const V = state.flag('V', { keptAs: 'sign' });
export const Z = state.flag('Z', { keptAs: 'zero' });
export const N = state.flag('N', { keptAs: 'sign' });
export const MASK = state.register('mask', 3, { gatesInterrupts: true });
export const T = state.flag('T', { usually: 0 });

export const BR = state.register('br', 8);
export const EP = state.register('ep', 8);
export const DP = state.register('dp', 8);
export const TP = state.register('tp', 8);
/** The page that each general register points into. CP is the top byte of the engine's PC. */
export const PAGE_OF = [DP, DP, DP, DP, EP, EP, TP, TP];

/** An address error has happened, and its exception is yet to be taken. */
export const ADDRESS_ERROR = state.flag('address error', { usually: 0 });

const gap = (bits: number) => new Array<undefined>(bits).fill(undefined);
const CCR = [C, V, Z, N];
const SR = [...CCR, ...gap(4), MASK, ...gap(6), T];

export interface ControlRegister {
  /** Writing it writes the flags. */
  readonly holdsFlags: boolean;
  read(m: Datapath): Value;
  write(m: Datapath, term: Term): void;
}

const status = (layout: (Register | undefined)[]): ControlRegister => ({
  holdsFlags: true,
  read: (m) => packFlags(m, layout),
  write: (m, term) => unpackFlags(m, layout, value(term)),
});

const plain = (register: Register): ControlRegister => ({
  holdsFlags: false,
  read: (m) => m.get(register),
  write: (m, term) => m.set(register, term),
});

export const STATUS = status(SR);

/** By their code in an instruction. */
export const CONTROL: Record<number, ControlRegister> = {
  0: STATUS,
  1: status(CCR),
  3: plain(BR),
  4: plain(EP),
  5: plain(DP),
  7: plain(TP),
};

export interface Size {
  readonly suffix: 'b' | 'w';
  readonly bits: number;
  readonly bytes: 1 | 2;
  /** The size bit of an encoding, by the manual's name for it. */
  readonly Sz: 0 | 1;
}

export const BYTE: Size = { suffix: 'b', bits: 8, bytes: 1, Sz: 0 };
export const WORD: Size = { suffix: 'w', bits: 16, bytes: 2, Sz: 1 };
export const SIZES = [BYTE, WORD];

export function readRegister(m: Datapath, { bits }: Size, code: number): Value {
  return m.get(R[code]).low(bits);
}

/** A byte goes into the low half, and leaves the high half alone. */
export function writeRegister(m: Datapath, { bits }: Size, code: number, term: Term): void {
  m.set(R[code], m.get(R[code]).insert(0, bits, term));
}

/** The flags of a move or a logical operation. */
export function setLogicFlags(m: Datapath, bits: number, result: Term): void {
  const { negative, zero } = signAndZero(bits, result);
  m.set(N, negative);
  m.set(Z, zero);
  m.set(V, 0);
}

/** The flags of a comparison with zero. */
export function setTestFlags(m: Datapath, bits: number, result: Term): void {
  setLogicFlags(m, bits, result);
  m.set(C, 0);
}

export function setSumFlags(m: Datapath, { negative, zero, overflow, carry, result }: Sum): Value {
  m.set(N, negative);
  m.set(Z, zero);
  m.set(V, overflow);
  m.set(C, carry);
  return result;
}

const codePageView: RegisterView = {
  name: 'cp',
  bits: 8,
  read: (core) => core.pc >>> 16,
  write(core, page) {
    core.pc = (page << 16) | (core.pc & 0xffff);
  },
};

export function registerViews({ addressBits }: Model): RegisterView[] {
  const pages = [DP, EP, TP, BR].map((register) => viewOf(register));
  return [
    ...R.map((register) => viewOf(register)),
    flagsView('sr', 16, SR),
    pcView(addressBits),
    codePageView,
    ...pages,
  ];
}
