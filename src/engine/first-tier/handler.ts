import type { AccessSize } from '../../isa/core.ts';
import { lowMask, Op } from '../../isa/operations.ts';
import { combine, Value, value } from '../../isa/value.ts';
import { SIZE_SHIFT } from '../../trace/references.ts';
import { CELLS, CONTROL, HELPER_INPUTS, TEMPLATES } from '../arena.ts';
import type { Context } from '../context.ts';
import { type Access, Accesses, LOADS, toGuestOrder } from '../wasm/accesses.ts';
import { Body, type Label, W } from '../wasm/encoding.ts';
import { Expressions } from '../wasm/expressions.ts';
import { CYCLE, loadCounter, storeCounter } from '../wasm/linkage.ts';
import type { FunctionSpec } from '../wasm/module.ts';
import { HANDLER, SLOW, STATUS, TEMPLATE } from './protocol.ts';
import { Rows } from './rows.ts';
import { Part } from './shape.ts';

const LOCAL = { template: 0, code: 1, pc: 2, space: 3, status: 4, firstFree: 5 } as const;

/** The address `length` after `start`, without a jump. */
export function endOf({ cpu }: Context, start: Value, length: number): Value {
  return start.insert(0, cpu.pcWrapBits ?? cpu.addressBits, start.add(length));
}

/** Makes the function that runs the instructions of one shape. Like any instruction, it changes its registers last. */
export function handlerOf(context: Context, key: string, name: string): FunctionSpec {
  const { body, values } = new HandlerEmitter(context, key);
  return { name, signature: HANDLER, localCount: values.localCount, body };
}

class HandlerEmitter {
  readonly body = new Body();
  readonly values: Expressions;
  private readonly accesses: Accesses;
  private readonly rows?: Rows;
  private readonly end: Value;
  private readonly nodes: Value[] = [];
  /** The shape is read first, to learn which values are used twice. That leaves what to emit, in this order. */
  private readonly checks: (() => void)[] = [];
  private readonly actions: (() => void)[] = [];
  private readonly effects: (() => void)[] = [];
  private readonly extraCycles: Value[] = [];
  private at = 2;
  private leaves = 0;
  private operandCount = 0;
  private helperWords = 0;
  private slowPath: Label = 0;
  private hasAccesses = false;

  constructor(
    private readonly context: Context,
    private readonly key: string,
  ) {
    const { body } = this;
    const values = new Expressions(body, context.memory, LOCAL.firstFree);
    this.values = values;
    this.accesses = new Accesses(body, values, context, () => body.brIf(this.slowPath), LOCAL.space);
    this.rows = context.services.recorder && new Rows(body, context.cpu, LOCAL.pc);
    body.get(LOCAL.pc).set(values.result(this.leaf(-1)));
    const [address] = this.nodes.splice(0);
    this.end = endOf(context, address, key.charCodeAt(0));
    while (this.at < key.length) this.read(address);

    for (const emit of this.checks) emit();
    this.rows?.fetches(key.charCodeAt(0));
    if (this.hasAccesses && context.memory.mmu) body.loadWord(CONTROL.space).set(LOCAL.space);
    for (const emit of this.actions) emit();
    for (const emit of this.effects) emit();
    storeCounter(body, () => {
      loadCounter(body)
        .get(LOCAL.template)
        .memory(W.load64, TEMPLATES.start + TEMPLATE.cost)
        .op(W.add64);
      for (const count of this.extraCycles)
        values.push(count).op(W.widenSigned).constant64(CYCLE).op(W.mul64).op(W.sub64);
    });
    values.push(this.end);
    body.get(LOCAL.status).with(W.or, key.charCodeAt(1)).op(W.return);
  }

  private number(): number {
    return this.key.charCodeAt(this.at++);
  }

  /** Reads a value that a statement uses. */
  private input(): Value {
    const node = this.nodes[this.number()];
    this.values.willUse(node);
    return node;
  }

  /** Adds a value that has a local of its own. */
  private leaf(mask: number): Value {
    const node = new Value(Op.Result, mask, this.leaves++);
    this.nodes.push(node);
    return node;
  }

  private nextOperand(): () => Body {
    const offset = TEMPLATES.start + TEMPLATE.operands + 4 * this.operandCount++;
    return () => this.body.get(LOCAL.template).memory(W.load, offset);
  }

  /** Values that need no check are loaded at once, so that no write of the instruction comes before them. */
  private read(address: Value): void {
    const { body, values, nodes } = this;
    const part = this.number();
    const keep = (pushed: Body, mask = -1) => pushed.set(values.result(this.leaf(mask)));
    const operand = () => this.nextOperand()();
    if (part === Part.Constant) nodes.push(value(this.number() | (this.number() << 16)));
    else if (part === Part.Address) nodes.push(address);
    else if (part === Part.Operand) keep(operand());
    else if (part === Part.Register) keep(operand().memory(W.load, 0));
    else if (part === Part.Flag) keep(body.loadWord(this.number()));
    else if (part === Part.Code) keep(body, this.loadCode(this.number(), this.number()));
    else if (part < Part.Constant) nodes.push(this.readOperation(part));
    else this.readStatement(part);
  }

