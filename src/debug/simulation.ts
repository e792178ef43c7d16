import { InputError } from '../errors.ts';
import type { MemorySystem } from '../hosted/memory-system.ts';
import { describeInstruction } from '../program/describe.ts';
import { bytesOf } from '../program/files.ts';
import type { Target } from '../program/start.ts';
import type { Motion } from './answers.ts';
import type { CallOptions, CallResult } from './call.ts';
import { describeHalt } from './describe.ts';
import type { Halt } from './halt.ts';
import { Transcript } from './history/transcript.ts';
import { type ProgramOptions, startInMemory } from './in-memory.ts';
import { matchesIn } from './inspect.ts';
import { Session } from './session.ts';
import { complete } from './task.ts';

export interface SimulationOptions extends ProgramOptions {
  /** How long one `run`, `runTo`, `runUntilOutput` or `call` may take before it throws. By default, 100 million. */
  timeoutCycles?: number;
}

/** An address, or an expression such as `buffer + 2`. For code, also `file:line`. */
export type Place = number | string;

const TIMEOUT_CYCLES = 100_000_000;

/** A program did not do what a `Simulation` was waiting for. */
export class SimulationError extends Error {
  override readonly name = 'SimulationError';
}

/** A program in its machine, for tests to drive. Nothing runs except during a call. */
export class Simulation {
  /** The assembler's warnings, and then the run's, such as a write to ROM or the use of a register that is not modelled. */
  readonly warnings: string[] = [];
  private readonly session: Session;
  private readonly transcript = new Transcript();

  private constructor(
    private readonly target: Target,
    private readonly system: MemorySystem,
    private readonly timeoutCycles: number,
  ) {
    this.session = new Session(target, { transcript: this.transcript });
    target.machine.events.warning.add((message, address) =>
      this.warnings.push(`${message}, at ${describeInstruction(target, address)}`),
    );
  }

  /** Takes source, or an image in any format. */
  static async load(content: string | Uint8Array, options: SimulationOptions = {}): Promise<Simulation> {
    const { target, system, warnings } = await startInMemory(content, options);
    const simulation = new Simulation(target, system, options.timeoutCycles ?? TIMEOUT_CYCLES);
    simulation.warnings.push(...warnings);
    return simulation;
  }

  get cycles(): number {
    return this.target.machine.cycles;
  }

  get instructions(): number {
    return this.target.machine.instructions;
  }

  /** The serial console, or standard output and error, so far: at least its last MiB, as UTF-8. */
  get output(): string {
    return new TextDecoder().decode(Uint8Array.from(this.transcript.console.since(0)));
  }

  /** Runs to the end and gives the exit status, which is 0 for a chip that sleeps with nothing to wake it. */
  run(): number {
    const halt = this.move({ kind: 'continue', until: this.cycles + this.timeoutCycles });
    if (halt.reason === 'exit') return halt.status;
    this.expect(halt, 'asleep', 'the end');
    return 0;
  }

  /** Stops before the instruction at a place. If it is there now, it runs until it is there again. */
  runTo(place: Place): void {
    const address = this.session.locate(`${place}`, 'code');
    const halt = this.move({ kind: 'to', address, until: this.cycles + this.timeoutCycles, leavesFirst: true });
    this.expect(halt, 'arrived', `${place}`);
  }

  /** Time passes even while the chip sleeps. */
  runFor(cycles: number): void {
    const halt = this.move({ kind: 'continue', until: this.cycles + checkedCount(cycles), sleepsThrough: true });
    this.expect(halt, 'limit', `${cycles} cycles`);
  }

  /** Runs until what is printed from now on matches, and gives that. */
  runUntilOutput(pattern: string | RegExp): string {
    const { console } = this.transcript;
    const { machine } = this.target;
    const decoder = new TextDecoder();
    const deadline = this.cycles + this.timeoutCycles;
    let [text, position] = ['', console.position];
    const stopListening = console.recorded.add(() => machine.stop({ reason: 'paused' }));
    try {
      while (typeof pattern === 'string' ? !text.includes(pattern) : text.search(pattern) < 0) {
        const halt = this.move({ kind: 'continue', until: deadline });
        if (console.position === position) this.expect(halt, 'paused', `the output ${pattern}`);
        text += decoder.decode(Uint8Array.from(console.since(position)), { stream: true });
        position = console.position;
      }
      return text;
    } finally {
      stopListening();
    }
  }

