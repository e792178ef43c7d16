import type { Action, Behaviour } from '../isa/datapath.ts';
import { Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import { combine, newWalk, Value } from '../isa/value.ts';

/** Copies a behaviour with some of its values replaced, and folds what follows from that. The rest is shared. */
export abstract class Rewriter {
  private walk = 0;
  private readonly done: Value[] = [];
  private doneCount = 0;
  private writes = new Map<Register, Value>();

  rewrite(general: Behaviour, returnAddress: number): Behaviour {
    const { jump, hasDelaySlot, dependsOnAddress } = general;
    this.walk = newWalk();
    this.doneCount = 0;
    const actions: Action[] = [];
    for (let at = 0; at < general.actions.length; at++) actions.push(this.action(general.actions[at]));
    this.writes = new Map();
    general.writes.forEach(this.write, this);
    let { fixedCycles } = general;
    const extraCycles: { guard: Value; count: Value }[] = [];
    for (let at = 0; at < general.extraCycles.length; at++) {
      const guard = this.value(general.extraCycles[at].guard);
      const count = this.value(general.extraCycles[at].count);
      if (guard.known === 0) continue;
      if (guard.op === Op.Constant && count.op === Op.Constant) fixedCycles += count.n;
      else extraCycles.push({ guard, count });
    }
    const guard = jump && this.value(jump.guard);
    const taken = jump && guard && guard.known !== 0;
    return {
      actions,
      writes: this.writes,
      jump: taken ? { kind: jump.kind, guard, target: this.value(jump.target), returnAddress } : undefined,
      hasDelaySlot,
      fixedCycles,
      extraCycles,
      dependsOnAddress,
    };
  }

  protected abstract replacement(node: Value): Value | undefined;

  protected busClassAt(address: Value): Value {
    return new Value(Op.BusClass, 0xff, 0, address);
  }

  private write(word: Value, register: Register): void {
    this.writes.set(register, this.value(word));
  }

  private action(action: Action): Action {
    const guard = this.value(action.guard);
    switch (action.kind) {
      case 'load':
        return { kind: 'load', guard, address: this.value(action.address), size: action.size, result: action.result };
      case 'store': {
        const { address, size } = action;
        return { kind: 'store', guard, address: this.value(address), size, value: this.value(action.value) };
      }
      case 'getCell':
        return { kind: 'getCell', guard, index: this.value(action.index), result: action.result };
      case 'setCell':
        return { kind: 'setCell', guard, index: this.value(action.index), value: this.value(action.value) };
      case 'helper':
        return { kind: 'helper', guard, helper: action.helper, inputs: action.inputs.map(this.value, this) };
    }
  }

  private value(node: Value): Value {
    const replacement = this.replacement(node);
    if (replacement || !node.a) return replacement ?? node;
    if (node.walk === this.walk) return this.done[node.note];
    const a = this.value(node.a);
    const b = node.b && this.value(node.b);
    const c = node.c && this.value(node.c);
    const result = a === node.a && b === node.b && c === node.c ? node : this.rebuilt(node.op, a, b, c);
    node.walk = this.walk;
    node.note = this.doneCount++;
    this.done[node.note] = result;
    return result;
  }

  private rebuilt(op: Op, a: Value, b: Value | undefined, c: Value | undefined): Value {
    if (!b) return this.busClassAt(a);
    return c ? a.select(b, c) : combine(op, a, b);
  }
}