  /** Gives the mask of what it pushes. */
  private loadCode(offset: number, size: number): number {
    const { body, values, context } = this;
    const width = size === 3 ? 4 : (size as AccessSize);
    toGuestOrder(body.get(LOCAL.code).memory(LOADS[width], offset), values, context.cpu, width);
    if (size === 3 && context.cpu.encoding.bigEndian) body.with(W.shr, 8);
    else if (size === 3) body.with(W.and, lowMask(24));
    return lowMask(8 * size);
  }

  private readOperation(op: Op): Value {
    const next = () => this.nodes[this.number()];
    if (op === Op.BusClass) return new Value(op, 0xff, 0, next());
    return op === Op.Select ? next().select(next(), next()) : combine(op, next(), next());
  }

  private readStatement(part: Part): void {
    const { body, values, actions, effects } = this;
    const addStatus = (guard: Value, status: number) => {
      body.constant(status).constant(0);
      values.push(guard).op(W.select).get(LOCAL.status).op(W.or).set(LOCAL.status);
    };
    if (part === Part.Misfit) {
      const misfit = this.input();
      this.checks.push(() => values.push(misfit).when(() => this.giveUp(STATUS.doesNotFit)));
    } else if (part === Part.Load || part === Part.Store) {
      const [guard, address, access] = [this.input(), this.input(), this.number()];
      const common = { guard, address, size: (access >> SIZE_SHIFT) as AccessSize };
      const action: Access =
        part === Part.Load
          ? { kind: 'load', ...common, result: this.leaf(lowMask(8 * common.size)) }
          : { kind: 'store', ...common, value: this.input() };
      this.hasAccesses = true;
      actions.push(() => this.access(action, access));
    } else if (part === Part.GetCell) {
      const [index, result] = [this.input(), this.leaf(-1)];
      actions.push(() =>
        values
          .push(index)
          .with(W.shl, 2)
          .memory(W.load, 4 * CELLS)
          .set(values.result(result)),
      );
    } else if (part === Part.SetCell) {
      const [guard, index, word] = [this.input(), this.input(), this.input()];
      actions.push(() =>
        this.under(guard, [index, word], () => {
          values.push(index).with(W.shl, 2);
          values.push(word).memory(W.store, 4 * CELLS);
        }),
      );
    } else if (part === Part.Helper) {
      const guard = this.input();
      const words = [guard, ...Array.from({ length: this.number() }, () => this.input())];
      effects.push(() => {
        for (const word of words) body.storeWord(HELPER_INPUTS + this.helperWords++, () => values.push(word));
        addStatus(guard, STATUS.callsHelper);
      });
    } else if (part === Part.SetRegister) {
      const [pushPlace, word] = [this.nextOperand(), this.input()];
      effects.push(() => {
        pushPlace();
        values.push(word).memory(W.store, 0);
      });
    } else if (part === Part.SetFlag) {
      const [index, word] = [this.number(), this.input()];
      effects.push(() => body.storeWord(index, () => values.push(word)));
    } else if (part === Part.Cycles) {
      this.extraCycles.push(this.input());
    } else {
      const [guard, target, status] = [this.input(), this.input(), this.number()];
      effects.push(() => {
        body.storeWord(CONTROL.target, () => values.push(target).with(W.and, lowMask(this.context.cpu.addressBits)));
        addStatus(guard, status);
      });
    }
  }

  private giveUp(status: number): void {
    this.body.get(LOCAL.pc).constant(status).op(W.return);
  }

  private under(guard: Value, inputs: readonly Value[], then: () => void): void {
    for (const input of inputs) this.values.hold(input);
    if (guard.known === 1) then();
    else this.values.push(guard).when(then);
  }

  /** The result of a load that is skipped stays 0, as every local starts. */
  private access(action: Access, packed: number): void {
    const { body, values, accesses } = this;
    const { address, size } = action;
    this.under(action.guard, action.kind === 'store' ? [address, action.value] : [address], () => {
      this.rows?.add(() => values.push(address), packed);
      const span = { accesses: [action], size, offset: 0 };
      const done = body.open(W.block);
      this.slowPath = body.open(W.block);
      accesses.locate(span);
      if (action.kind === 'load') accesses.load(span);
      else accesses.store(span);
      body.br(done).close();
      values.push(address).constant(size);
      if (action.kind === 'load') body.call(SLOW.load).set(values.result(action.result));
      else values.push(action.value).call(SLOW.store);
      body.loadWord(CONTROL.refused).when(() => {
        body.storeWord(CONTROL.target, () => values.push(this.end));
        this.giveUp(STATUS.wasRefused);
      });
      body.close();
    });
  }
}
