import type { BoardListener } from '../boards/core/board.ts';
import type { BoardInput } from '../boards/core/messages.ts';
import { InputError } from '../errors.ts';
import type { RegisterView } from '../isa/public.ts';
import { IN_SLOT } from '../isa/state.ts';
import { describeAddress } from '../program/describe.ts';
import type { Target } from '../program/start.ts';
import type { Motion, RegisterValue, StackFrame, Status } from './answers.ts';
import { Debugger, type DebuggerOptions } from './debugger.ts';
import { describeHalt, describeInterrupt, placeOf } from './describe.ts';
import { parseExpression } from './expression.ts';
import type { Halt } from './halt.ts';
import { checksum, decodeSnapshot, encodeSnapshot } from './history/snapshot-file.ts';
import type { Snapshot } from './history/timeline.ts';
import { findRegister, readBytes } from './inspect.ts';
import { codeOfLine, parseAddress, parseLocation } from './locations.ts';
import { Coverage, type CoverageReport } from './observers/coverage.ts';
import { InstructionTrace } from './observers/instruction-trace.ts';
import { type Profile, Profiler } from './observers/profile.ts';
import type { Task } from './task.ts';
import type { Breakpoint, SourcePlace, Trap, Watchpoint } from './traps.ts';

export type SessionOptions = DebuggerOptions;

/**
 * One program under the debugger: its breakpoints, motions, history and status. The monitor, the protocols, the page and
 * the library only translate to it and from it. A bad request throws `InputError`, and changes nothing.
 */
export class Session {
  private readonly debug: Debugger;
  private typed: Snapshot['typed'];
  private rest?: { halt: Halt; cycles: number };

  constructor(
    readonly target: Target,
    options: SessionOptions = {},
  ) {
    this.debug = new Debugger(target, options);
  }

  status(): Status {
    const { target, rest } = this;
    const { cycles, instructions, core, ending } = target.machine;
    const { start, end, bytes } = this.debug.timeline;
    const halt = (ending as Halt | undefined) ?? (rest?.cycles === cycles ? rest.halt : undefined);
    return {
      cycles,
      instructions,
      pc: core.pc,
      place: placeOf(target, ending ? core.instructionAddress : core.pc),
      halt,
      text: halt && describeHalt(target, halt),
      history: { start: start.cycles, end: end.cycles, bytes },
    };
  }

  /** It rests between a jump and its delay slot. */
  get isInDelaySlot(): boolean {
    const { core, ending } = this.target.machine;
    return !ending && core.get(IN_SLOT) !== 0;
  }

  *move(motion: Motion): Task<Halt> {
    this.rest = undefined;
    const halt = yield* this.perform(motion);
    if (halt.reason !== 'exit' && halt.reason !== 'fault') this.rest = { halt, cycles: this.target.machine.cycles };
    return halt;
  }

  /** Ends the task that is under way, at its next slice. */
  pause(): void {
    this.debug.pause();
  }

  get traps(): Trap[] {
    return this.debug.traps.all.filter(({ id }) => id > 0);
  }

  addBreakpoint(address: number, condition?: string): Breakpoint {
    return this.debug.traps.addBreakpoint(address, this.parsed(condition));
  }

  addWatchpoint(kind: Watchpoint['kind'], address: number, size: number, condition?: string): Watchpoint {
    return this.debug.traps.addWatchpoint(kind, address, size, this.parsed(condition));
  }

  removeTrap(id: number): void {
    const trap = this.traps.find((each) => each.id === id);
    if (trap) this.debug.traps.remove(trap);
  }

  /** Makes these the breakpoints that are set on lines of source. A line with no code at or after it gets none. */
  setLineBreakpoints(places: readonly SourcePlace[]): void {
    const key = ({ file, line }: SourcePlace) => `${file}:${line}`;
    const unplaced = new Map(places.map((place) => [key(place), place]));
    for (const trap of this.traps)
      if (trap.kind === 'break' && trap.place && !unplaced.delete(key(trap.place))) this.removeTrap(trap.id);
    const { bytesPerAddress } = this.target.machine.cpu.encoding;
    for (const { file, line } of unplaced.values()) {
      const row = codeOfLine(this.target, file, line);
      if (row) this.debug.traps.addBreakpoint(row.address / bytesPerAddress, undefined, { file, line });
    }
  }

  /** The present place, and then the calls that have not returned. If they were not followed, the run is replayed. */
  *frames(most = Infinity): Task<{ frames: StackFrame[]; count: number }> {
    const { length } = yield* this.debug.callStack();
    return { frames: this.knownFrames(most) ?? [], count: length + 1 };
  }

  /** The same, if it takes no replay. */
  knownFrames(most = Infinity): StackFrame[] | undefined {
    const { target } = this;
    const { calls } = this.debug.timeline;
    if (!calls.isFollowing) return undefined;
    const frameAt = (address: number, vector?: number): StackFrame => ({
      address,
      text: describeAddress(target, address),
      place: placeOf(target, address),
      interrupt: vector === undefined ? undefined : describeInterrupt(target, vector),
    });
    const frames = [frameAt(target.machine.core.pc)];
    for (let frame = calls.top; frame && frames.length < most; frame = frame.caller)
      frames.push(frameAt(frame.from, frame.vector));
    return frames;
  }

