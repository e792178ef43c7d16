import { Listeners } from '../engine/listeners.ts';
import type { Machine } from '../engine/machine.ts';
import { behaviourOf, plainSurroundings } from '../isa/behaviour.ts';
import { IN_SLOT } from '../isa/state.ts';
import { instructionAt } from './inspect.ts';

/** A call that has not returned. Frames never change, so a checkpoint keeps a whole stack by keeping its top. */
export interface Frame {
  readonly caller?: Frame;
  readonly depth: number;
  /** The instruction that called, or that was interrupted. */
  readonly from: number;
  readonly returnAddress: number;
  /** The stack pointer then, which tells the same call in two tasks apart. */
  readonly stack: number;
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

/** The same for the tasks of one space. */
const MAX_TASKS = 64;
/** A task is resumed by a return from one of its last calls. */
const MAX_DISPATCH_DEPTH = 16;
/** The most that the stack pointer differs between a call and its return. */
const RETURN_BYTES = 8;
/** A return this little below a call is within that function, and so no switch of tasks. */
const FRAME_BYTES = 32;

export type SavedCalls = Pick<CallStack, 'top' | 'left' | 'space'> & { waiting: [number, Frame][]; tasks: Frame[] };

/** Follows calls, returns and interrupts as they happen, so it needs no debugging information or frame pointer. */
export class CallStack {
  top?: Frame;
  /** The address space that `top` belongs to. Each has a stack of its own. */
  space = 0;
  isFollowing = false;
  /** Heard after `top` changed. */
  readonly changed = new Listeners<[]>();
  /** Heard after `top` became that of another space or task. */
  readonly switched = new Listeners<[]>();
  /** The last frame to return, and the count of instructions then. */
  left?: { frame: Frame; at: number };
  private waiting = new Map<number, Frame>();
  /** The tops of the tasks that wait, where there are no address spaces to tell them apart. */
  private tasks: Frame[] = [];
  private readonly isReturnAt = new Map<number, boolean>();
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
    return { top: this.top, left: this.left, space: this.space, waiting: [...this.waiting], tasks: [...this.tasks] };
  }

  /** Without `saved`, no call is known. */
  restore(saved?: SavedCalls): void {
    this.top = saved?.top;
    this.left = saved?.left;
    this.space = saved?.space ?? this.machine.memory.spaces?.current ?? 0;
    this.waiting = new Map(saved?.waiting);
    this.tasks = [...(saved?.tasks ?? [])];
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
    if (kind === 'return') this.returned(from, target);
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
    this.top = { caller, depth: (caller?.depth ?? 0) + 1, from, returnAddress, stack: this.stack, entry, vector };
    this.changed.emit();
  }

  private get stack(): number {
    const { cpu, core } = this.machine;
    return cpu.stackPointer ? core.get(cpu.stackPointer) >>> 0 : 0;
  }

  private returned(from: number, target: number): void {
    const { top, stack, tasks } = this;
    const isExact = (frame: Frame) => frame.returnAddress === target && Math.abs(frame.stack - stack) <= RETURN_BYTES;
    const own = top && isExact(top) ? top : findFrame(top, MAX_SKIPPED, isExact);
    for (let index = own ? 0 : tasks.length; index-- > 0; ) {
      const resumed = findFrame(tasks[index], MAX_DISPATCH_DEPTH, isExact);
      if (!resumed) continue;
      tasks.splice(index, 1);
      this.left = { frame: resumed, at: this.machine.instructions };
      this.switchTask(resumed.caller);
      return;
    }
    const frame = own ?? findFrame(top, MAX_SKIPPED, ({ returnAddress }) => returnAddress === target);
    if (frame) {
      this.top = frame.caller;
      this.left = { frame, at: this.machine.instructions };
      this.changed.emit();
    } else if (top && this.startsTask(from)) this.switchTask(undefined);
  }

  /** A task first runs by a return that no call led up to, on a stack of its own. */
  private startsTask(from: number): boolean {
    const { machine, stack, isReturnAt } = this;
    const { cpu, memory } = machine;
    if (memory.spaces?.knowsTables || !cpu.stackPointer) return false;
    if (!isReturnAt.has(from)) {
      const decoded = instructionAt(machine, from);
      isReturnAt.set(
        from,
        !!decoded && behaviourOf(cpu, decoded.instruction, plainSurroundings(cpu)).jump?.kind === 'return',
      );
    }
    const isNear = (frame: Frame) => stack <= frame.stack + RETURN_BYTES && stack >= frame.stack - FRAME_BYTES;
    return isReturnAt.get(from) === true && !findFrame(this.top, MAX_SKIPPED, isNear);
  }

  private switchTask(top: Frame | undefined): void {
    if (this.top && this.tasks.push(this.top) > MAX_TASKS) this.tasks.shift();
    this.top = top;
    this.switched.emit();
  }
}

function findFrame(top: Frame | undefined, most: number, isWanted: (frame: Frame) => boolean): Frame | undefined {
  for (let frame = top, count = 0; frame && count < most; frame = frame.caller, count++)
    if (isWanted(frame)) return frame;
  return undefined;
}
