import { buildBoard } from '../../src/boards/build.ts';
import type { Board } from '../../src/boards/core/board.ts';
import type { BoardOutput } from '../../src/boards/core/messages.ts';
import type { BoardSpec } from '../../src/boards/core/spec.ts';
import { builtInBoard } from '../../src/boards/registry.ts';

/** A board whose processor does not run, for tests that play the program's part by register name. */
export class Chip {
  readonly outputs: BoardOutput[] = [];
  readonly warnings: string[] = [];

  private constructor(readonly board: Board) {
    const { machine } = board;
    board.listen((output) => this.outputs.push(output));
    machine.onWarning = (message) => this.warnings.push(message);
  }

  static async of(board: string | BoardSpec): Promise<Chip> {
    const spec = typeof board === 'string' ? await builtInBoard(board) : board;
    return new Chip(await buildBoard(spec, { engine: 'interpreter' }));
  }

  read(name: string): number {
    const { address, size } = this.register(name);
    return this.board.machine.memory.load(address, size as 1 | 2);
  }

  /** Writes registers in the order given. */
  write(values: Record<string, number>): this {
    for (const [name, value] of Object.entries(values)) {
      const { address, size } = this.register(name);
      this.board.machine.memory.store(address, size as 1 | 2, value);
    }
    return this;
  }

  /** Reads a register and writes it back without some bits, as BCLR does. */
  clear(name: string, bits: number): this {
    return this.write({ [name]: this.read(name) & ~bits });
  }

  pin(name: string, level: number): this {
    this.board.input({ type: 'pin', name, level });
    return this;
  }

  /** Lets time pass for the devices alone. */
  until(cycle: number): this {
    const { clock } = this.board.machine;
    while (clock.next <= cycle) {
      clock.now = Math.max(clock.now, clock.next);
      clock.ringDue();
    }
    clock.now = Math.max(clock.now, cycle);
    return this;
  }

  /** The cycles on which a request was raised. */
  raised(name: string): number[] {
    return this.outputs.flatMap((each) =>
      each.type === 'interrupt' && each.name === name && each.change === 'raised' ? each.cycle : [],
    );
  }

  edges(name: string): [cycle: number, level: number][] {
    return this.outputs.flatMap((each) =>
      each.type === 'pin' && each.name === name ? [[each.cycle, each.level] as [number, number]] : [],
    );
  }

  /** What the processor is offered now. */
  get request() {
    return this.board.machine.captureState().request;
  }

  /** No device has an event to come. */
  get isQuiet(): boolean {
    return this.board.machine.clock.next === Infinity;
  }

  register(name: string) {
    const register = this.board.registers.find((each) => each.name === name);
    if (!register) throw new Error(`no register is called ${name}`);
    return register;
  }
}
