import type { Value } from '../../isa/value.ts';
import { CELLS, CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { PAGE_BIAS } from '../pages.ts';
import { Accesses } from '../wasm/accesses.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import type { Expressions } from '../wasm/expressions.ts';
import { CYCLE, LOCAL } from '../wasm/linkage.ts';
import type { Facts } from './facts.ts';
import type { RegisterSets } from './register-sets.ts';
import type { Step } from './step.ts';
import type { TraceRows } from './trace-rows.ts';

/** Pushes whether the code at a byte address is no longer known to lie at `place` in the arena. */
export function isRemapped(body: Body, { memory }: Context, byteAddress: number, place: number): Body {
  body.get(LOCAL.space).memory(W.load, memory.arena.pageTables.fetch + 4 * (byteAddress >>> memory.pages.bits));
  return body.with(W.ne, place - byteAddress - PAGE_BIAS);
}

/** Emits what one instruction does: first all that can take a side exit, then all that lasts. */
export class InstructionEmitter {
  private readonly accesses: Accesses;
  /** All the checks of an instruction share one way out, which spares the host's compiler much work. */
  private failed: Label = 0;

  constructor(
    private readonly body: Body,
    private readonly values: Expressions,
    private readonly context: Context,
    private readonly sets: RegisterSets,
    private readonly rows: TraceRows | undefined,
    private readonly sideExit: () => void,
  ) {
    this.accesses = new Accesses(body, values, context, () => this.exitIf(), LOCAL.space);
  }

  /** A computed target goes to the pc local, and the condition of a branch stays on the stack. */
  emit(step: Step, facts: Facts): void {
    const { body, values, sets } = this;
    const { written, words, computed, extraCycles, target, behaviour } = facts;
    const { condition, liveAfter } = step;
    values.startInstruction();
    for (let at = 0; at < words.length; at++) if (liveAfter & sets.of(written[at])) values.willUse(words[at]);
    for (let at = 0; at < computed.length; at++) values.willUse(computed[at]);
    values.willUse(condition);
    if (step.maySideExit) this.emitChecked(step, facts);
    this.rows?.instruction(step, behaviour);

    for (let at = 0; at < extraCycles.length; at++) {
      body.get(LOCAL.counter);
      values.push(extraCycles[at]).op(W.widenSigned).constant64(CYCLE).op(W.mul64).op(W.sub64).set(LOCAL.counter);
    }
    if (target) values.push(target).set(LOCAL.pc);
    if (condition) values.push(condition);
    for (let at = 0; at < words.length; at++) if (liveAfter & sets.of(written[at])) values.push(words[at]);
    for (let at = words.length - 1; at >= 0; at--)
      if (liveAfter & sets.of(written[at])) body.set(values.register(written[at]));
  }

  private emitChecked({ pageChecks }: Step, facts: Facts): void {
    const { body, values } = this;
    const { exitConditions } = facts;
    const passed = body.open(W.block);
    this.failed = body.open(W.block);
    for (let at = 0; pageChecks && at < pageChecks.length; at += 2) {
      isRemapped(body, this.context, pageChecks[at], pageChecks[at + 1]);
      this.exitIf();
    }
    if (facts.opensInterrupts) {
      body.loadWord(CONTROL.interruptPending);
      this.exitIf();
    }
    const deferred = this.begin(facts);
    for (let at = 0; at < exitConditions.length; at++) {
      values.push(exitConditions[at]);
      this.exitIf();
    }
    body.br(passed).close();
    this.sideExit();
    body.close();
    for (let at = 0; at < deferred.length; at++) deferred[at]();
  }

  /** Makes the reads and checks the writes. It gives what finishes the writes. */
  private begin({ behaviour: { actions }, firstDeferred }: Facts): (() => void)[] {
    const { body, values, accesses } = this;
    const deferred: (() => void)[] = [];
    for (let index = 0; index < actions.length; index++) {
      const action = actions[index];
      const { guard } = action;
      if (action.kind === 'helper') continue;
      values.hold(guard);
      if (action.kind === 'getCell') {
        values.push(action.index).with(W.shl, 2);
        body.memory(W.load, 4 * CELLS).set(values.result(action.result));
      } else if (action.kind === 'setCell') {
        values.hold(action.index);
        values.hold(action.value);
        const setCell = () => {
          values.push(action.index).with(W.shl, 2);
          values.push(action.value).memory(W.store, 4 * CELLS);
        };
        deferred.push(() => this.under(guard, setCell));
      } else {
        values.hold(action.address);
        const span = accesses.spanAt(actions, index);
        for (let at = 0; at < span.accesses.length; at++) {
          const access = span.accesses[at];
          if (access.kind === 'store') values.hold(access.value);
          else if (guard.known !== 1) body.constant(0).set(values.result(access.result));
        }
        this.under(guard, () => {
          accesses.locate(span);
          if (action.kind === 'load') accesses.load(span);
          else if (index < firstDeferred) accesses.store(span);
        });
        if (index >= firstDeferred) deferred.push(() => this.under(guard, () => accesses.store(span)));
        index += span.accesses.length - 1;
      }
    }
    return deferred;
  }

  private exitIf(): void {
    this.body.rarelyBrIf(this.failed);
  }

  private under(guard: Value, then: () => void): void {
    if (guard.known === 1) then();
    else this.values.push(guard).when(then);
  }
}
