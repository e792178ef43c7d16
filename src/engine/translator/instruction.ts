import type { Value } from '../../isa/value.ts';
import { CELLS, CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { PAGE_BIAS } from '../pages.ts';
import { type Access, Accesses } from '../wasm/accesses.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import type { Expressions } from '../wasm/expressions.ts';
import { CYCLE, LOCAL } from '../wasm/linkage.ts';
import type { Facts } from './facts.ts';
import type { RegisterSets } from './register-sets.ts';
import type { Reach, Share } from './spans.ts';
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
  private readonly spanLocals: number[] = [];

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
    else this.begin(step, facts);
    this.finish(step, facts);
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

  private emitChecked(step: Step, facts: Facts): void {
    const { pageChecks } = step;
    const { body } = this;
    const { exitConditions, firstConditions } = facts;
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
    this.exitIfAny(exitConditions, 0, firstConditions);
    this.begin(step, facts);
    this.exitIfAny(exitConditions, firstConditions, exitConditions.length);
    body.br(passed).close();
    this.sideExit();
    body.close();
  }

  /** Makes the reads and checks the writes. */
  private begin({ shares }: Step, { behaviour: { actions }, reaches, firstDeferred }: Facts): void {
    const { body, values } = this;
    for (let index = 0; index < actions.length; index++) {
      const action = actions[index];
      if (action.kind === 'helper') continue;
      values.hold(action.guard);
      if (action.kind === 'getCell') {
        values.push(action.index).with(W.shl, 2);
        body.memory(W.load, 4 * CELLS).set(values.result(action.result));
      } else if (action.kind === 'setCell') {
        values.hold(action.index);
        values.hold(action.value);
      } else if (action.guard.known === 1) {
        this.beginAccess(reaches[index] as Reach, shares, index, index < firstDeferred);
      } else {
        values.hold(action.address);
        if (action.kind === 'store') values.hold(action.value);
        else body.constant(0).set(values.result(action.result));
        const begin = () => this.beginAccess(reaches[index] as Reach, shares, index, index < firstDeferred);
        values.push(action.guard).when(begin);
      }
    }
  }

  private beginAccess({ access, placement }: Reach, shares: readonly Share[], index: number, isDue: boolean): void {
    const { values, accesses } = this;
    const { span, distance, isFirst, slot } = shares[index];
    if (isFirst) {
      if (!placement && this.context.memory.flatSize === undefined) values.hold(access.address);
      if (slot >= 0) this.spanLocals[slot] ??= values.localCount++;
      accesses.locate(span, slot < 0 ? values.temporary() : this.spanLocals[slot], placement);
    }
    if (access.kind === 'load') accesses.load(access, span, distance);
    else if (isDue) this.store(access, shares[index], undefined, undefined);
  }

  /** Makes the writes that have waited for every check. */
  private finish({ shares }: Step, { behaviour: { actions }, firstDeferred }: Facts): void {
    const { values } = this;
    const storeAt = (index: number) =>
      index >= firstDeferred && actions[index]?.kind === 'store' ? shares[index] : undefined;
    for (let index = firstDeferred; index < actions.length; index++) {
      const action = actions[index];
      if (action.kind !== 'store' && action.kind !== 'setCell') continue;
      const isGuarded = action.guard.known !== 1;
      if (isGuarded) values.push(action.guard).open(W.if);
      if (action.kind === 'store') {
        this.store(action, shares[index], storeAt(index - 1), storeAt(index + 1));
      } else {
        values.push(action.index).with(W.shl, 2);
        values.push(action.value).memory(W.store, 4 * CELLS);
      }
      if (isGuarded) this.body.close();
    }
  }

  /** Between two neighbours in its span, a store touches no page that they do not. */
  private store(access: Access & { kind: 'store' }, { span, distance }: Share, before?: Share, after?: Share): void {
    this.accesses.store(access, span, distance);
    if (!this.context.watching.writes) return;
    if (before?.span !== span || before.distance > distance) this.accesses.noteWritten(span, distance);
    if (after?.span !== span || after.distance < distance + access.size)
      this.accesses.noteWritten(span, distance + access.size - 1);
  }

  private exitIfAny(conditions: readonly Value[], first: number, end: number): void {
    for (let at = first; at < end; at++) this.values.push(conditions[at]).rarelyBrIf(this.failed);
  }

  private exitIf(): void {
    this.body.rarelyBrIf(this.failed);
  }
}
