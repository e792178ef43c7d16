import type { Core } from '../isa/core.ts';
import type { Cpu, InterruptRequest } from '../isa/cpu.ts';
import type { Surroundings } from '../isa/datapath.ts';
import { IN_SLOT, INTERRUPTS_HELD } from '../isa/state.ts';
import { hex, hexDigits } from '../text/hex.ts';
import type { ReferenceSink } from '../trace/references.ts';
import type { AreaSpec } from './address-map.ts';
import { BREAKPOINTS, CELLS, CONTROL, MAX_REGISTERS } from './arena.ts';
import { Clock } from './clock.ts';
import { CodeCache } from './code-cache.ts';
import { Executor } from './executor.ts';
import { Interpreter, type TransferListener } from './interpreter.ts';
import { Listeners } from './listeners.ts';
import { Memory } from './memory.ts';
import { type Engine, POLICIES } from './policy.ts';
import { Polling } from './polling.ts';
import { Recorder } from './recorder.ts';
import { noStatistics } from './statistics.ts';
import { GuestFault, RefusedAccess, type Stop } from './stop.ts';

export type { Engine };

/** Serves a hosted program in place of an operating system. */
export interface Host {
  call(code: number): void;
  /** An address that only a wild jump can reach, although it has memory. It must be blank: its first two bytes are equal. */
  isEmpty?(address: number): boolean;
}

export interface MachineOptions {
  cpu: Cpu;
  areas: readonly AreaSpec[];
  host?: Host;
  engine?: Engine;
}

export interface RunLimits {
  /** No instruction starts at or after this cycle. */
  until?: number;
  /** Nor once this many have run since power-up. */
  untilInstruction?: number;
  /** Runs the instruction at PC even if it has a breakpoint. */
  resume?: boolean;
}

/** A device or anything else whose state goes into snapshots. */
export interface Part {
  /** Plain data, which `structuredClone` copies. Restoring replaces the object. */
  state: unknown;
  /** Brings what follows from the state, such as windows and timings, back into line. */
  restored?(): void;
}

/** Everything but memory. */
export interface MachineState {
  /** Stored words, by the register's name. */
  registers: Record<string, number>;
  cells: Int32Array;
  cycles: number;
  instructions: number;
  sleptCycles: number;
  isAsleep: boolean;
  alarms: number[];
  request?: InterruptRequest;
  ending?: Stop;
  parts: Record<string, unknown>;
}

const MAX_WARNINGS = 1000;

/** A processor with its memory, clock and interrupt line. Runs are deterministic, and the same on every engine. */
export class Machine {
  readonly cpu: Cpu;
  readonly memory: Memory;
  readonly clock = new Clock();
  readonly parts = new Map<string, Part>();
  readonly statistics = noStatistics();
  isAsleep = false;
  sleptCycles = 0;
  /** Input from outside may yet wake the processor, so time runs on to the limit even with no event set. */
  expectsInput = false;
  /** The exit or fault that ended the program. */
  ending?: Stop;
  recorder?: Recorder = undefined;
  /** Each event takes any number of listeners. */
  readonly events = {
    /** A call, or a jump that may be a return. `cycles`, `instructions` and the stack pointer are exact, but other registers may not be. */
    transfer: new Listeners<Parameters<TransferListener>>((isUsed) => {
      this.onTransfer = isUsed ? this.events.transfer.emit : undefined;
      this.executor?.translator?.discardAll();
    }),
    /** The processor takes the request, and is about to enter the handler. */
    interrupt: new Listeners<[request: InterruptRequest]>(),
    signal: new Listeners<[name: string, value: number | undefined]>(),
    warning: new Listeners<[message: string, address: number]>(),
    /** The program reads or writes a device's register, or a system call does so to memory. */
    deviceAccess: new Listeners<[address: number, size: number, kind: 'read' | 'write']>((isUsed) => {
      this.memory.onDeviceAccess = isUsed ? this.events.deviceAccess.emit : undefined;
    }),
  };
  /** For the engines: set while `events.transfer` has a listener. */
  onTransfer?: TransferListener = undefined;
  /** These three hold one listener each, beside those of `events`. They remain for programs that set them. */
  onInterrupt?: (request: InterruptRequest) => void;
  onSignal?: (name: string, value: number | undefined) => void;
  onWarning?: (message: string, address: number) => void;
  /** As a host's, for a board to set. */
  isEmpty?: Host['isEmpty'];
  private readonly host?: Host;
  private readonly words: Int32Array;
  private readonly code: CodeCache;
  private readonly interpreter: Interpreter;
  private readonly executor?: Executor;
  private readonly polling?: Polling;
  private readonly breakpoints = new Set<number>();
  private readonly warnings = new Set<string>();
  private readonly watching = { reads: false, writes: false };
  private request?: InterruptRequest = undefined;
  private stopping?: Stop = undefined;
  private isCodeStale = false;
  private removeTransferListener?: () => void;

