import type { BoardListener } from '../boards/core/board.ts';
import type { BoardInput } from '../boards/core/messages.ts';
import { InputError } from '../errors.ts';
import type { RegisterView } from '../isa/public.ts';
import { IN_SLOT } from '../isa/state.ts';
import { describeAddress, describeInstruction } from '../program/describe.ts';
import type { Target } from '../program/start.ts';
import type { Motion, RegisterValue, StackFrame, Status } from './answers.ts';
import { assign } from './assign.ts';
import { conditionAt, watchCondition } from './c/conditions.ts';
import type { SourceFrame } from './c/frames.ts';
import { SourceStepper } from './c/stepping.ts';
import { type CallOptions, type CallResult, callRoutine } from './call.ts';
import { Debugger, type DebuggerOptions } from './debugger.ts';
import { describeHalt, describeInterrupt, placeOf } from './describe.ts';
import { parseExpression } from './expression.ts';
import type { Halt } from './halt.ts';
import { checksum, decodeSnapshot, encodeSnapshot } from './history/snapshot-file.ts';
import type { Snapshot } from './history/timeline.ts';
import { findRegister, readBytes } from './inspect.ts';
import { breakpointPlaces, codeOfLine, parseAddress, parseLocation, parseObject } from './locations.ts';
import { Coverage, type CoverageReport } from './observers/coverage.ts';
import { InstructionTrace } from './observers/instruction-trace.ts';
import { type Profile, Profiler } from './observers/profile.ts';
import type { Task } from './task.ts';
import type { Breakpoint, SourcePlace, Trap, Watchpoint } from './traps.ts';
import { FrameVariables } from './variables.ts';

export type SessionOptions = DebuggerOptions;

/**
 * One program under the debugger: its breakpoints, motions, history and status. The monitor, the protocols, the page and
 * the library only translate to it and from it. A bad request throws `InputError`, and changes nothing.
 */
export class Session {
  private readonly debug: Debugger;
  private readonly stepper: SourceStepper;
  private mustRetry = false;
  private typed: Snapshot['typed'];
  private rest?: { halt: Halt; cycles: number };

  constructor(
    readonly target: Target,
    options: SessionOptions = {},
  ) {
    this.debug = new Debugger(target, options);
    this.stepper = new SourceStepper(this.debug);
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
      place: ending ? placeOf(target, core.instructionAddress) : this.sourceFrame(0).place,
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
    if (this.mustRetry) {
      this.mustRetry = false;
      yield* this.debug.undoLastInstruction();
      return { reason: 'paused' };
    }
    if (halt.reason !== 'exit' && halt.reason !== 'fault') this.rest = { halt, cycles: this.target.machine.cycles };
    return halt;
  }

  /** Ends the task that is under way, at its next slice. */
  pause(): void {
    this.debug.pause();
  }

  /**
   * For a system call that has no answer yet, such as a read of input that is still to be typed. The motion ends as
   * `paused` before the instruction, as though it had not run.
   */
  retryInstruction(): void {
    this.mustRetry = true;
    this.target.machine.stop({ reason: 'paused' });
  }

  get traps(): Trap[] {
    return this.debug.traps.all.filter(({ id }) => id > 0);
  }

  /** At an address, or at a place as the user writes it. Names in the condition mean what they do where it stops. */
  addBreakpoint(where: number | string, condition?: string, place?: SourcePlace): Breakpoint {
    const addresses = typeof where === 'number' ? [where] : breakpointPlaces(this.target, where);
    return this.debug.traps.addBreakpoint(addresses, conditionAt(this.target, addresses, condition), place);
  }

  addWatchpoint(kind: Watchpoint['kind'], address: number, size: number, condition?: string, frame = 0): Watchpoint {
    return this.debug.traps.addWatchpoint(
      kind,
      address,
      size,
      watchCondition(this.sourceFrame(frame), address, condition),
    );
  }

  /** The bytes of a variable, or of the object at an address. */
  locateObject(text: string, frame = 0): { address: number; size: number } {
    return parseObject(this.target, text, this.variables(frame).options);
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
    for (const { file, line } of unplaced.values())
      if (codeOfLine(this.target, file, line).length > 0)
        this.addBreakpoint(`${file}:${line}`, undefined, { file, line });
  }

  /**
   * The present place, and then the calls that have not returned. Those of a compiled program are read from its stack.
   * Otherwise they are the calls that were seen to happen, for which the run may have to be replayed.
   */
  *frames(most = Infinity): Task<{ frames: StackFrame[]; count: number }> {
    if (!this.hasCompiledStack) yield* this.debug.callStack();
    const frames = this.knownFrames() ?? [];
    return { frames: frames.slice(0, most), count: frames.length };
  }

