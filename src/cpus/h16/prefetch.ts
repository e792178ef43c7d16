// What fetching and DRAM refresh add to appendix C, whose figures hold for a bus of 3 states with nothing else on it.
import type { BusTiming, Datapath, Term, Value } from '../../isa/public.ts';

/** Appendix C counts on 16-bit bus cycles of this many states. */
export const TABLE_BUS_STATES = 3;

export interface H16Timing extends BusTiming {
  /** The states that refresh takes for each state of other bus cycles. Without a `load`, fetches cost nothing. */
  refresh?: { load?: number };
}

/** The states beyond the table's that some fetches and data cycles take. Data's own wait states are counted apart. */
function delay({ waits, refresh }: H16Timing, fetches: number, dataCycles = 0): number {
  if (refresh?.load === undefined) return 0;
  return fetches * waits + (fetches + dataCycles) * (TABLE_BUS_STATES + waits) * refresh.load;
}

/** Rounds up at a share of addresses that equals the fraction, so that a slow refresh does not vanish. */
const roundAt = (address: number, states: number) => Math.floor(states + ((address * Math.SQRT2) % 1));

/**
 * How long the instruction waits for the bus. The queue fills in the states that the table leaves the bus idle, so
 * those hide as much of the delay. A word is charged to the instruction that holds its first byte.
 */
export function busStall(m: Datapath, tableStates: number, dataCycles: number, isFetched: boolean): Value {
  const { address, next } = m;
  const fetches = isFetched ? (((next + 1) >> 1) - ((address + 1) >> 1)) & 0xff : 0;
  const idleStates = Math.max(0, tableStates - TABLE_BUS_STATES * (fetches + dataCycles));
  return m.busCost(address, (bus) => Math.max(0, roundAt(address, delay(bus, fetches, dataCycles)) - idleStates));
}

/** Emptying the queue wastes the fetch that is under way, and an odd target needs a cycle for its first byte. */
export function refillStall(m: Datapath, codeArea: Term, target: Value): Value {
  const states = (fetches: number) => m.busCost(codeArea, (bus) => Math.round(delay(bus, fetches)));
  const [even, odd] = [states(1), states(2)];
  return odd.known === 0 ? odd : target.bit(0).select(odd, even);
}