  constructor({ cpu, areas, host, engine = 'jit' }: MachineOptions) {
    if (cpu.state.registers.length > MAX_REGISTERS) throw new Error(`${cpu.name} has too many registers`);
    this.cpu = cpu;
    this.host = host;
    this.isEmpty = host?.isEmpty?.bind(host);
    this.memory = new Memory(
      cpu,
      areas,
      {
        codeWritten: (offset, size) => this.code.written(offset, size),
        mapChanged: () => {
          this.isCodeStale = true;
          this.executor?.invalidate();
        },
        watchpoint: (address, kind) => this.stop({ reason: 'watchpoint', address, kind }),
        warn: (message) => this.warn(message),
      },
      host !== undefined,
    );
    const { memory, clock, breakpoints, watching } = this;
    this.words = memory.arena.words;
    const surroundings: Surroundings = {
      isHosted: host !== undefined,
      timings: memory.timings,
      busClassAt: (address) => memory.busClassAt(address),
    };
    this.code = new CodeCache(cpu, memory, surroundings, (address) => this.isEmpty?.(address) ?? false);
    const { code } = this;
    this.interpreter = new Interpreter(cpu, memory, clock, code, surroundings, this);
    for (const register of cpu.state.registers) this.core.set(register, 0);
    if (engine === 'reference') return;
    const policy = POLICIES[engine];
    const { interpreter, statistics } = this;
    const { isHosted } = surroundings;
    const context = {
      cpu,
      memory,
      clock,
      code,
      interpreter,
      breakpoints,
      watching,
      statistics,
      isHosted,
      mayGoOn: () => this.mayGoOn(),
      services: this,
    };
    if (policy.threshold > 0 && !isHosted) this.polling = new Polling(context);
    this.executor = new Executor(context, policy, this.polling);
  }

  get core(): Core {
    return this.interpreter;
  }

  get cycles(): number {
    return this.clock.now;
  }

  get instructions(): number {
    return this.interpreter.instructions;
  }

  /** Resets the processor alone. Call it between instructions, as from an event. */
  reset(): void {
    this.isAsleep = false;
    this.ending = undefined;
    this.cpu.reset(this.core);
  }

  /** The interrupt controller's best request, or none. It stays until the controller changes it. */
  presentInterrupt(request: InterruptRequest | undefined): void {
    this.request = request;
    this.words[CONTROL.interruptPending] = request ? 1 : 0;
    if (request) this.executor?.disturb();
  }

  /** Ends `run` after the current instruction. */
  stop(stop: Stop): void {
    if (stop.reason === 'exit' || stop.reason === 'fault') this.ending ??= stop;
    this.stopping = this.ending ?? this.stopping ?? stop;
    this.executor?.disturb();
  }

  setBreakpoint(address: number, isSet = true): void {
    if (isSet) this.breakpoints.add(address);
    else this.breakpoints.delete(address);
    const low = address & (BREAKPOINTS.count - 1);
    const isShared = isSet || [...this.breakpoints].some((other) => (other & (BREAKPOINTS.count - 1)) === low);
    this.memory.arena.bytes[BREAKPOINTS.start + low] = Number(isShared);
    this.executor?.translator?.discardAt(address);
  }

  /** Makes translated code heed `MARK.watchRead`, or keep `memory.dirty` up. Each slows it a little. */
  watch(what: { reads?: boolean; writes?: boolean }): void {
    const { reads = this.watching.reads, writes = this.watching.writes } = what;
    if (reads !== this.watching.reads || writes !== this.watching.writes) this.executor?.invalidate();
    Object.assign(this.watching, { reads, writes });
  }

  /** Sends every memory reference to `sink`, or stops doing so. */
  record(sink: ReferenceSink | undefined): void {
    this.recorder?.flush();
    this.recorder = sink && new Recorder(this.memory, sink);
    this.memory.mmu?.recordingStarts?.();
    this.executor?.invalidate();
  }

