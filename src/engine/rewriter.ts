import type { Action, Behaviour } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import type { Register } from '../../isa/state.ts';
import { combine, newWalk, Value, value } from '../../isa/value.ts';
import type { Context } from '../context.ts';
import { ANY_ADDRESS, codeOffsetOf, codeSizeOf } from './shape.ts';

/** Turns a template's behaviour into that of one instruction, which is much quicker than decoding it and running its effect. */
export class Specialiser {
  /** What the last behaviour was found to depend on. */
  readsAddress = false;
  readsCode = false;
  private address = 0;
  private place = 0;
  private walk = 0;
  private readonly done: Value[] = [];
  private doneCount = 0;
  private writes = new Map<Register, Value>();

  constructor(private readonly context: Context) {}

  /** The instruction's code lies at `place` in the arena. */
  at(general: Behaviour, address: number, place: number, returnAddress: number): Behaviour {
    const { jump, hasDelaySlot } = general;
    this.address = address;
    this.place = place;
    this.walk = newWalk();
    this.doneCount = 0;
    this.readsAddress = jump?.kind === 'call';
    this.readsCode = false;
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
      dependsOnAddress: this.readsAddress,
    };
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
    if (!node.a) return node.op === Op.Result && node.n < 0 ? this.leaf(node) : node;
    if (node.walk === this.walk) return this.done[node.note];
    const a = this.value(node.a);
    const b = node.b && this.value(node.b);
    const c = node.c && this.value(node.c);
    const result = a === node.a && b === node.b && c === node.c ? node : this.rebuilt(node, a, b, c);
    node.walk = this.walk;
    node.note = this.doneCount++;
    this.done[node.note] = result;
    return result;
  }

  private rebuilt({ op, mask, n }: Value, a: Value, b: Value | undefined, c: Value | undefined): Value {
    if (b) return c ? a.select(b, c) : combine(op, a, b);
    return a.op === Op.Constant ? value(this.context.memory.busClassAt(a.n >>> 0)) : new Value(op, mask, n, a);
  }

  private leaf(node: Value): Value {
    if (node === ANY_ADDRESS) {
      this.readsAddress = true;
      return value(this.address);
    }
    const { memory, cpu } = this.context;
    const { bigEndian } = cpu.encoding;
    const word = memory.arena.view.getInt32(this.place + codeOffsetOf(node), !bigEndian);
    this.readsCode = true;
    return value(bigEndian ? word >>> (32 - 8 * codeSizeOf(node)) : word & node.mask);
  }
}
