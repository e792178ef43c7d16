import type { AccessSize, Core, Routine } from '../isa/core.ts';
import type { Cpu } from '../isa/cpu.ts';
import { Datapath, type Jump, mayReturn, type Surroundings } from '../isa/datapath.ts';
import { evaluate, lowMask, Op } from '../isa/operations.ts';
import { type Cells, IN_SLOT, PC, type Register, SLOT_TARGET } from '../isa/state.ts';
import { Value } from '../isa/value.ts';
import { packAccess, READ, SIZE_SHIFT, WRITE } from '../trace/references.ts';
import { CELLS, CONTROL } from './arena.ts';
import type { Clock } from './clock.ts';
import type { CodeCache, Site } from './code-cache.ts';
import { Code, type Compiled, Compiler, INPUTS } from './compiler.ts';
import type { Memory } from './memory.ts';
import { fetchAccess, type Recorder } from './recorder.ts';
import { GuestFault } from './stop.ts';

/** Told of each call and return, as the instruction that makes it ends. */
export type TransferListener = (kind: 'call' | 'return', from: number, target: number, returnAddress: number) => void;

/** What the interpreter needs of the machine around it. */
export interface Services extends Pick<Core, 'sleep' | 'hostCall' | 'signal' | 'warn'> {
  readonly recorder?: Recorder;
  readonly onTransfer?: TransferListener;
}

/** Runs one instruction at a time, in JavaScript. It is the reference for both tiers of WebAssembly, and does all that is rare. */
export class Interpreter implements Core {
  instructionAddress = 0;
  /** Instructions completed since power-up, by any tier. */
  instructions = 0;
  /** How many instructions and routines it has run that called a helper. */
  helperCalls = 0;
  readonly compiler: Compiler;
  private readonly words: Int32Array;
  private readonly routines = new Map<Routine, Compiled>();
  /** Pairs of a register's index and its usual word. */
  private readonly usualWords: number[];
  private readonly addressMask: number;

  constructor(
    private readonly cpu: Cpu,
    private readonly memory: Memory,
    private readonly clock: Clock,
    private readonly code: CodeCache,
    private readonly surroundings: Surroundings,
    private readonly services: Services,
  ) {
    this.words = memory.arena.words;
    this.compiler = new Compiler(this.words, cpu.stackPointer);
    this.usualWords = [...code.usual].flatMap(([register, usual]) => [register.index, register.wordOfNumber(usual)]);
    this.addressMask = lowMask(cpu.addressBits);
  }

  get pc(): number {
    return this.words[PC.index] >>> 0;
  }

  /** Setting it also cancels a jump that waits for its delay slot. */
  set pc(address: number) {
    this.words[PC.index] = address & this.addressMask;
    this.words[IN_SLOT.index] = 0;
    this.words[SLOT_TARGET.index] = 0;
  }

  get cycles(): number {
    return this.clock.now;
  }

  get isInSlot(): boolean {
    return this.words[IN_SLOT.index] !== 0;
  }

  /** Every register that has a usual value has it now. */
  get isUsual(): boolean {
    const { words, usualWords } = this;
    for (let at = 0; at < usualWords.length; at += 2) if (words[usualWords[at]] !== usualWords[at + 1]) return false;
    return true;
  }

  get(register: Register): number {
    return register.numberOfWord(this.words[register.index]);
  }

  set(register: Register, value: number): void {
    this.words[register.index] = register.wordOfNumber(value);
  }

  cells({ offset, length }: Cells): Int32Array {
    return this.words.subarray(CELLS + offset, CELLS + offset + length);
  }

  load(address: number, size: AccessSize): number {
    this.services.recorder?.record(address, packAccess(READ, size), this.instructionAddress);
    const value = this.memory.load(address, size) >>> 0;
    if (this.memory.stallOf) this.stall(address, size, 'read');
    return value;
  }

  fetch(address: number): number {
    return this.memory.fetchByte(address);
  }

  store(address: number, size: AccessSize, value: number): void {
    this.services.recorder?.record(address, packAccess(WRITE, size), this.instructionAddress);
    this.memory.store(address, size, value);
    if (this.memory.stallOf) this.stall(address, size, 'write');
  }

  addCycles(count: number): void {
    this.clock.now += count;
  }

  sleep(): void {
    this.services.sleep();
  }

  hostCall(code: number): void {
    this.services.hostCall(code);
  }

  signal(name: string, value?: number): void {
    this.services.signal(name, value);
  }

  warn(message: string): void {
    this.services.warn(message);
  }

  fault(cause: string): never {
    throw new GuestFault(cause);
  }

  perform(routine: Routine, ...inputs: number[]): void {
    let compiled = this.routines.get(routine);
    if (!compiled) {
      const leaves = inputs.map(() => new Value(Op.Result, -1, -1));
      const m = new Datapath(0, 0, this.surroundings);
      routine(m, ...leaves);
      compiled = this.compiler.compile(m, leaves);
      this.routines.set(routine, compiled);
    }
    for (let index = 0; index < inputs.length; index++) this.words[INPUTS + index] = inputs[index];
    const returnAddress = this.pc;
    this.run(compiled);
    if (this.words[compiled.taken] !== 0) {
      this.pc = this.words[compiled.target];
      this.recordJump();
      this.announce(compiled.jump as Jump, this.pc, returnAddress);
    }
    this.runHelpers(compiled);
  }

