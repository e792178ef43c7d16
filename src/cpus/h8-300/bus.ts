// An instruction's states are the cost of each access, by the area that it addresses, plus its internal operations.
// Those are the `cycles` of forms and modes.
import {
  type AccessSize,
  type BusTiming,
  type Datapath,
  lowMask,
  type Term,
  type Value,
  value,
} from '../../isa/public.ts';
import type { Model } from './model.ts';

/** Somewhere that holds an operand. */
export interface Location {
  read(): Value;
  write(term: Term): void;
}

const byteCost = ({ states, waits }: BusTiming) => states + waits;
const wordCost = (bus: BusTiming) => byteCost(bus) * (bus.width < 16 ? 2 : 1);
const COSTS = { 1: byteCost, 2: wordCost, 4: (bus: BusTiming) => 2 * wordCost(bus) };

/** Bits above the address bus are dropped, and so is bit 0 for anything but a byte. */
export function busAddress({ addressBits }: Model, address: Term, bytes: AccessSize = 2): Value {
  return value(address).and(lowMask(addressBits) & (bytes === 1 ? -1 : -2));
}

export function memoryAt(m: Datapath, model: Model, effective: Term, bytes: AccessSize): Location {
  const address = busAddress(model, effective, bytes);
  const pay = () => m.cycles(m.busCost(address, COSTS[bytes]));
  return {
    read() {
      pay();
      return m.load(address, bytes);
    },
    write(term) {
      pay();
      m.store(address, bytes, term);
    },
  };
}

export function fetchCost(m: Datapath, model: Model, address: Term): Value {
  return m.busCost(busAddress(model, address), wordCost);
}

/** An instruction's first word was prefetched. It fetches its other words, and the first of the next instruction. */
export function prefetch(m: Datapath, model: Model, length: number): void {
  for (let offset = 2; offset <= length; offset += 2) m.cycles(fetchCost(m, model, m.start.add(offset)));
}

/** A branch fetches at its target, taken or not. One of two words does so in place of fetching the next instruction. */
export function fetchTarget(m: Datapath, model: Model, address: Term): Value {
  m.cycles(fetchCost(m, model, address));
  m.when(m.end.sub(m.start).low(16).eq(4), () => m.cycles(fetchCost(m, model, m.end).negate()));
  return busAddress(model, address);
}
