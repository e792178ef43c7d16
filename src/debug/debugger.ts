import type { BoardListener } from '../boards/core/board.ts';
import type { BoardInput } from '../boards/core/messages.ts';
import type { AddressSpaces } from '../engine/address-spaces.ts';
import type { Machine, RunLimits } from '../engine/machine.ts';
import type { Stop } from '../engine/stop.ts';
import { InputError } from '../errors.ts';
import { behaviourOf, plainSurroundings } from '../isa/behaviour.ts';
import type { RegisterView } from '../isa/public.ts';
import type { Target } from '../program/start.ts';
import type { Frame } from './call-stack.ts';
import { sourceLineOf } from './describe.ts';
import type { Halt } from './halt.ts';
import { estimateBytes } from './history/checkpoints.ts';
import { type HistoryOptions, type Moment, Timeline } from './history/timeline.ts';
import { instructionAt, pokeBytes, readBytes } from './inspect.ts';
import { RunLoop } from './run-loop.ts';
import type { Task } from './task.ts';
import { Traps } from './traps.ts';

export interface Observer<Result> {
  hear?(stop: Stop): void;
  finish(): Result;
}

export interface DebuggerOptions extends HistoryOptions {
  /** No instruction starts at or after this cycle. */
  maxCycles?: number;
  /** Always follow calls: running is slower, but `callStack` never has to replay. */
  followCalls?: boolean;
}

/** On the way to a known moment traps are stepped over, and after this many taken out, which costs translations. */
const STOPS_BEFORE_DISARMING = 64;
/** Calls are no longer followed once a run has gone this many instructions without a stop. */
const LONG_RUN = 20_000_000;
/** A step waits this long for a page. The kernel may never come back, as when it kills the task. */
const FAULT_CYCLES = 10_000_000;
/** An instruction and its operands lie on fewer pages than this. */
const MOST_REFILLS = 8;
const FIRST_SEARCH_CYCLES = 4096;
const SEARCH_GROWTH = 8;

/** Moves a program forwards and backwards, for a `Session`. It is the same for every processor and board. */
export class Debugger {
  readonly machine: Machine;
  readonly traps: Traps;
  readonly timeline: Timeline;
  private readonly loop: RunLoop;
  /** Where the user was last shown the machine at rest: a breakpoint there is no news. */
  private restingCycle = -1;

  constructor(
    readonly target: Target,
    private readonly options: DebuggerOptions = {},
  ) {
    this.machine = target.machine;
    this.traps = new Traps(this.machine);
    this.timeline = new Timeline(target, options);
    this.loop = new RunLoop(this.machine, { runSlice: (limits) => this.timeline.advance(limits) });
    if (options.followCalls) this.timeline.rewindToFollowCalls();
  }

  /** `pause` was called since the last command began. */
  get isPausing(): boolean {
    return this.loop.isPausing;
  }

  /** Ends the task that is under way, at its next slice. */
  pause(): void {
    this.loop.pause();
  }

  /** Starts a command that runs in a loop of its own. */
  unpause(): void {
    this.loop.isPausing = false;
  }

  /** Running on from here passes a breakpoint that is here. */
  restHere(): void {
    this.restingCycle = this.machine.cycles;
  }

  /** Runs until something stops it, or until a cycle. */
  resume(until = Infinity): Task<Halt> {
    return this.command(this.forward({ until }, !this.options.followCalls));
  }

  /** An interrupt that is due is entered on the way, and a sleep is slept through. */
  step(count = 1): Task<Halt> {
    const { spaces } = this.machine.memory;
    return count === 1 && spaces ? this.stepPastRefills(spaces) : this.advance(count);
  }

  private advance(count: number): Task<Halt> {
    this.restHere();
    return this.command(this.forward({ untilInstruction: this.machine.instructions + count }));
  }