  /** Drops all compiled code, which the code cache must do too. */
  forget(): void {
    this.routines.clear();
    this.compiler.reset();
  }

  /** Runs one instruction. */
  execute(site: Site): void {
    const { words } = this;
    const { recorder } = this.services;
    const compiled = this.compiledFor(site);
    if (recorder) for (const address of site.fetches) recorder.record(address, fetchAccess(this.cpu), site.address);
    if (this.memory.stallOf) this.stall(site.address, site.next - site.address, 'fetch');
    this.run(compiled);
    this.instructions++;

    let hasJumped = false;
    if (words[IN_SLOT.index] !== 0) {
      // A jump in the slot of a taken one loses.
      this.pc = words[SLOT_TARGET.index];
      hasJumped = true;
    } else if (words[compiled.taken] === 0) {
      words[PC.index] = site.next;
    } else {
      const target = words[compiled.target] & this.addressMask;
      words[CONTROL.lastJump] = site.address;
      hasJumped = !compiled.hasDelaySlot;
      words[PC.index] = hasJumped ? target : site.next;
      if (!hasJumped) {
        words[IN_SLOT.index] = 1;
        words[SLOT_TARGET.index] = target;
      }
      if (this.services.onTransfer)
        this.announce(compiled.jump as Jump, target >>> 0, (compiled.jump as Jump).returnAddress);
    }
    if (hasJumped && recorder) this.recordJump();
    this.runHelpers(compiled);
  }

  private compiledFor(site: Site): Compiled {
    if (this.isUsual) {
      site.usual ??= this.compiler.compile(this.code.behaviour(site, this.code.usual));
      return site.usual;
    }
    site.general ??= this.compiler.compile(this.code.behaviour(site, undefined));
    return site.general;
  }

  private announce(jump: Jump, target: number, returnAddress: number): void {
    const kind = jump.kind === 'call' ? 'call' : mayReturn(jump) && 'return';
    if (kind) this.services.onTransfer?.(kind, this.instructionAddress, target, returnAddress);
  }

  /** A jump into the middle of a piece of code fetches that piece. */
  private recordJump(): void {
    if (!this.services.recorder) return;
    const byteAddress = this.pc * this.cpu.encoding.bytesPerAddress;
    const into = byteAddress % this.cpu.fetchBytes;
    if (into !== 0) this.services.recorder.record(byteAddress - into, fetchAccess(this.cpu), this.pc);
  }

  private stall(address: number, size: number, kind: 'read' | 'write' | 'fetch'): void {
    const { mmu, stallOf } = this.memory;
    this.clock.now += stallOf?.(mmu?.peek(address >>> 0) ?? address >>> 0, size, kind) ?? 0;
  }

  private runHelpers({ helpers }: Compiled): void {
    if (helpers === undefined) return;
    const { words } = this;
    // A helper may perform a routine, which reuses the temporaries.
    const due = helpers.filter(({ guard }) => words[guard] !== 0);
    if (due.length > 0) this.helperCalls++;
    const inputs = due.map((call) => call.inputs.map((index) => words[index] >>> 0));
    for (const [index, { helper }] of due.entries()) helper(this, ...inputs[index]);
  }

  /** The commonest operations are spelled out, which saves a call and a second jump. */
  private run({ start, writes, end, fixedCycles, extraCycles }: Compiled): void {
    const { words } = this;
    const { program } = this.compiler;
    for (let at = start; at < writes; at += 4) {
      const operation = program[at];
      const result = program[at + 1];
      const a = words[program[at + 2]];
      const b = program[at + 3];
      switch (operation) {
        case Code.Copy:
          words[result] = a;
          break;
        case Op.Add:
          words[result] = (a + words[b]) | 0;
          break;
        case Op.Subtract:
          words[result] = (a - words[b]) | 0;
          break;
        case Op.And:
          words[result] = a & words[b];
          break;
        case Op.Or:
          words[result] = a | words[b];
          break;
        case Op.ShiftLeft:
          words[result] = a << words[b];
          break;
        case Op.ShiftRight:
          words[result] = a >>> words[b];
          break;
        case Op.Select:
          if (a !== 0) words[result] = words[b];
          break;
        case Code.Guard:
          if (a === 0) at += 4;
          break;
        case Code.Load:
        case Code.Store:
        case Code.GetCell:
        case Code.SetCell:
        case Op.BusClass:
          this.access(operation, result, a, b);
          break;
        default:
          words[result] = evaluate(operation, a, words[b]);
      }
    }
    for (let at = writes; at < end; at += 2) words[program[at]] = words[program[at + 1]];
    this.clock.now += fixedCycles + words[extraCycles];
  }

  private access(operation: number, result: number, a: number, b: number): void {
    const { words, memory } = this;
    if (operation === Code.Load || operation === Code.Store) {
      const size = (b >> SIZE_SHIFT) as AccessSize;
      this.services.recorder?.record(a, b, this.instructionAddress);
      if (operation === Code.Load) words[result] = memory.load(a, size);
      else memory.store(a, size, words[result]);
      if (memory.stallOf) this.stall(a, size, operation === Code.Load ? 'read' : 'write');
    } else if (operation === Code.SetCell) {
      words[CELLS + a] = words[result];
    } else {
      words[result] = operation === Code.GetCell ? words[CELLS + a] : memory.busClassAt(a);
    }
  }
}
