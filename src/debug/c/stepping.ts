// Steps by the lines of compiled code. Each sets breakpoints and runs, so a long line goes at full speed, and neither an
// interrupt nor another task ends a step.
import { InputError } from '../../errors.ts';
import type { Target } from '../../program/start.ts';
import type { Debugger } from '../debugger.ts';
import type { Halt } from '../halt.ts';
import { bodyOf } from '../locations.ts';
import type { Task } from '../task.ts';
import type { SourcePlace } from '../traps.ts';
import { type SourceFrame, sourceFrames, sourceFramesOf } from './frames.ts';
import { MachineFrame } from './unwind.ts';

const isSameLine = (a?: SourcePlace, b?: SourcePlace) => a?.line === b?.line && a?.file === b?.file;

export class SourceStepper {
  private readonly target: Target;
  /** At the first instruction of an inlined call, a step that was to go over it still stands in the caller. */
  private hidden = { count: 0, cycles: -1 };

  constructor(private readonly debug: Debugger) {
    this.target = debug.target;
  }

  *frames(): Generator<SourceFrame, void> {
    let skipped = this.hidden.cycles === this.target.machine.cycles ? this.hidden.count : 0;
    for (const frame of sourceFrames(this.target)) if (skipped-- <= 0) yield frame;
  }

  /** The innermost frame, if a compiler describes it. */
  get frame(): SourceFrame | undefined {
    const [frame] = this.frames();
    return frame?.info && frame.machineFrame.top !== undefined ? frame : undefined;
  }

  *forward(from: SourceFrame, entersCalls: boolean): Task<Halt> {
    const { debug, target } = this;
    if (entersCalls && this.hidden.cycles === target.machine.cycles && this.hidden.count > 0) {
      this.hidden.count--;
      return { reason: 'arrived' };
    }
    const entries = new Set(
      entersCalls ? target.program.debugInfo.flatMap(({ functions }) => functions.map(({ start }) => start)) : [],
    );
    let hasEntered = false;
    const isThere = () => {
      const frame = MachineFrame.innermost(target);
      hasEntered = entries.has(frame.pc) && isCalledWithin(frame, from.machineFrame);
      return hasEntered || this.isOnAnotherLine(frame, from, entersCalls);
    };
    debug.restHere();
    const halt = yield* debug.runTo([...entries, ...this.lineStarts(from, false)], debug.inThisSpace(isThere));
    if (halt.reason !== 'arrived') return halt;
    const body = bodyOf(target, target.machine.core.pc);
    if (hasEntered && body !== target.machine.core.pc) return yield* debug.runTo(body);
    this.hideInlinedCalls(from, Number(entersCalls));
    return halt;
  }

  /** To where this frame or a caller last began a line. */
  *backward(from: SourceFrame): Task<Halt> {
    const isThere = () => {
      const frame = MachineFrame.innermost(this.target);
      if (!isSameCall(frame, from.machineFrame)) return isCallerOf(frame, from.machineFrame);
      const frames = sourceFramesOf(frame);
      const depth = frames.findIndex(({ entries }) => entries[0] === from.entries[0]);
      return depth <= 0 || !isSameLine(frames[depth].place, from.place);
    };
    const halt = yield* this.debug.runBackTo(this.lineStarts(from, true), this.debug.inThisSpace(isThere));
    if (halt.reason === 'arrived') this.hideInlinedCalls(from, 0);
    return halt;
  }

  *out(from: SourceFrame): Task<Halt> {
    const { debug, target } = this;
    const { caller, top = 0 } = from.machineFrame;
    debug.restHere();
    if (from.isInlined) {
      const hasLeft = () => {
        const frame = MachineFrame.innermost(target);
        if (!isSameCall(frame, from.machineFrame)) return isCallerOf(frame, from.machineFrame);
        return !sourceFramesOf(frame).some(({ entries }) => entries[0] === from.entries[0]);
      };
      return yield* debug.runTo(this.lineStarts(from, false), debug.inThisSpace(hasLeft));
    }
    if (!caller) throw new InputError('there is no call to return from');
    const { core, cpu } = target.machine;
    const stack = () => (cpu.stackPointer ? core.get(cpu.stackPointer) % 2 ** cpu.addressBits : top);
    return yield* debug.runTo(
      caller.pc,
      debug.inThisSpace(() => caller.state === 'interrupted' || stack() === top),
    );
  }

  private isOnAnotherLine(frame: MachineFrame, from: SourceFrame, entersCalls: boolean): boolean {
    if (!isSameCall(frame, from.machineFrame)) return isCallerOf(frame, from.machineFrame);
    const frames = sourceFramesOf(frame);
    const depth = frames.findIndex(({ entries }) => entries[0] === from.entries[0]);
    return depth < 0 || (entersCalls && depth > 0) || !isSameLine(frames[depth].place, from.place);
  }

  private hideInlinedCalls(from: SourceFrame, entered: number): void {
    const frames = sourceFramesOf(MachineFrame.innermost(this.target));
    const depth = frames.findIndex(({ entries }) => entries[0] === from.entries[0]);
    const isNewLine = depth > 0 && !isSameLine(frames[depth].place, from.place);
    this.hidden = { count: depth - (isNewLine ? 0 : entered), cycles: this.target.machine.cycles };
  }

  /** The statements of the frame's function, and of the nearest caller that has any. */
  private lineStarts({ machineFrame }: SourceFrame, onlyFirstOfLine: boolean): number[] {
    const { program } = this.target;
    const extentOf = ({ address }: MachineFrame) => program.debugInfoAt(address)?.functionAt(address);
    let { caller } = machineFrame;
    for (let skipped = 0; caller && !extentOf(caller) && skipped < 16; skipped++) caller = caller.caller;
    return [machineFrame, caller].flatMap((frame) => {
      const extent = frame && extentOf(frame);
      const rows = extent ? program.statementsIn(extent) : [];
      const kept = onlyFirstOfLine ? rows.filter((row, index) => !isSameLine(row, rows[index - 1])) : rows;
      return kept.map(({ address }) => (onlyFirstOfLine ? bodyOf(this.target, address) : address));
    });
  }
}

function isSameCall(frame: MachineFrame, other: MachineFrame): boolean {
  const startOf = ({ target, address }: MachineFrame) => target.program.functionAround(address)?.start;
  return frame.top === other.top && startOf(frame) === startOf(other);
}

function isCallerOf(frame: MachineFrame, callee: MachineFrame): boolean {
  let { caller } = callee;
  for (let skipped = 0; caller && skipped < 20; skipped++, caller = caller.caller)
    if (isSameCall(frame, caller)) return true;
  return false;
}

/** By a call or a tail call, also through code with no source, but not by an interrupt. */
function isCalledWithin(frame: MachineFrame, outer: MachineFrame): boolean {
  if (frame.top === outer.top) return true;
  let { caller } = frame;
  for (let skipped = 0; caller?.state === 'called' && skipped < 20; skipped++, caller = caller.caller)
    if (caller.top === outer.top) return true;
  return false;
}
