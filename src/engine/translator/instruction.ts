import type { Action, Behaviour } from '../../isa/datapath.ts';
import { lowMask } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { CELLS, CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { PAGE_BIAS } from '../pages.ts';
import { Accesses } from '../wasm/accesses.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import type { Expressions } from '../wasm/expressions.ts';
import { CYCLE, LOCAL } from '../wasm/linkage.ts';
import { hasRegister, inputsOf } from './analysis.ts';
import { exitConditions, firstDeferred, opensInterrupts } from './preconditions.ts';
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
  private exit?: { failed: Label; passed: Label } = undefined;

  constructor(
    private readonly body: Body,
    private readonly values: Expressions,
    private readonly context: Context,
    private readonly rows: TraceRows | undefined,
    private readonly sideExit: () => void,
  ) {
    this.accesses = new Accesses(body, values, context, () => this.exitIf(), LOCAL.space);
  }

  /** A computed target goes to the pc local, and the condition of a branch stays on the stack. */
  emit(step: Step, behaviour: Behaviour): void {
    const { body, values, context } = this;
    const { actions, jump } = behaviour;
    const checks = exitConditions(behaviour, context);
    const writes = [...behaviour.writes].filter(
      ([register]) => register.usually === undefined && hasRegister(step.liveAfter, register.index),
    );
    const extraCycles = behaviour.extraCycles.map(({ guard, count }) => guard.select(count, 0));
    const target = jump && jump.target.known === undefined && jump.target.and(lowMask(context.cpu.addressBits));
    const condition = step.next && step.taken && jump?.guard;

    values.startInstruction();
    for (const [, word] of writes) values.willUse(word);
    for (const node of [...checks, ...extraCycles, target, condition]) if (node) values.willUse(node);
    for (const action of actions) for (const input of inputsOf(action)) values.willUse(input);

    this.exit = step.maySideExit ? { passed: body.open(W.block), failed: body.open(W.block) } : undefined;
    const { pageChecks = [] } = step;
    for (let at = 0; at < pageChecks.length; at += 2) {
      isRemapped(body, context, pageChecks[at], pageChecks[at + 1]);
      this.exitIf();
    }
    if (opensInterrupts(behaviour, context)) {
      body.constant(0).memory(W.load, 4 * CONTROL.interruptPending);
      this.exitIf();
    }
    const deferred = this.begin(actions);
    for (const check of checks) {
      values.push(check);
      this.exitIf();
    }
    if (this.exit) {
      body.br(this.exit.passed).close();
      this.sideExit();
      body.close();
    }
    for (const finish of deferred) finish();
    this.rows?.instruction(step, actions);

    for (const count of extraCycles) {
      body.get(LOCAL.counter);
      values.push(count).op(W.widenSigned).constant64(CYCLE).op(W.mul64).op(W.sub64).set(LOCAL.counter);
    }
    if (target) values.push(target).set(LOCAL.pc);
    if (condition) values.push(condition);
    for (const [, word] of writes) values.push(word);
    for (const [register] of writes.reverse()) body.set(values.register(register.index));
  }

  /** Makes the reads and checks the writes. It gives what finishes the writes. */
  private begin(actions: readonly Action[]): (() => void)[] {
    const { body, values, accesses } = this;
    const deferFrom = firstDeferred(actions);
    const deferred: (() => void)[] = [];
    for (let index = 0; index < actions.length; index++) {
      const action = actions[index];
      const { guard } = action;
      if (action.kind === 'helper') continue;
      for (const input of inputsOf(action)) values.hold(input);
      if (action.kind === 'getCell') {
        values.push(action.index).constant(2).op(W.shl);
        body.memory(W.load, 4 * CELLS).constant(0);
        values.push(guard).op(W.select).set(values.result(action.result));
      } else if (action.kind === 'setCell') {
        const setCell = () => {
          values.push(action.index).constant(2).op(W.shl);
          values.push(action.value).memory(W.store, 4 * CELLS);
        };
        deferred.push(() => this.under(guard, setCell));
      } else {
        const span = accesses.spanAt(actions, index);
        for (const access of span.accesses) {
          if (access.kind === 'store') values.hold(access.value);
          else if (guard.known !== 1) body.constant(0).set(values.result(access.result));
        }
        this.under(guard, () => {
          accesses.locate(span);
          if (action.kind === 'load') accesses.load(span);
          else if (index < deferFrom) accesses.store(span);
        });
        if (index >= deferFrom) deferred.push(() => this.under(guard, () => accesses.store(span)));
        index += span.accesses.length - 1;
      }
    }
    return deferred;
  }

  private exitIf(): void {
    if (this.exit) this.body.brIf(this.exit.failed);
  }

  private under(guard: Value, then: () => void): void {
    if (guard.known === 1) then();
    else this.values.push(guard).when(then);
  }
}
