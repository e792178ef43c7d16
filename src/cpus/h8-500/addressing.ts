// The general format starts with its effective address: a byte for the mode and size, and up to two more
// (sections 1.3.4 and 1.3.5).
import {
  type Datapath,
  type Mode,
  type ModeTable,
  mode,
  modes,
  type Term,
  type Value,
  value,
} from '../../isa/public.ts';
import { adjustForParity, type Location, memoryAt, paged } from './bus.ts';
import type { Model } from './model.ts';
import { absolute8, absolute16, displacements, immediate, register } from './operands.ts';
import { BR, BYTE, DP, PAGE_OF, R, readRegister, type Size, SP, WORD, writeRegister } from './registers.ts';

/** The columns of the manual's tables of states. @(d:16,Rn), @Rn+ and @aa:16 take one more than `memory`. */
export type States = readonly [register: number, memory: number, immediate?: number];

export interface Source {
  readonly column: 0 | 1 | 2;
  /** 1 if the instruction starts at the parity that costs this mode more. */
  readonly isOutOfStep: Term;
  read(): Value;
}

export type Destination = Source & Location;

export function charge(m: Datapath, { column, isOutOfStep }: Source, states: States): void {
  m.cycles(states[column] ?? 0);
  adjustForParity(m, isOutOfStep);
}

const [EVEN, ODD] = [0, 1];

function inMemory(m: Datapath, location: Location, slowParity: number): Destination {
  return { ...location, column: 1, isOutOfStep: m.start.and(1).xor(1 - slowParity) };
}

/** An operand's size, and whether the area that it lies in adds to the states. */
type Access = Size & { readonly isTimed?: boolean };

export function atShortAddress(m: Datapath, { bytes, isTimed }: Access, low: Term): Destination {
  return inMemory(m, memoryAt(m, m.get(BR).shl(8).or(low), bytes, isTimed), ODD);
}

export function atDisplacement(
  m: Datapath,
  model: Model,
  { bytes, isTimed }: Access,
  code: number,
  displacement: Term,
  slowParity = ODD,
): Destination {
  const address = paged(m, model, PAGE_OF[code], m.get(R[code]).add(displacement));
  return inMemory(m, memoryAt(m, address, bytes, isTimed), slowParity);
}

/** The stack moves only words. A byte is the low half of one, whose high half is undetermined and gets 0. */
function stepping(m: Datapath, model: Model, size: Access, code: number, direction: 1 | -1): Destination {
  const bytes = R[code] === SP ? 2 : size.bytes;
  const before = m.get(R[code]);
  const after = before.add(direction * bytes);
  m.set(R[code], after);
  const address = paged(m, model, PAGE_OF[code], direction > 0 ? before : after);
  const { read, write } = memoryAt(m, address, bytes, size.isTimed);
  const narrowed = { read: () => read().low(size.bits), write: (term: Term) => write(value(term).low(size.bits)) };
  return inMemory(m, narrowed, EVEN);
}

function memoryModes(model: Model, size: Access): Mode<Destination>[] {
  const { Sz } = size;
  const n = register;
  const [short, long] = displacements(model);
  const indexed = ['@({d},{n})', '@(#{d},{n})'];
  return [
    mode({
      syntax: '@{n}',
      bits: `1101 ${Sz}nnn`,
      operands: { n },
      bind: (m, { n }) => atDisplacement(m, model, size, n, 0, EVEN),
    }),
    mode({
      syntax: '@-{n}',
      bits: `1011 ${Sz}nnn`,
      operands: { n },
      bind: (m, { n }) => stepping(m, model, size, n, -1),
    }),
    mode({
      syntax: '@{n}+',
      bits: `1100 ${Sz}nnn`,
      operands: { n },
      cycles: 1,
      bind: (m, { n }) => stepping(m, model, size, n, 1),
    }),
    mode({
      syntax: indexed,
      bits: `1110 ${Sz}nnn d:8`,
      operands: { d: short, n },
      bind: (m, { d, n }) => atDisplacement(m, model, size, n, d),
    }),
    mode({
      syntax: indexed,
      bits: `1111 ${Sz}nnn d:16`,
      operands: { d: long, n },
      cycles: 1,
      bind: (m, { d, n }) => atDisplacement(m, model, size, n, d, EVEN),
    }),
    mode({
      syntax: '@{a}',
      bits: `0000 ${Sz}101 a:8`,
      operands: { a: absolute8 },
      bind: (m, { a }) => atShortAddress(m, size, a),
    }),
    mode({
      syntax: '@{a}',
      bits: `0001 ${Sz}101 a:16`,
      operands: { a: absolute16(model) },
      cycles: 1,
      bind: (m, { a }) => inMemory(m, memoryAt(m, paged(m, model, DP, a), size.bytes, size.isTimed), EVEN),
    }),
  ];
}

/** The effective addresses of one size. */
export interface Addressing {
  readonly size: Size;
  readonly memory: ModeTable<Destination>;
  /** A register or memory. */
  readonly destination: ModeTable<Destination>;
  /** A register, memory or an immediate. */
  readonly source: ModeTable<Source>;
}

function addressingOf(model: Model, size: Size): Addressing {
  const memory = memoryModes(model, size);
  const direct = mode({
    syntax: '{r}',
    bits: `1010 ${size.Sz}rrr`,
    operands: { r: register },
    bind: (m, { r }): Destination => ({
      column: 0,
      isOutOfStep: 0,
      read: () => readRegister(m, size, r),
      write: (term) => writeRegister(m, size, r, term),
    }),
  });
  const constant = mode({
    syntax: '#{i}',
    bits: `0000 ${size.Sz}100 i:${size.bits}`,
    operands: { i: immediate(size) },
    bind: (_, { i }): Source => ({ column: 2, isOutOfStep: 0, read: () => value(i) }),
  });
  return {
    size,
    memory: modes(...memory),
    destination: modes(direct, ...memory),
    source: modes<Source>(direct, constant, ...memory),
  };
}

/** A model with its effective addresses. */
export interface Architecture extends Model {
  readonly byte: Addressing;
  readonly word: Addressing;
  readonly sizes: readonly Addressing[];
  /** Bytes that are timed by the E clock, wherever they lie. */
  readonly peripheral: ModeTable<Destination>;
}

export function architectureOf(model: Model): Architecture {
  const [byte, word] = [BYTE, WORD].map((size) => addressingOf(model, size));
  const peripheral = modes(...memoryModes(model, { ...BYTE, isTimed: false }));
  return { ...model, byte, word, sizes: [byte, word], peripheral };
}
