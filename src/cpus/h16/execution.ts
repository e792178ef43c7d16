import {
  type AccessSize,
  type BusTiming,
  type Datapath,
  type Routine,
  signAndZero,
  type Term,
  type Value,
  value,
} from '../../isa/public.ts';
import { BANK_REGISTERS, RING_BANKS } from './banks.ts';
import { busStall, refillStall, TABLE_BUS_STATES } from './prefetch.ts';
import { ADDRESS_MASK, BANKS, C, CBNR, N, R, SP, V, Z } from './registers.ts';

export type Bank = 'global' | 'current' | 'previous';

/** `step` is that of one item, which is all that LDM and STM keep after a fault. */
interface AutoUpdate {
  n: number;
  bank: Bank;
  step: number;
  actionsBefore: number;
}

const autoUpdates = new WeakMap<object, AutoUpdate[]>();

/** Those that an instruction's behaviour makes, in order. */
export const autoUpdatesOf = (behaviour: object): AutoUpdate[] => autoUpdates.get(behaviour) ?? [];

const BYTE_LANES = [0, 1, 2, 3];

/** The states of one access, by the low bits of its address. */
function accessStates({ width, states, waits }: BusTiming, size: AccessSize, lane: number): number {
  const transfers = width === 32 ? (lane % size === 0 ? 1 : 2) : Math.ceil(((lane & 1) + size) / 2);
  return transfers * (states + waits);
}

/** The datapath as one H16 instruction sees it: with register banks, a 24-bit bus and the cost of each access. */
export class Execution {
  /** Not 0 if the instruction has more elements to work through, and so runs again. */
  repeats = value(0);
  /** Some of these are negative, so they are summed before the datapath sees them. */
  private fixedCycles = 0;
  /** The bus cycles that the table assumes for data, and what the areas of that data have added to `fixedCycles`. */
  private dataCycles = 0;
  private areaStates = 0;
  private guard = value(1);
  /** Ring registers are written last, like all others, so that a faulting access changes none. */
  private readonly ringWrites = new Map<string, { cell: Value; content: Value }>();

  constructor(readonly m: Datapath) {}

  register(n: number, bank: Bank = 'global'): Value {
    if (bank === 'global') return this.m.get(R[n]);
    return this.ringWrites.get(bank + n)?.content ?? this.m.getCell(BANKS, this.ringCell(n, bank));
  }

  /** A byte or word keeps the register's upper bits. */
  setRegister(n: number, term: Term, size: AccessSize = 4, bank: Bank = 'global'): void {
    const content = size === 4 ? value(term) : this.register(n, bank).insert(0, size * 8, term);
    if (bank === 'global') {
      this.m.set(R[n], content);
      return;
    }
    const guarded = this.guard.known === 1 ? content : this.guard.select(content, this.register(n, bank));
    this.ringWrites.set(bank + n, { cell: this.ringCell(n, bank), content: guarded });
  }

  noteAutoUpdate(n: number, bank: Bank, step: number): void {
    autoUpdates.set(this.m, [...autoUpdatesOf(this.m), { n, bank, step, actionsBefore: this.m.actions.length }]);
  }

  load(address: Term, size: AccessSize): Value {
    return this.m.load(this.busAddress(address, size), size);
  }

  store(address: Term, size: AccessSize, term: Term): void {
    this.m.store(this.busAddress(address, size), size, term);
  }

  /** A byte takes up a word of the stack. */
  push(term: Term, size: AccessSize): void {
    const top = this.m.get(SP).sub(Math.max(size, 2));
    this.store(top, size, term);
    this.m.set(SP, top);
  }

  pop(size: AccessSize): Value {
    const top = this.m.get(SP);
    this.m.set(SP, top.add(Math.max(size, 2)));
    return this.load(top, size);
  }

  /** N and Z from a result, with V and C cleared. */
  setLogicFlags(size: AccessSize, result: Term): void {
    const { negative, zero } = signAndZero(size * 8, result);
    this.m.set(N, negative);
    this.m.set(Z, zero);
    this.m.set(V, 0);
    this.m.set(C, 0);
  }

