import type { AccessSize, Core } from './core.ts';
import { lowMask, Op } from './operations.ts';
import { type Cells, INTERRUPTS_HELD, type Register } from './state.ts';
import { type Term, Value, value } from './value.ts';

/** How an area of memory is wired: `states` for each access of up to `width` bits, and `waits` on top. */
export interface BusTiming {
  width: number;
  states: number;
  waits: number;
  /** On-chip memory or registers, for processors whose manuals tell them from an external bus. */
  onChip?: boolean;
}

/** What an effect may know of the machine around the processor. */
export interface Surroundings {
  /** The program runs on system calls, with no board and no interrupts. */
  readonly isHosted: boolean;
  /** The distinct timings of the machine's areas. */
  readonly timings: readonly BusTiming[];
  /** An index into `timings`. */
  busClassAt(address: number): number;
}

export type Helper = (core: Core, ...inputs: number[]) => void;

/** What an instruction does beyond its registers, in order. Each happens only if its guard is not 0. */
export type Action =
  | { kind: 'load'; guard: Value; address: Value; size: AccessSize; result: Value }
  | { kind: 'store'; guard: Value; address: Value; size: AccessSize; value: Value }
  | { kind: 'getCell'; guard: Value; index: Value; result: Value }
  | { kind: 'setCell'; guard: Value; index: Value; value: Value }
  | { kind: 'helper'; guard: Value; helper: Helper; inputs: Value[] };

export interface Jump {
  /** `call` and `return` are hints for the translator, disassembler and debugger. A wrong one changes no result. */
  kind: 'jump' | 'call' | 'return';
  guard: Value;
  target: Value;
  /** For a call, where the callee comes back to. */
  returnAddress: number;
}

/** Hand-written code also returns by a jump through a register. Whoever follows calls tells by where it goes. */
export function mayReturn({ kind, target }: Pick<Jump, 'kind' | 'target'>): boolean {
  const masked = target.op === Op.And && target.b?.known !== undefined ? target.a : target;
  return kind === 'return' || (kind === 'jump' && masked?.op === Op.Register);
}

/** Everything that one instruction does, in terms of the registers as they were before it. */
export interface Behaviour {
  readonly actions: readonly Action[];
  /** The new stored word of each register that it writes. */
  readonly writes: ReadonlyMap<Register, Value>;
  readonly jump?: Jump;
  /** The next instruction runs before the jump takes effect. */
  readonly hasDelaySlot: boolean;
  readonly fixedCycles: number;
  readonly extraCycles: readonly { guard: Value; count: Value }[];
  readonly dependsOnAddress: boolean;
}

/** What stands for an instruction's place and operands, in a behaviour that serves it at any address. */
export interface Anywhere {
  readonly start: Value;
  readonly end: Value;
  /** By field. Those that are left out keep their numbers. */
  readonly fields: readonly (Value | undefined)[];
}

/**
 * The abstract machine that effects are written against. It runs nothing: it records a `Behaviour`, which the
 * interpreter, the translator and the disassembler each read. Register writes are committed together, after the last
 * access, so an instruction that faults can start again.
 */
export class Datapath implements Behaviour {
  readonly actions: Action[] = [];
  readonly writes = new Map<Register, Value>();
  jump?: Jump;
  hasDelaySlot = false;
  fixedCycles = 0;
  readonly extraCycles: { guard: Value; count: Value }[] = [];
  /** The effect looked at `address` or `next`, so what it recorded holds only there. */
  dependsOnAddress = false;
  private guard = value(1);

  constructor(
    private readonly ownAddress: number,
    private readonly nextAddress: number,
    private readonly surroundings: Surroundings,
    /** Registers whose values are taken as known. */
    private readonly known?: ReadonlyMap<Register, number>,
    private readonly anywhere?: Anywhere,
  ) {}

  /** The address of this instruction. `start` is quicker where a `Term` will do. */
  get address(): number {
    this.dependsOnAddress = true;
    return this.ownAddress;
  }

  /** The address just after it. `end` is quicker where a `Term` will do. */
  get next(): number {
    this.dependsOnAddress = true;
    return this.nextAddress;
  }

  get start(): Value {
    this.dependsOnAddress ||= !this.anywhere;
    return this.anywhere?.start ?? value(this.ownAddress);
  }

  get end(): Value {
    this.dependsOnAddress ||= !this.anywhere;
    return this.anywhere?.end ?? value(this.nextAddress);
  }

  get isHosted(): boolean {
    return this.surroundings.isHosted;
  }