  /** Replaces the listener that the last call added to `events.transfer`. */
  listenToTransfers(listener: TransferListener | undefined): void {
    const removeLast = this.removeTransferListener;
    this.removeTransferListener = listener && this.events.transfer.add(listener);
    removeLast?.();
  }

  run(limits: RunLimits = {}): Stop {
    this.stopping = this.ending;
    for (let { resume = false } = limits; !this.stopping; resume = false) {
      try {
        this.runUntilStopped(limits.until ?? Infinity, limits.untilInstruction ?? Infinity, resume);
      } catch (error) {
        this.recover(error);
      }
    }
    return this.stopping;
  }

  captureState(): MachineState {
    const { cycles, instructions, sleptCycles, isAsleep, request, ending } = this;
    const { registers, cellCount } = this.cpu.state;
    return {
      // The word that a flag is kept as depends on the tier that set it.
      registers: Object.fromEntries(
        registers.map((register) => [register.name, register.wordOfNumber(this.core.get(register))]),
      ),
      cells: this.words.slice(CELLS, CELLS + cellCount),
      alarms: this.clock.settings,
      ...structuredClone({ cycles, instructions, sleptCycles, isAsleep, request, ending }),
      parts: structuredClone(Object.fromEntries([...this.parts].map(([name, part]) => [name, part.state]))),
    };
  }

  restoreState(state: MachineState): void {
    for (const { name, index } of this.cpu.state.registers) this.words[index] = state.registers[name];
    this.words.set(state.cells, CELLS);
    this.clock.now = state.cycles;
    this.interpreter.instructions = state.instructions;
    this.sleptCycles = state.sleptCycles;
    this.isAsleep = state.isAsleep;
    this.ending = state.ending;
    for (const [name, part] of this.parts) part.state = structuredClone(state.parts[name]);
    for (const part of this.parts.values()) part.restored?.();
    this.clock.settings = state.alarms;
    this.presentInterrupt(state.request);
    this.memory.pages.forget();
    this.polling?.rewound();
  }

  sleep(): void {
    this.isAsleep = true;
    this.executor?.disturb();
  }

  hostCall(code: number): void {
    if (!this.host) throw new GuestFault('a system call, but the program runs on a board');
    this.host.call(code);
  }

  signal(name: string, value?: number): void {
    this.events.signal.emit(name, value);
    this.onSignal?.(name, value);
  }

  /** False once so many warnings were given that no more are. */
  get canWarn(): boolean {
    return this.warnings.size <= MAX_WARNINGS;
  }

  warn(message: string): void {
    const { instructionAddress } = this.interpreter;
    const key = `${instructionAddress} ${message}`;
    if (this.warnings.has(key) || !this.canWarn) return;
    this.warnings.add(key);
    const isLast = this.warnings.size > MAX_WARNINGS;
    const text = isLast ? 'too many warnings; no more are shown' : message;
    this.events.warning.emit(text, instructionAddress);
    this.onWarning?.(text, instructionAddress);
  }

  private runUntilStopped(until: number, untilInstruction: number, resume: boolean): void {
    const { clock, code, interpreter, executor, polling, breakpoints, statistics, memory } = this;
    const resumedAt = resume ? interpreter.instructions : -1;
    const resumedPc = interpreter.pc;
    // The count of instructions at which WebAssembly last left one to the reference interpreter.
    let leftAt = -1;
    while (!this.stopping) {
      if (clock.now >= clock.next) {
        clock.ringDue();
        continue;
      }
      if (clock.now >= until || interpreter.instructions >= untilInstruction) {
        this.stopping = { reason: 'limit' };
        return;
      }
      if (this.isCodeStale || code.isFull || interpreter.compiler.isFull) this.forgetCode();
      const { pc, instructions } = interpreter;
      interpreter.instructionAddress = pc;
      const isPending = this.acceptsRequest();
      if (isPending && this.takeInterrupt()) continue;
      if (this.isAsleep) {
        this.sleepUntil(Math.min(clock.next, until));
      } else if (breakpoints.size > 0 && breakpoints.has(pc) && (instructions !== resumedAt || pc !== resumedPc)) {
        this.stopping = { reason: 'breakpoint' };
      } else if (
        !executor ||
        instructions === leftAt ||
        statistics.instructions.reference < executor.policy.referenceFirst ||
        memory.mmu?.isUncacheable ||
        memory.stallOf
      ) {
        this.runOne(pc);
      } else if (polling && clock.now >= polling.dueAt) {
        polling.look(until, untilInstruction);
      } else {
        // An instruction takes at least a cycle, so one budget serves both limits.
        const cycles = Math.min(clock.next, until, polling ? polling.dueAt : Infinity) - clock.now;
        executor.run(isPending ? 1 : Math.min(cycles, untilInstruction - instructions));
        if (executor.exit === 'reference') leftAt = interpreter.instructions;
        else if (executor.exit === 'fault') this.recover(executor.refusal, executor.addressAfterRefused);
      }
    }
  }