  /** An instruction that misses in the TLB is tried again once its handler has returned. */
  private *stepPastRefills(spaces: AddressSpaces): Task<Halt> {
    const { machine } = this;
    for (let refills = 0; ; refills++) {
      const { misses, current, isUser } = spaces;
      const halt = yield* this.advance(1);
      if (halt.reason !== 'arrived' || spaces.misses === misses || refills === MOST_REFILLS) return halt;
      const { missedAt } = spaces;
      const isBack = () => machine.core.pc === missedAt && spaces.current === current && spaces.isUser === isUser;
      const until = machine.cycles + FAULT_CYCLES;
      this.restingCycle = -1;
      const back = yield* this.runTo(missedAt, isBack, until);
      if (back.reason !== 'arrived' && !(back.reason === 'breakpoint' && isBack())) return back;
    }
  }

  /** Takes a call, with all that it calls, as one step. */
  *stepOver(): Task<Halt> {
    const { machine } = this;
    const { cpu, core } = machine;
    const decoded = instructionAt(machine, core.pc);
    const jump = decoded && behaviourOf(cpu, decoded.instruction, plainSurroundings(cpu)).jump;
    const stackDepth = () => (cpu.stackPointer ? -core.get(cpu.stackPointer) : 0);
    const depth = stackDepth();
    const hasReturned = this.inThisSpace(() => stackDepth() <= depth);
    const halt = yield* this.step();
    if (halt.reason !== 'arrived' || jump?.kind !== 'call' || core.pc === jump.returnAddress) return halt;
    this.restingCycle = -1;
    return yield* this.runTo(jump.returnAddress, hasReturned);
  }

  /** Steps to the start of another source line. Code with no source is run through. */
  *stepLine(intoCalls: boolean): Task<Halt> {
    const { machine, target } = this;
    const { bytesPerAddress } = machine.cpu.encoding;
    const from = sourceLineOf(target, machine.core.pc);
    for (;;) {
      const halt = yield* intoCalls ? this.step() : this.stepOver();
      const line = sourceLineOf(target, machine.core.pc);
      if (halt.reason !== 'arrived' || !from) return halt;
      const isStart = line?.address === machine.core.pc * bytesPerAddress;
      if (isStart && (line === from || line.line !== from.line || line.file !== from.file)) return halt;
      this.restingCycle = -1;
      if (this.traps.triggered({ reason: 'breakpoint' })) return yield* this.resume();
      yield;
      if (this.isPausing) return { reason: 'paused' };
    }
  }

  /** Runs until the present function or handler returns. */
  *stepOut(): Task<Halt> {
    const [frame] = yield* this.callStack();
    if (!frame) throw new InputError('there is no call to return from');
    const hasReturned = this.inThisSpace(() => (this.timeline.calls.top?.depth ?? 0) < frame.depth);
    return yield* this.runTo(frame.returnAddress, hasReturned);
  }

  /** From user mode, the same address in another space is another place. */
  inThisSpace(isThere: () => boolean): () => boolean {
    const { spaces } = this.machine.memory;
    if (!spaces?.isUser) return isThere;
    const { current } = spaces;
    return () => spaces.current === current && isThere();
  }

  runTo(where: number | readonly number[], isThere = () => true, until = Infinity): Task<Halt> {
    return this.toward(where, isThere, () => this.forward({ until }));
  }

  runBackTo(where: readonly number[], isThere: () => boolean): Task<Halt> {
    return this.toward(where, isThere, () => this.searchBack());
  }

  private *toward(where: number | readonly number[], isThere: () => boolean, move: () => Task<Halt>): Task<Halt> {
    const trap = this.traps.addTemporary(where, isThere);
    try {
      const halt = yield* this.command(move());
      return halt.reason === 'breakpoint' && halt.trap === trap ? { reason: 'arrived' } : halt;
    } finally {
      this.traps.remove(trap);
    }
  }

  *stepBack(count = 1): Task<Halt> {
    const { start } = this.timeline;
    const untilInstruction = this.machine.instructions - count;
    const isHeld = untilInstruction >= start.instructions;
    const halt = yield* this.goTo(isHeld ? { untilInstruction } : { until: start.cycles });
    return isHeld ? halt : { reason: 'start-of-history' };
  }

