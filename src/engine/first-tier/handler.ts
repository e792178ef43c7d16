import type { AccessSize } from '../../isa/core.ts';
import { lowMask } from '../../isa/operations.ts';
import { IN_SLOT, PC, SLOT_TARGET } from '../../isa/state.ts';
import type { Value } from '../../isa/value.ts';
import { CELLS, CONTROL, HELPER_INPUTS, TEMPLATES } from '../arena.ts';
import type { Context } from '../context.ts';
import { LOADS, toGuestOrder } from '../wasm/accesses.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import { Expressions } from '../wasm/expressions.ts';
import { CYCLE, loadCounter, storeCounter } from '../wasm/linkage.ts';
import type { FunctionSpec } from '../wasm/modules.ts';
import { HandlerAccesses } from './handler-accesses.ts';
import { HANDLER, LOCAL, STATUS, TEMPLATE } from './protocol.ts';
import { type Leaf, type ReadShape, readShape } from './read-shape.ts';
import { Rows } from './rows.ts';
import { Part } from './shape.ts';

/** The ways on from a handler in the inner loop. */
export interface InlineLabels {
  /** The instruction has not run, and is left to the outer loop. */
  readonly exit: Label;
  readonly top: Label;
  /** It has run, and may have been a delay slot. */
  readonly ranOn: Label;
  readonly arrived: Label;
}

const ENGINE_REGISTERS = [PC, IN_SLOT, SLOT_TARGET].map(({ index }) => index);

/** Emits the code that runs the instructions of one shape. Like any instruction, it changes its registers last. */
export class HandlerEmitter {
  readonly values: Expressions;
  private readonly shape: ReadShape;
  private readonly accesses: HandlerAccesses;
  private readonly rows?: Rows;

  constructor(
    private readonly context: Context,
    key: string,
    private readonly body: Body,
  ) {
    const values = new Expressions(body, context.memory, LOCAL.firstFree);
    this.values = values;
    this.accesses = new HandlerAccesses(context, body, values);
    this.rows = context.services.recorder && new Rows(body, context.cpu, LOCAL.pc);
    this.shape = readShape(context.cpu, key, (node) => values.willUse(node));
  }

  /** It needs nothing of the outer loop, and can start again there if an access takes the slow path. */
  get canBeInlined(): boolean {
    const { status, helpers, actions, leaves } = this.shape;
    if (status !== 0 || helpers.length > 0 || this.context.services.recorder) return false;
    if (leaves.some(({ part, index }) => part === Part.Flag && ENGINE_REGISTERS.includes(index))) return false;
    return (
      actions.every(({ kind }) => kind === 'store') ||
      actions.slice(0, -1).every(({ kind }) => kind === 'load' || kind === 'getCell')
    );
  }

  emitFunction(name: string): FunctionSpec {
    const { body, values, shape } = this;
    const addStatus = (guard: Value, status: number) => {
      body.constant(status).constant(0);
      values.push(guard).op(W.select).get(LOCAL.status).op(W.or).set(LOCAL.status);
    };
    this.loadLeaves();
    for (const misfit of shape.misfits)
      values.push(misfit).when(() => body.get(LOCAL.pc).constant(STATUS.doesNotFit).op(W.return));
    this.rows?.fetches(shape.length);
    if (shape.actions.length > 0 && this.context.memory.mmu) body.loadWord(CONTROL.space).set(LOCAL.space);
    this.emitEffects();
    let word = HELPER_INPUTS;
    for (const inputs of shape.helpers) {
      for (const input of inputs) body.storeWord(word++, () => values.push(input));
      addStatus(inputs[0], STATUS.callsHelper);
    }
    if (shape.jump) {
      const { guard, target, status } = shape.jump;
      body.storeWord(CONTROL.target, () => values.push(target));
      addStatus(guard, status);
    }
    storeCounter(body, () => this.addCost(loadCounter(body)));
    values.push(shape.end).get(LOCAL.status).with(W.or, shape.status).op(W.return);
    return { name, signature: HANDLER, localCount: values.localCount, hasWideLocal: true, body };
  }

