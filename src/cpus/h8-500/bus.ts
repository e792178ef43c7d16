// States are the manual's figure for on-chip memory, an adjustment for parity, and penalties for slower areas.
import { type BusTiming, type Datapath, type Register, type Term, type Value, value } from '../../isa/public.ts';
import type { Model } from './model.ts';
import { ADDRESS_ERROR, SP, TP } from './registers.ts';

/** Somewhere that holds an operand. */
export interface Location {
  read(): Value;
  write(term: Term): void;
}

const ON_CHIP_STATES = 2;
const isWide = ({ width }: BusTiming) => width >= 16;
const bytePenalty = ({ states, waits }: BusTiming) => states + waits - ON_CHIP_STATES;
const wordPenalty = (bus: BusTiming) => (isWide(bus) ? bytePenalty(bus) : 2 * bytePenalty(bus) + ON_CHIP_STATES);

/** What fetching costs beyond on-chip memory. `bytes` is the manual's J + K. */
function fetchPenalty(m: Datapath, bytes: number): Value {
  return m.busCost(m.start, (bus) => (isWide(bus) ? (bytes >> 1) * bytePenalty(bus) : bytes * (bytePenalty(bus) + 1)));
}

const lengths = new WeakMap<Datapath, number>();

export function fetchInstruction(m: Datapath, length: number): void {
  lengths.set(m, length);
  m.cycles(fetchPenalty(m, length));
}

/** For an instruction that fetches another number of bytes than its own length. */
export function fetchInAll(m: Datapath, bytes: number): void {
  m.cycles(fetchPenalty(m, bytes).sub(fetchPenalty(m, lengths.get(m) ?? 0)));
}

export function fetchesWords(m: Datapath): Value {
  return m.busCost(m.start, (bus) => Number(isWide(bus)));
}

/** States that depend on an address's parity count only where code is fetched a word at a time. */
export function adjustForParity(m: Datapath, states: Term): void {
  m.cycles(fetchesWords(m).mul(states));
}

/** Counts what a jump costs beyond its basic states, and gives its target back. */
export function arrive(m: Datapath, target: Term, fetchedBytes: number): Term {
  fetchInAll(m, fetchedBytes);
  adjustForParity(m, value(target).and(1));
  return target;
}

/** An offset wraps, and never carries into the page. */
export function paged(m: Datapath, { hasPages }: Model, page: Register, offset: Term): Value {
  return value(offset)
    .low(16)
    .or(hasPages ? m.get(page).shl(16) : 0);
}

/** A word at an odd address is an address error. The instruction goes on with the word that holds that address. */
export function memoryAt(m: Datapath, effective: Value, bytes: 1 | 2, isTimed = true): Location {
  const address = effective.and(-bytes);
  if (bytes === 2) m.set(ADDRESS_ERROR, m.get(ADDRESS_ERROR).or(effective.and(1)));
  const pay = () => m.cycles(isTimed ? m.busCost(address, bytes === 1 ? bytePenalty : wordPenalty) : 0);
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

/** Words on the stack. They all have SP's parity, so it is looked at once. */
function stackAt(m: Datapath, model: Model, step: number): (offset: number) => Location {
  const top = m.get(SP);
  m.set(ADDRESS_ERROR, m.get(ADDRESS_ERROR).or(top.and(1)));
  m.set(SP, top.add(step));
  return (offset) => memoryAt(m, paged(m, model, TP, top.add(offset).and(-2)), 2);
}

/** Pushes words, the first of them first. */
export function push(m: Datapath, model: Model, ...words: Term[]): void {
  const at = stackAt(m, model, -2 * words.length);
  for (const [index, word] of words.entries()) at(-2 - 2 * index).write(word);
}

export function pop(m: Datapath, model: Model, count = 1): Value[] {
  const at = stackAt(m, model, 2 * count);
  return Array.from({ length: count }, (_, index) => at(2 * index).read());
}

/** A code address from a word for its page, if there is one, and a word for its offset. */
export function joinAddress([first, second]: Value[]): Value {
  return second ? first.low(8).shl(16).or(second) : first;
}