  /** Unlike a step back, it also forgets that the instruction ever ran. */
  *undoLastInstruction(): Task<void> {
    yield* this.seek({ untilInstruction: this.machine.instructions - 1 });
    this.timeline.change(() => {});
    this.restHere();
  }

  /** Goes to the first moment that reaches a limit, in the past or the future, past all traps. */
  goTo(goal: Pick<RunLimits, 'until' | 'untilInstruction'>): Task<Halt> {
    return this.command(this.seek(goal, true));
  }

  /** Runs backwards to the last time that a trap triggered. */
  reverse(): Task<Halt> {
    return this.command(this.searchBack());
  }

  /** The calls that have not returned, innermost first. If they were not followed, the run is replayed for them. */
  *callStack(): Task<Frame[]> {
    const { timeline, machine } = this;
    if (!timeline.calls.isFollowing) {
      const { cycles, ending } = machine;
      this.loop.isPausing = false;
      timeline.rewindToFollowCalls();
      const { reason } = yield* this.seek({ until: cycles }, true);
      yield* this.comeBack(cycles, ending, reason === 'paused');
    }
    const frames: Frame[] = [];
    for (let frame = timeline.calls.visibleTop; frame; frame = frame.caller) frames.push(frame);
    return frames;
  }

  /** Runs all of history again under an observer, past all traps, and comes back to the present. */
  *review<Result>(observe: () => Observer<Result>): Task<Result> {
    const { machine, timeline, traps } = this;
    const { cycles, ending } = machine;
    this.loop.isPausing = false;
    traps.arm(false);
    timeline.calls.follow(true);
    timeline.rewind();
    try {
      const observer = observe();
      // The instruction that ended the program may have taken no cycle.
      const passes = (stop: Stop) => {
        observer.hear?.(stop);
        return true;
      };
      if (!machine.ending) yield* this.loop.run({ until: ending ? cycles + 1 : cycles, passes });
      return observer.finish();
    } finally {
      traps.arm(true);
      yield* this.comeBack(cycles, ending, this.isPausing);
    }
  }

  /** Gives the board input now, and at this moment in every replay. */
  input(input: BoardInput): void {
    const { board } = this.target;
    if (!board) throw new InputError('a hosted program has no pins or ports');
    board.check(input);
    const kept = structuredClone(input);
    this.timeline.change(() => board.input(kept), estimateBytes(kept));
  }

  /** Hears a board's output once each, and not again in a replay. */
  listen(listener: BoardListener): void {
    this.target.board?.listen((output) => {
      if (!this.timeline.isReplaying) listener(output);
    });
  }

  writeRegister(register: RegisterView, value: number): void {
    const { core } = this.machine;
    const kept = (value << (32 - register.bits)) >>> (32 - register.bits);
    // Writing what is there would still abandon the future, and for PC a delayed jump.
    if (register.read(core) >>> 0 !== kept) this.timeline.change(() => register.write(core, kept));
  }

  /** It writes to ROM too. If any byte has no memory, none is written. */
  writeMemory(address: number, bytes: Uint8Array): void {
    const copy = Uint8Array.from(bytes);
    readBytes(this.machine, address, bytes.length);
    this.timeline.change(() => pokeBytes(this.machine, address, copy), bytes.length);
  }

  /** Ends a replay where it began. One that was interrupted has no result, and no longer follows calls. */
  private *comeBack(cycles: number, ending: Stop | undefined, wasInterrupted: boolean): Task<void> {
    if (wasInterrupted) this.timeline.calls.follow(false);
    if (this.machine.cycles !== cycles) yield* this.seek({ until: cycles });
    this.machine.ending = ending;
    if (wasInterrupted) throw new InputError('the replay was interrupted');
  }

  private *command(task: Task<Halt>): Task<Halt> {
    this.loop.isPausing = false;
    const halt = yield* task;
    if (halt.reason !== 'limit' && halt.reason !== 'paused') this.restHere();
    return halt;
  }