  /** The same, if it takes no replay. */
  knownFrames(most = Infinity): StackFrame[] | undefined {
    const { target } = this;
    if (this.hasCompiledStack) {
      const frames: StackFrame[] = [];
      for (const {
        machineFrame: { pc, state },
        place,
        entries,
        isInlined,
      } of this.stepper.frames()) {
        const interrupt = state === 'interrupted' && !isInlined ? '(interrupted)' : undefined;
        const frame = {
          address: pc,
          text: describeAddress(target, pc),
          name: entries[0]?.name,
          place,
          isInlined,
          interrupt,
        };
        if (frames.push(frame) >= most) break;
      }
      return frames;
    }
    const { calls } = this.debug.timeline;
    if (!calls.isFollowing) return undefined;
    const frameAt = (address: number, vector?: number): StackFrame => ({
      address,
      text: describeAddress(target, address),
      place: placeOf(target, address),
      interrupt: vector === undefined ? undefined : describeInterrupt(target, vector),
    });
    const frames = [frameAt(target.machine.core.pc)];
    for (let frame = calls.visibleTop; frame && frames.length < most; frame = frame.caller)
      frames.push(frameAt(frame.from, frame.vector));
    return frames;
  }

  /** The variables and expressions of one of `frames`. They hold until the machine moves or is changed. */
  variables(frame = 0): FrameVariables {
    return new FrameVariables(this.target, this.sourceFrame(frame));
  }

  /** Changes a variable or a part of one, a register, a flag, or `byte[A]`, `word[A]` or `long[A]`. */
  assign(place: string, value: string, frame = 0): void {
    assign(this.debug, this.variables(frame), place, value);
  }

  registers(frame = 0): RegisterValue[] {
    const { cpu } = this.target.machine;
    const { core } = this.sourceFrame(frame).machineFrame;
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

  /** Runs a routine to its return, or says why it did not get there. */
  call(address: number, options: CallOptions & { maxCycles: number }): Task<CallResult | string> {
    const { target } = this;
    return callRoutine(this.debug, address, options, (halt) => {
      const cause =
        halt.reason === 'limit' ? `it took more than ${options.maxCycles} cycles` : describeHalt(target, halt);
      const hasPlace = halt.reason !== 'fault' && halt.reason !== 'exit';
      return `${cause}${hasPlace ? `\n  at ${describeInstruction(target, target.machine.core.pc)}` : ''}`;
    });
  }

  readMemory(address: number, length: number): Uint8Array {
    return readBytes(this.target.machine, address, length);
  }

  /** It writes to ROM too. If any byte has no memory, none is written. */
  writeMemory(address: number, bytes: Uint8Array): void {
    this.debug.writeMemory(address, bytes);
  }

  /** As a number. A bare global stands for its address, as in assembly. */
  evaluate(expression: string, frame = 0): number {
    return parseExpression(this.target, expression, {
      ...this.variables(frame).options,
      globalsAreAddresses: true,
    }).evaluate();
  }

  /** The address of an expression. Code may also be named as `file:line`. */
  locate(text: string, what: 'code' | 'data', frame = 0): number {
    return (what === 'code' ? parseLocation : parseAddress)(this.target, text, this.variables(frame).options);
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

  /** With `space`, only the cycles of that address space. */
  profile(space?: number): Task<Profile> {
    return this.debug.review(() => new Profiler(this.target, this.debug.timeline.calls, space));
  }

  coverage(): Task<CoverageReport> {
    return this.debug.review(() => new Coverage(this.target));
  }

  /** A crash at a wild address leaves no frame to unwind, but the calls that were seen still tell. */
  get hasCompiledStack(): boolean {
    if (this.target.program.debugInfo.length === 0) return false;
    for (const { info } of this.stepper.frames()) if (info) return true;
    return false;
  }

  private sourceFrame(index: number): SourceFrame {
    let count = 0;
    for (const frame of this.stepper.frames()) {
      if (count++ === index) return frame;
      if (!this.hasCompiledStack)
        throw new InputError('only a program that was compiled with -g has frames to choose from');
    }
    throw new InputError(`there is no frame ${index}; the last is ${count - 1}`);
  }

  private stepLine(entersCalls: boolean): Task<Halt> {
    const { frame } = this.stepper;
    if (frame) return this.stepper.forward(frame, entersCalls);
    return this.hasCompiledStack && !this.status().place
      ? this.stepper.out(this.sourceFrame(0))
      : this.debug.stepLine(entersCalls);
  }

  private stepLineBack(): Task<Halt> {
    const { frame } = this.stepper;
    return frame && !this.target.machine.ending ? this.stepper.backward(frame) : this.debug.stepBack();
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
        return yield* this.repeated(() => this.stepLine(motion.kind === 'line'), motion.count);
      case 'line-back':
        return yield* this.repeated(() => this.stepLineBack(), motion.count);
      case 'out':
        return yield* this.hasCompiledStack ? this.stepper.out(this.sourceFrame(0)) : debug.stepOut();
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
