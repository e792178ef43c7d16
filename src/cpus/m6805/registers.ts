import {
  type Core,
  type Datapath,
  type RegisterView,
  StateLayout,
  signAndZero,
  type Term,
  type Value,
  value,
  viewOf,
} from '../../isa/public.ts';
import type { Model } from './model.ts';

export const state = new StateLayout();
export const A = state.register('a', 8);
export const X = state.register('x', 8);
export const SP = state.register('sp', 8);
export const H = state.flag('H');
export const I = state.flag('I', { gatesInterrupts: true });
export const N = state.flag('N', { keptAs: 'sign' });
export const Z = state.flag('Z', { keptAs: 'zero' });
export const C = state.flag('C');
/** The INT pin is low. The board keeps this up, for BIL and BIH. */
export const INT_LOW = state.flag('INT low');
/** The registers are on the stack already, so the next interrupt does not put them there. */
export const HALTED = state.flag('halted');

/** The condition code register, from bit 0. */
const FLAGS = [C, Z, N, I, H];

export function setSignAndZero(m: Datapath, result: Term): void {
  const { negative, zero } = signAndZero(8, result);
  m.set(N, negative);
  m.set(Z, zero);
}

const stackPage = ({ stack }: Model) => stack.top & -(2 ** stack.bits);
const inStack = (model: Model, address: Value) => address.low(model.stack.bits).or(stackPage(model));

function push(m: Datapath, model: Model, ...bytes: Term[]): void {
  const top = m.get(SP);
  for (const [depth, byte] of bytes.entries()) m.store(inStack(model, top.sub(depth)), 1, byte);
  m.set(SP, inStack(model, top.sub(bytes.length)));
}

function pull(m: Datapath, model: Model, count: number): Value[] {
  const top = m.get(SP);
  m.set(SP, inStack(model, top.add(count)));
  return Array.from({ length: count }, (_, depth) => m.load(inStack(model, top.add(depth + 1)), 1));
}

/** The spare bits of the high byte are stacked as ones. */
export function pushAddress(m: Datapath, model: Model, address: Term): void {
  push(
    m,
    model,
    address,
    value(address)
      .shr(8)
      .or((0xff << (model.addressBits - 8)) & 0xff),
  );
}

export function pullAddress(m: Datapath, model: Model): Value {
  const [high, low] = pull(m, model, 2);
  return high.shl(8).or(low).low(model.addressBits);
}

export function pushRegisters(m: Datapath, model: Model, returnAddress: Term): void {
  const cc = FLAGS.reduce((bits, flag, bit) => bits.or(m.get(flag).shl(bit)), value(0xe0));
  pushAddress(m, model, returnAddress);
  push(m, model, m.get(X), m.get(A), cc);
}

/** Gives the address to return to. */
export function pullRegisters(m: Datapath, model: Model): Value {
  const [cc, a, x] = pull(m, model, 3);
  for (const [bit, flag] of FLAGS.entries()) m.set(flag, cc.bit(bit));
  m.set(A, a);
  m.set(X, x);
  return pullAddress(m, model);
}

export const registerViews = (model: Model): RegisterView[] => [
  viewOf(A),
  viewOf(X),
  {
    name: 'sp',
    bits: 16,
    read: (core) => core.get(SP) | stackPage(model),
    write: (core, address) => core.set(SP, (address & model.stack.top) | stackPage(model)),
  },
  {
    name: 'pc',
    bits: 16,
    read: (core) => core.pc,
    write(core: Core, address: number) {
      core.pc = address;
    },
  },
  {
    name: 'cc',
    bits: 8,
    flags: FLAGS.map(({ name }) => name),
    read: (core) => FLAGS.reduce((bits, flag, bit) => bits | (core.get(flag) << bit), 0),
    write(core, bits) {
      for (const [bit, flag] of FLAGS.entries()) core.set(flag, (bits >> bit) & 1);
    },
  },
];
