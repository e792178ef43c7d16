import { CONTROL } from './arena.ts';
import type { Clock } from './clock.ts';
import type { Interpreter } from './interpreter.ts';
import { CYCLE } from './wasm/linkage.ts';

/** A stretch of execution in WebAssembly. It keeps the counter in the arena and the machine's clock in step. */
export class Slice {
  /** The cycle at which the counter has none left. */
  deadline = 0;
  private instructionsBefore = 0;

  constructor(
    private readonly words: Int32Array,
    private readonly clock: Clock,
    private readonly interpreter: Interpreter,
  ) {}

  get instructions(): number {
    return this.words[CONTROL.counter] & (CYCLE - 1);
  }

  start(cycles: number): void {
    this.instructionsBefore = this.interpreter.instructions;
    this.words[CONTROL.counter] = 0;
    this.allow(cycles);
  }

  /** Brings the clock and the count of instructions up to date. */
  sync(): void {
    const { words } = this;
    this.clock.now = this.deadline - (words[CONTROL.counter + 1] * 256 + (words[CONTROL.counter] >>> 24));
    this.interpreter.instructions = this.instructionsBefore + this.instructions;
  }

  /** No instruction starts once this many more cycles have passed. The clock must be up to date. */
  allow(cycles: number): void {
    const { words } = this;
    words[CONTROL.counter] = (cycles << 24) | this.instructions;
    words[CONTROL.counter + 1] = cycles >> 8;
    this.deadline = this.clock.now + cycles;
  }
}