  cycles(count: number): void {
    this.fixedCycles += count;
  }

  when(condition: Value, then: () => void, otherwise?: () => void): void {
    const { m, guard, fixedCycles } = this;
    const branch = (holds: Value, effect?: () => void) => {
      this.fixedCycles = 0;
      this.guard = guard.and(holds);
      if (effect) m.when(holds, effect);
      return this.fixedCycles;
    };
    const [ifSet, ifClear] = [branch(condition.ne(0), then), branch(condition.not(), otherwise)];
    const either = Math.min(ifSet, ifClear);
    m.cycles(condition.select(ifSet - either, ifClear - either));
    this.fixedCycles = fixedCycles + either;
    this.guard = guard;
  }

  /** Runs the instruction again, unless an interrupt comes first. Its base cycles are charged on the last run. */
  repeatIf(condition: Value, baseCycles: number): void {
    this.repeats = condition;
    this.when(
      condition,
      () => this.m.goTo(this.m.address),
      () => this.cycles(baseCycles),
    );
  }

  /** Runs a whole effect, if it is `allowed`. */
  run(effect: () => void, allowed: Term = 1): void {
    const { m } = this;
    m.when(allowed, () => {
      effect();
      for (const { cell, content } of this.ringWrites.values()) m.setCell(BANKS, cell, content);
    });
    m.cycles(this.fixedCycles);
  }

  /** Charges for fetching the instruction that has just been run, and for refresh. */
  waitForBus(emptiesQueue: boolean): void {
    const { m, dataCycles, repeats } = this;
    const stall = (isFetched: boolean) => busStall(m, m.fixedCycles - this.areaStates, dataCycles, isFetched);
    // A string instruction is fetched once, however often it runs.
    m.cycles(repeats.select(stall(false), stall(true)));
    if (emptiesQueue) m.cycles(refillStall(m, m.address, value(m.next)));
    const { jump } = m;
    if (jump && repeats.known === 0) m.when(jump.guard, () => m.cycles(refillStall(m, m.address, jump.target)));
  }

  private ringCell(n: number, bank: Bank): Value {
    const number = this.m.get(CBNR).sub(bank === 'previous' ? 1 : 0);
    return number
      .complement()
      .and(RING_BANKS - 1)
      .mul(BANK_REGISTERS)
      .add(n);
  }

  /** Charges for how an access differs from the aligned one without wait states that the cycle tables assume. */
  private busAddress(term: Term, size: AccessSize): Value {
    const { m } = this;
    const address = value(term).and(ADDRESS_MASK);
    const assumed = Math.ceil(size / 2) * TABLE_BUS_STATES;
    const correct = (states: number) => {
      this.cycles(states - assumed);
      if (this.guard.known === 1) this.areaStates += states - assumed;
    };
    this.dataCycles += Math.ceil(size / 2);
    const { known } = address;
    if (known !== undefined) {
      correct(m.busCost(known, (bus) => accessStates(bus, size, known & 3)).known as number);
      return address;
    }
    const costs = m.busTimings.flatMap((bus) => BYTE_LANES.map((lane) => accessStates(bus, size, lane)));
    const least = Math.min(...costs);
    const possibleBits = costs.reduce((bits, cost) => bits | (cost - least), 0);
    // One byte for each lane, so that an access looks up its area once.
    const byLane = m.busCost(address, (bus) =>
      BYTE_LANES.reduce((word, lane) => word | ((accessStates(bus, size, lane) - least) << (8 * lane)), 0),
    );
    correct(least);
    m.cycles((size === 1 ? byLane : byLane.shr(address.shl(3))).and(possibleBits));
    return address;
  }
}

/** An effect that helpers and hooks perform. */
export function routine(effect: (x: Execution, ...inputs: Value[]) => void): Routine {
  return (m, ...inputs) => {
    const x = new Execution(m);
    x.run(() => effect(x, ...inputs));
  };
}