  emitInline({ exit, top, ranOn, arrived }: InlineLabels): void {
    const { body, values, shape } = this;
    const { jump } = shape;
    if (jump) body.get(LOCAL.isInSlot).rarelyBrIf(exit);
    if (jump && jump.status & (STATUS.isCall | STATUS.isReturn | STATUS.mayReturn))
      body.loadWord(CONTROL.announcesTransfers).rarelyBrIf(exit);
    this.loadLeaves();
    for (const misfit of shape.misfits) values.push(misfit).brIf(exit);
    this.emitEffects(exit);
    this.addCost(body.get(LOCAL.counter)).set(LOCAL.counter);
    values.push(shape.end).set(LOCAL.pc);
    if (!jump) {
      body.br(ranOn);
      return;
    }
    values.push(jump.guard).op(W.eqz).brIf(top);
    body.storeWord(CONTROL.lastJump, () => values.push(shape.start));
    if (jump.status & STATUS.isCall)
      body.storeWord(CONTROL.target, () => this.pushField(TEMPLATE.returnOffset).get(LOCAL.pc).op(W.add));
    body.constant(jump.status & ~STATUS.isDelayed).set(LOCAL.status);
    values.push(jump.target);
    if (jump.status & STATUS.isDelayed) body.set(LOCAL.slotTarget).constant(1).set(LOCAL.isInSlot).br(top);
    else body.set(LOCAL.pc).br(arrived);
  }

  private pushField(offset: number, opcode: number = W.load): Body {
    return this.body.get(LOCAL.template).memory(opcode, TEMPLATES.start + offset);
  }

  /** All are loaded first, so that no write of the instruction comes before one. */
  private loadLeaves(): void {
    for (const leaf of this.shape.leaves) this.pushLeaf(leaf).set(this.values.result(leaf.value));
  }

  private pushLeaf({ part, index, size }: Leaf): Body {
    const { body, values, context } = this;
    if (part === Part.Address) return body.get(LOCAL.pc);
    if (part === Part.Flag) return body.loadWord(index);
    if (part === Part.Operand) return this.pushField(TEMPLATE.operands + 4 * index);
    if (part === Part.Register) return this.pushField(TEMPLATE.operands + 4 * index).memory(W.load, 0);
    const width = size === 3 ? 4 : (size as AccessSize);
    toGuestOrder(body.get(LOCAL.code).memory(LOADS[width], index), values, context.cpu, width);
    if (size !== 3) return body;
    return context.cpu.encoding.bigEndian ? body.with(W.shr, 8) : body.with(W.and, lowMask(24));
  }

  /** With an `exit`, that is the slow path of every access. */
  private emitEffects(exit?: Label): void {
    const { body, values, shape } = this;
    for (const action of shape.actions) {
      if (action.kind === 'getCell') {
        values.push(action.index).with(W.shl, 2);
        body.memory(W.load, 4 * CELLS).set(values.result(action.result));
      } else if (action.kind === 'setCell') {
        this.under(action.guard, [action.index, action.value], () => {
          values.push(action.index).with(W.shl, 2);
          values.push(action.value).memory(W.store, 4 * CELLS);
        });
      } else {
        if (action.kind === 'load' && action.guard.known !== 1) body.constant(0).set(values.result(action.result));
        const inputs = action.kind === 'store' ? [action.address, action.value] : [action.address];
        this.under(action.guard, inputs, () => {
          this.rows?.add(() => values.push(action.address), action.packed);
          if (exit === undefined) this.accesses.anywhere(action, shape.end);
          else this.accesses.storage(action, exit);
        });
      }
    }
    for (const { isFlag, index, word } of shape.writes) {
      if (isFlag) body.constant(0);
      else this.pushField(TEMPLATE.operands + 4 * index);
      values.push(word).memory(W.store, isFlag ? 4 * index : 0);
    }
  }

  /** To the counter on top of the stack. */
  private addCost(body: Body): Body {
    this.pushField(TEMPLATE.cost, W.load64).op(W.add64);
    for (const count of this.shape.extraCycles)
      this.values.push(count).op(W.widenSigned).constant64(CYCLE).op(W.mul64).op(W.sub64);
    return body;
  }

  private under(guard: Value, inputs: readonly Value[], then: () => void): void {
    for (const input of inputs) this.values.hold(input);
    if (guard.known === 1) then();
    else this.values.push(guard).when(then);
  }
}