  registers(): RegisterValue[] {
    const { cpu, core } = this.target.machine;
    return cpu.registers.map((view) => ({
      name: view.name,
      bits: view.bits,
      flags: view.flags,
      value: view.read(core) >>> 0,
    }));
  }

  /** A register, or one flag of one. */
  setRegister(register: string | RegisterView, value: number): void {
    const { cpu } = this.target.machine;
    const view = typeof register === 'string' ? findRegister(cpu, register) : register;
    if (!view) throw new InputError(`the ${cpu.name} has no register or flag "${register}"`);
    this.debug.writeRegister(view, value);
  }

  /** Goes on at another address, abandoning a delayed jump. */
  jumpTo(address: number): void {
    this.debug.timeline.change(() => {
      this.target.machine.core.pc = address;
    });
  }

  readMemory(address: number, length: number): Uint8Array {
    return readBytes(this.target.machine, address, length);
  }

  /** It writes to ROM too. If any byte has no memory, none is written. */
  writeMemory(address: number, bytes: Uint8Array): void {
    this.debug.writeMemory(address, bytes);
  }

  evaluate(expression: string): number {
    return parseExpression(this.target, expression).evaluate();
  }

  /** The address of an expression. Code may also be named as `file:line`. */
  locate(text: string, what: 'code' | 'data'): number {
    return (what === 'code' ? parseLocation : parseAddress)(this.target, text);
  }

  /** Gives the board input now, and at this moment in every replay. */
  input(input: BoardInput): void {
    this.debug.input(input);
  }

  /** Types a file on a board's console, less what a restored snapshot has had of the same file. */
  typeFile(bytes: Uint8Array): void {
    const [length, sum] = this.typed ?? [0, 0];
    const rest = checksum(bytes.subarray(0, length)) === sum ? bytes.subarray(length) : bytes;
    if (rest.length > 0) this.input({ type: 'serial', bytes: [...rest] });
    this.typed = [bytes.length, checksum(bytes)];
  }

  /** Hears a board's output once each, and not again in a replay. */
  listen(listener: BoardListener): void {
    this.debug.listen(listener);
  }

  snapshot(): Uint8Array {
    return encodeSnapshot(this.target, { ...this.debug.timeline.snapshot(), typed: this.typed });
  }

  /** History starts anew. */
  restore(name: string, snapshot: Uint8Array): void {
    const saved = decodeSnapshot(this.target, name, snapshot);
    this.debug.timeline.load(saved);
    this.typed = saved.typed;
    this.rest = undefined;
  }

  /** The last instructions that ran, each with the registers that it changed. */
  *recentInstructions(count: number): Task<string[]> {
    const { debug, target } = this;
    const { machine } = target;
    const { cycles, instructions, ending } = machine;
    yield* debug.stepBack(count);
    const trace = new InstructionTrace(target);
    const lines: string[] = [];
    while (machine.instructions < instructions && !machine.ending) {
      yield;
      if (debug.isPausing) break;
      yield* debug.goTo({ untilInstruction: machine.instructions + 1 });
      const line = trace.line();
      if (line === undefined) break;
      lines.push(line);
    }
    yield* debug.goTo({ until: cycles });
    machine.ending = ending;
    return lines;
  }

  profile(): Task<Profile> {
    return this.debug.review(() => new Profiler(this.target, this.debug.timeline.calls));
  }

  coverage(): Task<CoverageReport> {
    return this.debug.review(() => new Coverage(this.target));
  }

  private parsed(condition: string | undefined) {
    return condition === undefined ? undefined : parseExpression(this.target, condition);
  }

  private *perform(motion: Motion): Task<Halt> {
    const { debug } = this;
    switch (motion.kind) {
      case 'continue':
        return yield* motion.sleepsThrough ? this.sleepThrough(motion.until) : debug.resume(motion.until);
      case 'step':
        return yield* debug.step(motion.count);
      case 'back':
        return yield* debug.stepBack(motion.count);
      case 'over':
        return yield* this.repeated(() => debug.stepOver(), motion.count);
      case 'line':
      case 'line-over':
        return yield* this.repeated(() => debug.stepLine(motion.kind === 'line'), motion.count);
      case 'out':
        return yield* debug.stepOut();
      case 'reverse':
        return yield* debug.reverse();
      case 'to':
        if (motion.leavesFirst) debug.restHere();
        return yield* debug.runTo(motion.address, undefined, motion.until);
      case 'seek': {
        const { until, untilInstruction } = motion;
        const first = debug.timeline.start.cycles;
        return yield* debug.goTo({ until: until === undefined ? until : Math.max(until, first), untilInstruction });
      }
    }
  }

  private *sleepThrough(until: number | undefined): Task<Halt> {
    const { machine } = this.target;
    machine.expectsInput = true;
    try {
      return yield* this.debug.resume(until);
    } finally {
      machine.expectsInput = false;
    }
  }

  private *repeated(step: () => Task<Halt>, count = 1): Task<Halt> {
    for (let left = count; ; ) {
      const halt = yield* step();
      if (--left <= 0 || halt.reason !== 'arrived') return halt;
      yield;
      if (this.debug.isPausing) return { reason: 'paused' };
    }
  }
}