  private *forward({ until = Infinity, untilInstruction = Infinity }: RunLimits, mayHurry = false): Task<Halt> {
    const { machine, timeline } = this;
    const lastCycle = Math.min(until, this.options.maxCycles ?? Infinity);
    const longRun = machine.instructions + LONG_RUN;
    let halt: Halt | undefined;
    const stop = yield* this.loop.run({
      until: lastCycle,
      untilInstruction,
      resume: machine.cycles === this.restingCycle,
      passes: (stop) => {
        if (mayHurry && machine.instructions > longRun) timeline.calls.follow(false);
        halt = this.haltFor(stop);
        return halt === undefined;
      },
    });
    if (stop.reason === 'paused') return stop;
    return halt ?? { reason: machine.instructions >= untilInstruction ? 'arrived' : 'limit' };
  }

  private haltFor(stop: Stop): Halt | undefined {
    if (stop.reason === 'limit') return undefined;
    if (stop.reason !== 'breakpoint' && stop.reason !== 'watchpoint') return stop;
    const trap = this.traps.triggered(stop);
    if (trap?.kind === 'break') return { reason: 'breakpoint', trap };
    const by = this.machine.core.instructionAddress;
    return trap && stop.reason === 'watchpoint' ? { reason: 'watchpoint', trap, kind: stop.kind, by } : undefined;
  }

  private *seek(goal: RunLimits, mayPause = false): Task<Halt> {
    const { machine, timeline, traps } = this;
    const { until = Infinity, untilInstruction = Infinity } = goal;
    const lastCycle = Math.min(until, this.options.maxCycles ?? Infinity);
    let stops = 0;
    timeline.approach(goal);
    const hasArrived = () => machine.cycles >= until || machine.instructions >= untilInstruction;
    const passes = (stop: Stop) => {
      if (stop.reason !== 'limit' && ++stops === STOPS_BEFORE_DISARMING) traps.arm(false);
      return true;
    };
    try {
      if (hasArrived()) return { reason: 'arrived' };
      const limits = { until: lastCycle, untilInstruction, resume: true };
      const stop = yield* this.loop.run({ ...limits, passes, mustFinish: !mayPause });
      if (stop.reason !== 'limit' && stop.reason !== 'breakpoint' && stop.reason !== 'watchpoint') return stop;
      return { reason: hasArrived() ? 'arrived' : 'limit' };
    } finally {
      if (stops >= STOPS_BEFORE_DISARMING) traps.arm(true);
    }
  }

  /** Replays ever longer stretches, each ending where the last began, so that a busy trap is found at once. */
  private *searchBack(): Task<Halt> {
    const { machine, timeline } = this;
    let end = this.traps.all.length > 0 ? machine.cycles : timeline.start.cycles;
    for (let span = FIRST_SEARCH_CYCLES; end > timeline.start.cycles; span *= SEARCH_GROWTH) {
      yield* this.seek({ until: Math.max(end - span, timeline.start.cycles) });
      const begin = machine.cycles;
      const last = yield* this.lastHaltBefore(end);
      if (this.isPausing) return { reason: 'paused' };
      if (last) {
        yield* this.seek(last.goal);
        return last.halt;
      }
      end = begin;
    }
    yield* this.seek({ until: timeline.start.cycles });
    return { reason: 'start-of-history' };
  }

  private *lastHaltBefore(end: number): Task<{ halt: Halt; goal: RunLimits } | undefined> {
    let last = undefined as { halt: Halt; at: Moment } | undefined;
    const passes = (stop: Stop) => {
      const halt = this.haltFor(stop);
      if (halt && 'trap' in halt) last = { halt, at: this.timeline.now };
      return true;
    };
    if (this.machine.cycles < end && !this.isPausing) yield* this.loop.run({ until: end, passes });
    if (!last) return undefined;
    const { halt, at } = last;
    return {
      halt,
      goal: halt.reason === 'watchpoint' ? { untilInstruction: at.instructions - 1 } : { until: at.cycles },
    };
  }
}