  step(count = 1): void {
    this.expect(this.move({ kind: 'step', count: checkedCount(count) }), 'arrived', `${count} instructions`);
  }

  stepBack(count = 1): void {
    this.expect(this.move({ kind: 'back', count: checkedCount(count) }), 'arrived', `${count} instructions back`);
  }

  /** Runs one routine to its return. Unless `keep` is set, the machine is then as it was before. */
  call(place: Place, options: CallOptions = {}): CallResult {
    const address = this.session.locate(`${place}`, 'code');
    const outcome = complete(this.session.call(address, { ...options, maxCycles: this.timeoutCycles }));
    if (typeof outcome === 'string') throw new SimulationError(`${place} did not return: ${outcome}`);
    return outcome;
  }

  /** A register, a flag, a symbol, or any expression of the debugger's, such as `word[total] + r0`. */
  evaluate(expression: string): number {
    return this.session.evaluate(expression);
  }

  /** A variable or an expression of a program that was compiled with `-g`, in words. Frame 1 is the caller. */
  print(expression: string, frame = 0): string {
    return this.session.variables(frame).inspect(expression).value;
  }

  setRegister(name: string, value: number): void {
    this.session.setRegister(name, value);
  }

  read(place: Place, length: number): Uint8Array {
    return this.session.readMemory(this.session.locate(`${place}`, 'data'), checkedCount(length));
  }

  /** The addresses within a range at which some text or bytes start. `undefined` matches any byte. */
  find(place: Place, length: number, pattern: string | ArrayLike<number | undefined>): number[] {
    const wanted = Array.from(typeof pattern === 'string' ? bytesOf(pattern) : pattern);
    if (wanted.length === 0) throw new InputError('the pattern is empty');
    const start = this.session.locate(`${place}`, 'data');
    return Array.from(matchesIn(this.read(start, length), wanted), (offset) => start + offset);
  }

  write(place: Place, bytes: ArrayLike<number>): void {
    this.session.writeMemory(this.session.locate(`${place}`, 'data'), Uint8Array.from(bytes));
  }

  /** A file that a hosted program has written. */
  file(path: string): Uint8Array | undefined {
    return this.system.file(path)?.slice();
  }

  pin(name: string): number {
    if (!this.target.board) throw new InputError('a hosted program has no pins or ports');
    return this.target.board.pinLevel(name);
  }

  /** Every change of a pin so far, among at least the board's last 100,000 events. */
  pinChanges(name: string): { cycle: number; level: number }[] {
    this.pin(name);
    return this.transcript.events
      .since(0)
      .flatMap((event) =>
        event.type === 'pin' && event.name === name ? { cycle: event.cycle, level: event.level } : [],
      );
  }

  setPin(name: string, level: number): void {
    this.session.input({ type: 'pin', name, level });
  }

  setVolts(name: string, volts: number): void {
    this.session.input({ type: 'analogue', name, volts });
  }

  /** Types on a serial port: by default, the console. */
  send(data: string | Uint8Array, port?: string): void {
    this.session.input({ type: 'serial', port, bytes: [...bytesOf(data)] });
  }

  /** The same bytes as the monitor's `save` writes. */
  snapshot(): Uint8Array {
    return this.session.snapshot();
  }

  /** History, `output` and `pinChanges` start anew. */
  restore(snapshot: Uint8Array): void {
    this.session.restore('the snapshot', snapshot);
  }

  private move(motion: Motion): Halt {
    return complete(this.session.move(motion));
  }

  private expect(halt: Halt, wanted: Halt['reason'], goal: string): void {
    if (halt.reason === wanted) return;
    const { target } = this;
    const place = halt.reason === 'fault' ? '' : `\n  at ${describeInstruction(target, target.machine.core.pc)}`;
    throw new SimulationError(`${target.program.name} did not get to ${goal}: ${describeHalt(target, halt)}${place}`);
  }
}

function checkedCount(count: number): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new InputError(`${count} is not a count`);
}
