import { Listeners } from '../engine/listeners.ts';
import type { Machine } from '../engine/machine.ts';
import { IN_SLOT } from '../isa/state.ts';

/** A call that has not returned. Frames never change, so a checkpoint keeps a whole stack by keeping its top. */
export interface Frame {
  readonly caller?: Frame;
  readonly depth: number;
  /** The instruction that called, or that was interrupted. */
  readonly from: number;
  readonly returnAddress: number;
  /** Where the call went. An interrupt's frame may lack it. */
  readonly entry?: number;
  /** For an interrupt, its vector. */
  readonly vector?: number;
}

/** A return may skip this many frames, as after a `longjmp`. One that matches none is taken for a jump. */
const MAX_SKIPPED = 256;
/** Code that calls and never returns, such as a task switch, must not fill the host's memory. */
export const MAX_DEPTH = 100_000;

/** The stacks of spaces that have ended cannot be told from those that wait, so the longest waiting are dropped. */
const MAX_WAITING = 1024;

export type SavedCalls = Pick<CallStack, 'top' | 'left' | 'space'> & { waiting: [number, Frame][] };

/** Follows calls, returns and interrupts as they happen, so it needs no debugging information or frame pointer. */
export class CallStack {
  top?: Frame;
  /** The address space that `top` belongs to. Each has a stack of its own. */
  space = 0;
  isFollowing = false;
  /** Heard after `top` changed. */
  readonly changed = new Listeners<[]>();
  /** Heard after `top` became that of another space. */
  readonly switched = new Listeners<[]>();
  /** The last frame to return, and the count of instructions then. */
  left?: { frame: Frame; at: number };
  private waiting = new Map<number, Frame>();
  private interruptedAt = -1;
  private stopListening?: () => void;

  constructor(private readonly machine: Machine) {
    machine.events.interrupt.add((request) => {
      if (!this.isFollowing) return;
      this.noticeSwitch();
      const { pc } = machine.core;
      this.interruptedAt = machine.instructions;
      this.push(this.top, pc, pc, undefined, request.vector);
    });
  }

  /** As a user sees it: in the delay slot of a return, that call has not returned yet. */
  get visibleTop(): Frame | undefined {
    const { machine, left } = this;
    const space = machine.memory.spaces?.current ?? 0;
    if (space !== this.space) return this.waiting.get(space);
    return left?.at === machine.instructions && machine.core.get(IN_SLOT) ? left.frame : this.top;
  }

  save(): SavedCalls {
    return { top: this.top, left: this.left, space: this.space, waiting: [...this.waiting] };
  }

  /** Without `saved`, no call is known. */
  restore(saved?: SavedCalls): void {
    this.top = saved?.top;
    this.left = saved?.left;
    this.space = saved?.space ?? this.machine.memory.spaces?.current ?? 0;
    this.waiting = new Map(saved?.waiting);
  }

  /** Following slows translated code, which then leaves for every call and return. */
  follow(isOn: boolean): void {
    if (isOn === this.isFollowing) return;
    this.isFollowing = isOn;
    this.stopListening?.();
    this.stopListening = isOn ? this.machine.events.transfer.add(this.transferred) : undefined;
  }

  private readonly transferred = (kind: 'call' | 'return', from: number, target: number, returnAddress: number) => {
    this.noticeSwitch();
    const { top } = this;
    if (kind === 'return') this.returned(target);
    // Some descriptions mark the entry to a handler as a call, too.
    else if (top?.vector !== undefined && top.entry === undefined && this.interruptedAt === this.machine.instructions)
      this.push(top.caller, top.from, top.returnAddress, target, top.vector);
    else this.push(top, from, returnAddress, target, undefined);
  };

  private noticeSwitch(): void {
    const space = this.machine.memory.spaces?.current ?? 0;
    if (space === this.space) return;
    const { waiting } = this;
    if (this.top) waiting.set(this.space, this.top);
    this.top = waiting.get(space);
    this.space = space;
    waiting.delete(space);
    if (waiting.size > MAX_WAITING) waiting.delete(waiting.keys().next().value as number);
    this.switched.emit();
  }

  private push(below: Frame | undefined, from: number, returnAddress: number, entry?: number, vector?: number): void {
    const caller = below && below.depth < MAX_DEPTH ? below : undefined;
    this.top = { caller, depth: (caller?.depth ?? 0) + 1, from, returnAddress, entry, vector };
    this.changed.emit();
  }

  private returned(target: number): void {
    let frame = this.top;
    for (let skipped = 0; frame && skipped < MAX_SKIPPED; skipped++, frame = frame.caller) {
      if (frame.returnAddress !== target) continue;
      this.top = frame.caller;
      this.left = { frame, at: this.machine.instructions };
      this.changed.emit();
      return;
    }
  }
}
