import { IN_SLOT, SLOT_TARGET } from '../../isa/state.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import type { Expressions } from '../wasm/expressions.ts';
import { CYCLE, LINK, LOCAL, pushState } from '../wasm/linkage.ts';
import { registersIn } from './analysis.ts';
import type { RegisterSet, Step } from './step.ts';

/** What has run since the counter was last brought up to date. */
export interface Pending {
  readonly cycles: number;
  readonly instructions: number;
}

export const NOTHING_PENDING: Pending = { cycles: 0, instructions: 0 };

/** Moves registers between their locals and memory, and emits the side exits, which hand a step to the first tier. */
export class Exits {
  /** Steps that have the same dirty registers share the code that stores them. */
  private readonly labels = new Map<RegisterSet, Label>();

  constructor(
    private readonly body: Body,
    private readonly values: Expressions,
  ) {}

  /** Emits `inner`, which may take a side exit before any of `steps`. */
  around(steps: readonly Step[], inner: () => void): void {
    for (const { dirty, maySideExit, checksBudget, behaviour } of steps) {
      if (!(maySideExit || checksBudget || !behaviour) || this.labels.has(dirty)) continue;
      this.labels.set(dirty, this.body.open(W.block));
    }
    inner();
    for (const dirty of [...this.labels.keys()].reverse()) {
      this.body.close();
      this.store(dirty);
      pushState(this.body.get(LOCAL.pc)).get(LOCAL.label).tailCall(LINK.sideExit);
    }
  }

  /** `resume` is one of `RESUME`. */
  sideExit(step: Step, pending: Pending, resume: number): void {
    const { body } = this;
    const setWord = (index: number, word: number | undefined) => {
      if (word === undefined) body.constant(0).get(LOCAL.pc);
      else body.constant(0).constant(word);
      body.memory(W.store, 4 * index);
    };
    if (step.slotOf) {
      setWord(IN_SLOT.index, 1);
      setWord(SLOT_TARGET.index, step.slotOf.target);
    }
    for (const [register, value] of step.known)
      if (value !== register.usually) setWord(register.index, register.wordOfNumber(value));
    body.constant(step.address).set(LOCAL.pc).constant(resume).set(LOCAL.label);
    this.settle(pending);
    body.br(this.labels.get(step.dirty) as Label);
  }

  settle({ cycles, instructions }: Pending): void {
    if (instructions === 0) return;
    this.body.get(LOCAL.counter).constant64(instructions - cycles * CYCLE);
    this.body.op(W.add64).set(LOCAL.counter);
  }

  store(registers: RegisterSet): void {
    for (const index of registersIn(registers)) {
      this.body.constant(0).get(this.values.register(index));
      this.body.memory(W.store, 4 * index);
    }
  }

  load(registers: RegisterSet): void {
    for (const index of registersIn(registers)) {
      this.body.constant(0).memory(W.load, 4 * index);
      this.body.set(this.values.register(index));
    }
  }
}
