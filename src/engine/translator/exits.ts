import { IN_SLOT, SLOT_TARGET } from '../../isa/state.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import type { Expressions } from '../wasm/expressions.ts';
import { CYCLE, callLink, LINK, LOCAL, pushState, RESUME } from '../wasm/linkage.ts';
import type { RegisterSet, RegisterSets } from './register-sets.ts';
import type { Known, Step } from './step.ts';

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
    private readonly sets: RegisterSets,
    private readonly usual: Known,
  ) {}

  /** Emits `inner`, which may take a side exit before any of `steps`. */
  around(steps: readonly Step[], inner: () => void): void {
    const stored = this.body.open(W.block);
    this.labels.set(0, stored);
    for (let at = 0; at < steps.length; at++) {
      const { dirty, maySideExit, checksBudget, facts } = steps[at];
      if (!(maySideExit || checksBudget || !facts) || this.labels.has(dirty)) continue;
      this.labels.set(dirty, this.body.open(W.block));
    }
    inner();
    for (const dirty of [...this.labels.keys()].slice(1).reverse()) {
      this.body.close();
      this.store(dirty);
      this.body.br(stored);
    }
    this.body.close();
    callLink(pushState(this.body.get(LOCAL.pc)).get(LOCAL.label), W.returnCallIndirect, LINK.sideExit);
  }

  /** `resume` is one of `RESUME`. */
  sideExit(step: Step, pending: Pending, resume: number): void {
    const { body } = this;
    const { slotOf, known } = step;
    if (slotOf) {
      body.storeWord(IN_SLOT.index, () => body.constant(1));
      body.storeWord(SLOT_TARGET.index, () =>
        slotOf.target === undefined ? body.get(LOCAL.pc) : body.constant(slotOf.target),
      );
    }
    if (known !== this.usual) {
      for (const [register, value] of known)
        if (value !== register.usually)
          body.storeWord(register.index, () => body.constant(register.wordOfNumber(value)));
    }
    body.constant(step.address).set(LOCAL.pc).constant(resume).set(LOCAL.label);
    this.settle(pending);
    body.br(this.labels.get(step.dirty) as Label);
  }

  /** The region has no entry for the pc after all: another address, or another mapping, shares its cell. */
  refuse(): void {
    this.body.constant(RESUME.afterCounting).set(LOCAL.label);
    this.body.br(this.labels.get(0) as Label);
  }

  settle({ cycles, instructions }: Pending): void {
    if (instructions === 0) return;
    this.body.get(LOCAL.counter).constant64(instructions - cycles * CYCLE);
    this.body.op(W.add64).set(LOCAL.counter);
  }

  store(registers: RegisterSet): void {
    if (registers === 0) return;
    const indexes = this.sets.indexesIn(registers);
    for (let at = 0; at < indexes.length; at++)
      this.body
        .constant(0)
        .get(this.values.register(indexes[at]))
        .memory(W.store, 4 * indexes[at]);
  }

  load(registers: RegisterSet): void {
    if (registers === 0) return;
    const indexes = this.sets.indexesIn(registers);
    for (let at = 0; at < indexes.length; at++) this.body.loadWord(indexes[at]).set(this.values.register(indexes[at]));
  }
}