  /** Every timing that `busCost` may meet. */
  get busTimings(): readonly BusTiming[] {
    return this.surroundings.timings;
  }

  get(register: Register): Value {
    return register.valueOfWord(this.wordOf(register));
  }

  /** Keeps as many low bits as the register has. */
  set(register: Register, term: Term): void {
    this.writes.set(register, this.guard.select(register.wordOfValue(value(term)), this.wordOf(register)));
  }

  /** Zero-extended, in the processor's byte order. The address counts bytes; wrap or align it first if need be. */
  load(address: Term, size: AccessSize): Value {
    const result = new Value(Op.Result, lowMask(size * 8), this.actions.length);
    this.actions.push({ kind: 'load', guard: this.guard, address: value(address), size, result });
    return result;
  }

  store(address: Term, size: AccessSize, term: Term): void {
    this.actions.push({ kind: 'store', guard: this.guard, address: value(address), size, value: value(term) });
  }

  /** Reading has no side effect, so it happens under `when` whether the condition holds or not. */
  getCell(cells: Cells, index: Term): Value {
    const result = new Value(Op.Result, -1, this.actions.length);
    this.actions.push({ kind: 'getCell', guard: value(1), index: cellIndex(cells, index), result });
    return result;
  }

  /** Happens at once, like a store. An instruction that accesses memory after it is not translated. */
  setCell(cells: Cells, index: Term, term: Term): void {
    this.actions.push({ kind: 'setCell', guard: this.guard, index: cellIndex(cells, index), value: value(term) });
  }

  /** Whatever `then` does happens only if the condition is not 0; whatever `otherwise` does, only if it is. */
  when(condition: Term, then: () => void, otherwise?: () => void): void {
    const outer = this.guard;
    const holds = value(condition).ne(0);
    this.guard = outer.and(holds);
    if (this.guard.known !== 0) then();
    this.guard = outer.and(holds.not());
    if (this.guard.known !== 0) otherwise?.();
    this.guard = outer;
  }

  goTo(target: Term): void {
    this.transfer('jump', target, 0);
  }

  /** Jumps to a subroutine. Saving the return address is up to the effect. */
  call(target: Term, returnAddress = this.nextAddress): void {
    this.transfer('call', target, returnAddress);
  }

  returnTo(target: Term): void {
    this.transfer('return', target, 0);
  }

  /** This instruction's jump waits until the next instruction has run. */
  delaySlot(): void {
    this.hasDelaySlot = true;
  }

  /** No interrupt is taken between this instruction and the next. */
  holdInterrupts(): void {
    if (!this.isHosted) this.set(INTERRUPTS_HELD, 1);
  }

  /** Adds to the cycles of the form and its modes. Every instruction takes at least one. */
  cycles(term: Term): void {
    const count = value(term);
    if (this.guard.known === 1 && count.known !== undefined) this.fixedCycles += count.known;
    else if (count.known !== 0) this.extraCycles.push({ guard: this.guard, count });
  }

  /** What `rule` gives for the area that holds `address`. It is a constant wherever the area is known. */
  busCost(address: Term, rule: (bus: BusTiming) => number): Value {
    const { timings } = this.surroundings;
    const { known } = value(address);
    if (known !== undefined) return value(rule(timings[this.surroundings.busClassAt(known >>> 0)]));
    const busClass = new Value(Op.BusClass, 0xff, 0, value(address));
    const costs = timings.map(rule);
    return costs.reduce(
      (chosen, cost, index) => (cost === costs[0] ? chosen : busClass.eq(index).select(cost, chosen)),
      value(costs[0]),
    );
  }

  /**
   * Runs plain code once the rest of the instruction is committed, so `core.pc` is already the next address.
   * It is a side exit from translated code: keep helpers for rare or long operations, or under `when`.
   */
  helper(helper: Helper, ...inputs: Term[]): void {
    this.actions.push({ kind: 'helper', guard: this.guard, helper, inputs: inputs.map(value) });
  }

  private wordOf(register: Register): Value {
    const written = this.writes.get(register);
    if (written) return written;
    const known = this.known?.get(register);
    return known === undefined ? register.word : value(register.wordOfNumber(known));
  }

  private transfer(kind: Jump['kind'], term: Term, returnAddress: number): void {
    const { guard, jump: earlier } = this;
    const target = earlier ? guard.select(term, earlier.target) : value(term);
    this.jump = { kind, guard: earlier ? earlier.guard.or(guard) : guard, target, returnAddress };
  }
}

function cellIndex(cells: Cells, index: Term): Value {
  return value(index)
    .and(cells.length - 1)
    .add(cells.offset);
}
