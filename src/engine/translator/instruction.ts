import type { Action, Behaviour } from '../../isa/datapath.ts';
import { lowMask } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { CELLS, CONTROL } from '../arena.ts';
import { Accesses } from './accesses.ts';
import { hasRegister, inputsOf } from './analysis.ts';
import type { Context } from './context.ts';
import type { Expressions } from './expressions.ts';
import { CYCLE, LOCAL } from './linkage.ts';
import { firstDeferred, objections, opensInterrupts } from './preconditions.ts';
import type { Step } from './step.ts';
import type { TraceRows } from './trace-rows.ts';
import { type Body, type Label, W } from './wasm.ts';

/** Emits what one instruction does: first all that can decline, then all that lasts. */
export class InstructionEmitter {
  private readonly accesses: Accesses;
  /** All the checks of an instruction share one way out, which spares the host's compiler much work. */
  private declined?: { failed: Label; passed: Label } = undefined;

  constructor(
    private readonly body: Body,
    private readonly values: Expressions,
    private readonly context: Context,
    private readonly rows: TraceRows | undefined,
    private readonly decline: () => void,
  ) {
    this.accesses = new Accesses(body, values, context, () => this.declineIf());
  }

  /** A computed target goes to the pc local, and the condition of a branch stays on the stack. */
  emit(step: Step, behaviour: Behaviour): void {
    const { body, values, context } = this;
    const { actions, jump } = behaviour;
    const checks = objections(behaviour, context);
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

    this.declined = step.mayDecline ? { passed: body.open(W.block), failed: body.open(W.block) } : undefined;
    if (opensInterrupts(behaviour, context)) {
      body.constant(0).memory(W.load, 4 * CONTROL.interruptWaiting);
      this.declineIf();
    }
    const deferred = this.begin(actions);
    for (const check of checks) {
      values.push(check);
      this.declineIf();
    }
    if (this.declined) {
      body.br(this.declined.passed).close();
      this.decline();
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

  private declineIf(): void {
    if (this.declined) this.body.brIf(this.declined.failed);
  }

  private under(guard: Value, then: () => void): void {
    if (guard.known === 1) then();
    else this.values.push(guard).when(then);
  }
}
