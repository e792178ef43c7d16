import type { Machine } from '../engine/machine.ts';
import { MARK } from '../engine/memory.ts';
import type { Stop } from '../engine/stop.ts';
import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';
import { peekByte, storageOf } from './inspect.ts';

export interface SourcePlace {
  file: string;
  line: number;
}

export interface Breakpoint {
  readonly id: number;
  readonly kind: 'break';
  /** The first of `addresses`. */
  readonly address: number;
  /** Code addresses. A line or a function has several if the compiler made copies of it. */
  readonly addresses: readonly number[];
  readonly condition?: string;
  /** The line on which it was set in an editor. Its code may lie further down. */
  readonly place?: SourcePlace;
}

export interface Watchpoint {
  readonly id: number;
  readonly kind: 'read' | 'write' | 'access';
  /** A byte address. */
  readonly address: number;
  readonly size: number;
  readonly condition?: string;
}

export type Trap = Breakpoint | Watchpoint;

/** A trap stops the run only where this holds. Without `text` it is the debugger's own. */
export interface Condition {
  text?: string;
  holds(): boolean;
}

export const MAX_WATCHED_BYTES = 1024 * 1024;
const WIDEST_ACCESS = 4;
const MARKS = { read: MARK.watchRead, write: MARK.watchWrite, access: MARK.watchRead | MARK.watchWrite };

/** Breakpoints and watchpoints. They change no byte of the program, and no cycle of its run. */
export class Traps {
  private traps: Trap[] = [];
  private readonly conditions = new WeakMap<Trap, () => boolean>();
  /** Where each watched byte lay in storage when the watchpoint was set; -1 for a device's register. */
  private readonly storage = new WeakMap<Trap, readonly number[]>();
  private lastId = 0;
  private isArmed = true;

  constructor(private readonly machine: Machine) {
    machine.events.deviceAccess.add((address, size, kind) => {
      const covers = (watch: Watchpoint) => address < watch.address + watch.size && address + size > watch.address;
      const watch = this.isArmed ? this.watching(kind).find(covers) : undefined;
      if (watch) machine.stop({ reason: 'watchpoint', address: Math.max(address, watch.address), kind });
    });
  }

  get all(): readonly Trap[] {
    return this.traps;
  }

  addBreakpoint(where: number | readonly number[], condition?: Condition, place?: SourcePlace): Breakpoint {
    const addresses = [where].flat();
    const trap = {
      id: ++this.lastId,
      kind: 'break',
      address: addresses[0],
      addresses,
      condition: condition?.text,
      place,
    } as const;
    return this.add(trap, testOf(condition));
  }

  /** Sets a breakpoint for the debugger's own ends, which takes no number. */
  addTemporary(where: number | readonly number[], holds: () => boolean): Breakpoint {
    const addresses = [where].flat();
    return this.add({ id: 0, kind: 'break', address: addresses[0], addresses }, holds);
  }

  addWatchpoint(kind: Watchpoint['kind'], address: number, size: number, condition?: Condition): Watchpoint {
    const { machine } = this;
    if (size < 1 || size > MAX_WATCHED_BYTES)
      throw new InputError(`a watchpoint covers 1 to ${MAX_WATCHED_BYTES} bytes`);
    const storage = Array.from({ length: size }, (_, index) => storageOf(machine, address + index));
    const missing = storage.findIndex(
      (offset, index) => offset < 0 && peekByte(machine, address + index) === undefined,
    );
    if (missing >= 0) throw new InputError(`there is no memory at ${hex(address + missing)}`);
    const trap = { id: ++this.lastId, kind, address, size, condition: condition?.text };
    this.storage.set(trap, storage);
    return this.add(trap, testOf(condition));
  }

  remove(trap: Trap): void {
    this.traps = this.traps.filter((other) => other !== trap);
    this.place(trap, false);
    // Others may share its address.
    this.arm(this.isArmed);
  }

  /** Takes them all out of the machine, or puts them back. */
  arm(isOn: boolean): void {
    this.isArmed = isOn;
    for (const trap of this.traps) this.place(trap, isOn);
    if (isOn) this.machine.watch({ reads: this.watching('read').length > 0 });
  }

  /** The trap that made the machine stop, unless its condition is false. */
  triggered(stop: Stop): Trap | undefined {
    const { core, memory } = this.machine;
    const holds = (trap: Trap) => this.conditions.get(trap)?.();
    if (stop.reason === 'breakpoint')
      return this.traps.find((trap) => trap.kind === 'break' && trap.addresses.includes(core.pc) && holds(trap));
    if (stop.reason !== 'watchpoint') return undefined;
    // The access starts at this address, and may reach a watched byte only with a later one.
    for (let address = stop.address; address < stop.address + WIDEST_ACCESS; address++) {
      const offset = memory.storageAt(address);
      const covering = this.watching(stop.kind).filter((watch) =>
        address >= watch.address && address < watch.address + watch.size
          ? true
          : offset >= 0 && this.storage.get(watch)?.includes(offset),
      );
      if (covering.length > 0) return covering.find(holds);
    }
    return undefined;
  }

  private watching(kind: 'read' | 'write'): Watchpoint[] {
    return this.traps.filter((trap): trap is Watchpoint => trap.kind === kind || trap.kind === 'access');
  }

  private add<T extends Trap>(trap: T, holds: () => boolean): T {
    this.conditions.set(trap, holds);
    this.traps.push(trap);
    this.arm(this.isArmed);
    return trap;
  }

  private place(trap: Trap, isSet: boolean): void {
    if (trap.kind === 'break') {
      for (const address of trap.addresses) this.machine.setBreakpoint(address, isSet);
      return;
    }
    const { marks } = this.machine.memory;
    const mark = MARKS[trap.kind];
    for (const offset of this.storage.get(trap) ?? [])
      if (offset >= 0) marks[offset] = isSet ? marks[offset] | mark : marks[offset] & ~mark;
  }
}

/** A condition that cannot be worked out stops the run, so that the user learns of it. */
function testOf(condition: Condition | undefined): () => boolean {
  return () => {
    try {
      return condition?.holds() ?? true;
    } catch (error) {
      if (error instanceof InputError) return true;
      throw error;
    }
  };
}