  private runOne(pc: number): void {
    const site = this.code.fetch(pc);
    if (!site) {
      this.illegalInstruction(pc);
      return;
    }
    this.interpreter.execute(site);
    this.statistics.instructions.reference++;
  }

  private acceptsRequest(): boolean {
    return this.request !== undefined && this.cpu.interrupts?.accepts(this.interpreter, this.request) === true;
  }

  /** Nothing stands before the next instruction. */
  private mayGoOn(): boolean {
    const { clock, breakpoints, interpreter } = this;
    const isHeldUp =
      this.stopping || this.isAsleep || this.isCodeStale || clock.now >= clock.next || this.memory.mmu?.isUncacheable;
    return !isHeldUp && !(breakpoints.size > 0 && breakpoints.has(interpreter.pc)) && !this.acceptsRequest();
  }

  private takeInterrupt(): boolean {
    const { request, words } = this;
    if (!request || (!this.isAsleep && (words[INTERRUPTS_HELD.index] | words[IN_SLOT.index]) !== 0)) return false;
    this.isAsleep = false;
    this.events.interrupt.emit(request);
    this.onInterrupt?.(request);
    this.cpu.interrupts?.enter(this.core, request);
    return true;
  }

  private sleepUntil(cycle: number): void {
    if (cycle === Infinity || (this.clock.next === Infinity && !this.expectsInput)) {
      this.stopping = { reason: 'asleep' };
      return;
    }
    this.sleptCycles += cycle - this.clock.now;
    this.clock.now = cycle;
  }

  private illegalInstruction(pc: number): void {
    const { cpu, host, memory } = this;
    if (this.isEmpty?.(pc)) throw new GuestFault(`no code at ${hex(pc)}`);
    if (cpu.illegalInstruction && !host) {
      cpu.illegalInstruction(this.core);
      return;
    }
    const start = pc * cpu.encoding.bytesPerAddress;
    const bytes = [0, 1, 2, 3].flatMap((index) => memory.peek(start + index) ?? []);
    throw new GuestFault(`illegal instruction (bytes ${bytes.map((byte) => hexDigits(byte, 2)).join(' ')})`);
  }

  /** Turns what an instruction threw into the processor's own fault handling, or the end of the run. */
  private recover(error: unknown, next?: number): void {
    const address = this.interpreter.instructionAddress;
    if (error instanceof RefusedAccess) {
      this.recorder?.refused(error, address);
      try {
        if (!this.cpu.accessFault) throw new GuestFault(`a ${error.kind} at ${hex(error.address)} was refused`);
        this.cpu.accessFault(this.core, error, next ?? this.code.peek(address)?.next ?? address);
      } catch (second) {
        const chain = `a refused ${error.kind} at ${hex(error.address)}, and then`;
        if (second instanceof RefusedAccess)
          this.recover(
            new GuestFault(`${chain} a refused ${second.kind} at ${hex(second.address)} on the way to its handler`),
          );
        else this.recover(second);
      }
    } else if (error instanceof GuestFault) {
      const hasCode = this.code.peek(address) !== undefined;
      const lastJump = this.words[CONTROL.lastJump] >>> 0;
      // Until the first jump it is 0, where there may be anything.
      const site = lastJump === 0 && this.instructions > 0 ? this.code.peek(0) : undefined;
      const hasJumped = lastJump !== 0 || (site && this.code.behaviour(site, undefined).jump) !== undefined;
      const from = hasCode || !hasJumped ? undefined : lastJump;
      const cause = [error.message, ...(this.memory.mmu?.earlierCauses?.() ?? [])].join('\n  ');
      this.stop({ reason: 'fault', cause, address, from });
    } else {
      throw error;
    }
  }

  private forgetCode(): void {
    this.isCodeStale = false;
    this.code.clear();
    this.interpreter.forget();
  }
}
