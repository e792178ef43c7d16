import type { Part } from '../../../engine/machine.ts';
import type { ClockEvent } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import type { Services } from '../../core/services.ts';
import { clearSeen, forceClear, noteRead } from './flags.ts';

/** Events, which are also the low bits of a counter's flags. */
export const MATCH_A = 1;
export const MATCH_B = 2;
export const OVERFLOW = 4;

export interface CounterOwner {
  /** Some events happened. Only those that `refresh` asked for are told on their own cycle. */
  happened(events: number): void;
  /** Brings interrupt lines into line with the flags, and gives the events that must be told on time. */
  refresh(): number;
}

function initialState(max: number, now: number) {
  return {
    /** The count at the cycle `syncedAt`. */
    count: 0,
    syncedAt: now,
    /** Cycles in a tick; 0 while it is stopped or counts edges. */
    divider: 0,
    max,
    a: max,
    b: max,
    /** The match that clears it, if any. */
    clearOn: 0,
    /** The events that can happen: a register that captures does not compare. */
    active: MATCH_A | MATCH_B | OVERFLOW,
    flags: 0,
    seen: 0,
  };
}

export type CounterState = ReturnType<typeof initialState>;

/**
 * The up-counter with two comparators that is in every H8 timer. It works out its count when asked, so it costs nothing
 * while nobody looks. A match happens on the tick that leaves the compare value, and prescalers run freely from power-up.
 */
export class Counter implements Part {
  state: CounterState;
  private readonly nextEvent: ClockEvent;

  constructor(
    private readonly context: Services,
    name: string,
    private readonly max: number,
    private readonly owner: CounterOwner,
  ) {
    this.state = initialState(max, 0);
    this.nextEvent = context.event(`counter ${name}`, () => this.change());
    context.keep(`counter ${name}`, this);
  }

  get count(): number {
    return this.countAfter(this.pendingTicks);
  }

  get flags(): number {
    return this.state.flags | this.eventsIn(this.pendingTicks);
  }

  /** The cycle at which `count` may next change. */
  get nextTick(): number {
    const { divider } = this.state;
    return divider === 0 ? Infinity : (Math.floor(this.context.now / divider) + 1) * divider;
  }

  /** The cycle at which the next flag sets itself. */
  get nextFlag(): number {
    return this.cycleOfFirst(~this.flags);
  }

  reset(): void {
    this.state = initialState(this.max, this.context.now);
  }

  /** Catches up with the clock, lets `mutate` change the state, and schedules the next event that matters. */
  change(mutate?: (state: CounterState) => void): void {
    this.sync();
    mutate?.(this.state);
    const due = this.cycleOfFirst(this.owner.refresh());
    if (due !== this.nextEvent.at) this.nextEvent.set(due);
  }

  /** One tick from an external clock or another timer. */
  tick(): void {
    this.change(() => this.advance(1));
  }

  /** The program reads the flags in `visible`. */
  readFlags(visible = -1): void {
    if (this.flags !== this.state.flags) this.change();
    noteRead(this.state, visible);
  }

  clearFlags(zeros: number): void {
    this.change((state) => clearSeen(state, zeros));
  }

  /** Clears flags whether or not the program has read them. */
  forceClear(flags: number): void {
    this.change((state) => forceClear(state, flags));
  }

  /** Makes a transfer that answers one of these lines clear the flag with the same number. */
  clearOnTransfer(lines: readonly InterruptLine[]): void {
    for (const [bit, line] of lines.entries()) this.context.transfers.onServed(line, () => this.forceClear(1 << bit));
  }

  /** When the first of some events happens, counting from `syncedAt`. */
  private cycleOfFirst(events: number): number {
    const { divider, syncedAt } = this.state;
    let ticks = Infinity;
    for (let event = MATCH_A; event <= OVERFLOW; event <<= 1)
      if (events & event) ticks = Math.min(ticks, this.ticksUntil(event));
    return divider === 0 ? Infinity : (Math.floor(syncedAt / divider) + ticks) * divider;
  }

  private get pendingTicks(): number {
    const { divider, syncedAt } = this.state;
    return divider === 0 ? 0 : Math.max(Math.floor(this.context.now / divider) - Math.floor(syncedAt / divider), 0);
  }

  /** The highest count of its usual round. */
  private get top(): number {
    const { clearOn, active, a, b, max } = this.state;
    return clearOn & active & MATCH_A ? a : clearOn & active & MATCH_B ? b : max;
  }

  /** Catches up with the clock. A `change` must follow. */
  sync(): void {
    const ticks = this.pendingTicks;
    this.state.syncedAt = Math.max(this.context.now, this.state.syncedAt);
    if (ticks > 0) this.advance(ticks);
  }

  private advance(ticks: number): void {
    const events = this.eventsIn(ticks);
    this.state.count = this.countAfter(ticks);
    this.state.flags |= events;
    if (events !== 0) this.owner.happened(events);
  }

  private countAfter(ticks: number): number {
    const { count, max } = this.state;
    const { top } = this;
    if (count <= top) return (count + ticks) % (top + 1);
    // Having missed its clearing match, it first runs on to the overflow.
    return count + ticks <= max ? count + ticks : (count + ticks - max - 1) % (top + 1);
  }

  private eventsIn(ticks: number): number {
    let events = 0;
    if (ticks > 0)
      for (let event = MATCH_A; event <= OVERFLOW; event <<= 1) if (this.ticksUntil(event) <= ticks) events |= event;
    return events;
  }

  private ticksUntil(event: number): number {
    const { count, a, b, max, active } = this.state;
    const { top } = this;
    const target = event === MATCH_A ? a : event === MATCH_B ? b : max;
    if (!(active & event) || (target > top && (count <= top || target < count))) return Infinity;
    return target >= count ? target - count + 1 : (count <= top ? top : max) - count + target + 2;
  }
}

/** The level of a compare output after a match. Actions are 0 to keep, 1 for low, 2 for high and 3 to toggle. */
export function outputAfter(level: number, action: number): number {
  return action === 0 ? level : action === 3 ? level ^ 1 : action - 1;
}

/** Whether a change to `level` is among `edges`: 1 for rising, 2 for falling, 3 for both. */
export function isEdge(edges: number, level: number): boolean {
  return (edges & (level ? 1 : 2)) !== 0;
}
