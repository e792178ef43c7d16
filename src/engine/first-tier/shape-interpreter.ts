// One handler that runs any shape, by reading it. Most shapes run too seldom to repay a function of their own.
import type { AccessSize } from '../../isa/core.ts';
import { Op } from '../../isa/operations.ts';
import { Value, value } from '../../isa/value.ts';
import { SIZE_SHIFT } from '../../trace/references.ts';
import { CELLS, CONTROL, HELPER_INPUTS, SHAPES, TEMPLATES } from '../arena.ts';
import type { Context } from '../context.ts';
import { toGuestOrder } from '../wasm/accesses.ts';
import { Body, type Label, W } from '../wasm/encoding.ts';
import { Expressions } from '../wasm/expressions.ts';
import { CYCLE, loadCounter, storeCounter } from '../wasm/linkage.ts';
import type { FunctionSpec } from '../wasm/modules.ts';
import { HandlerAccesses } from './handler-accesses.ts';
import { HANDLER, LOCAL, MAX_SPAN, SLOW, STATUS, TEMPLATE } from './protocol.ts';
import { endOf, Part } from './shape.ts';

/** A stored shape is a word that counts its runs, its key in 16-bit numbers, and `END_OF_SHAPE`. */
export const STORED_SHAPE = { runs: 0, key: 4 } as const;
export const END_OF_SHAPE = 0xffff;
/** No longer key fits the scratch areas. */
export const MAX_KEY_LENGTH = 1024;

/** The values so far; the writes of registers, which wait for the end; and the code, which a store might change. */
const SCRATCH = {
  values: SHAPES.scratch,
  writes: SHAPES.scratch + 4 * MAX_KEY_LENGTH,
  code: SHAPES.scratch + 8 * MAX_KEY_LENGTH,
} as const;
/** Where the next number of the key lies, and the next value, write, operand and input of a helper. */
const NEXT = {
  number: LOCAL.firstFree,
  value: LOCAL.firstFree + 1,
  write: LOCAL.firstFree + 2,
  operand: LOCAL.firstFree + 3,
  input: LOCAL.firstFree + 4,
} as const;
const FIRST_FREE = LOCAL.firstFree + 5;
const SIZES: readonly AccessSize[] = [1, 2, 4];

const [A, B, C, START, LENGTH, RESULT] = [0, 1, 2, 3, 4, 5].map((index) => new Value(Op.Result, -1, index));

/** It calls `SLOW.compile` when a shape has run `compileAfter` times. It records no references. */
export function shapeInterpreterOf(context: Context, compileAfter: number): FunctionSpec {
  const { body, values } = new ShapeInterpreterEmitter(context, compileAfter);
  return { name: 'any shape', signature: HANDLER, localCount: values.localCount, hasWideLocal: true, body };
}

class ShapeInterpreterEmitter {
  readonly body = new Body();
  readonly values: Expressions;
  private readonly accesses: HandlerAccesses;
  private readonly end: Value;

  constructor(
    private readonly context: Context,
    compileAfter: number,
  ) {
    const { body } = this;
    this.values = new Expressions(body, context.memory, FIRST_FREE);
    this.accesses = new HandlerAccesses(context, body, this.values);
    this.end = endOf(context.cpu, START, LENGTH);
    this.begin(compileAfter);
    const [valueParts, statements] = [this.valueParts(), this.statements()];
    const done = body.open(W.block);
    const top = body.open(W.loop);
    const hasValue = body.open(W.block);
    const parts = [...valueParts, ...statements];
    const labels = new Array<Label>(Part.Jump + 1).fill(done);
    for (const [part] of parts.toReversed()) labels[part] = body.open(W.block);
    this.pushNumber().brTable(labels, done);
    for (const [part, emit] of parts) {
      body.close();
      this.values.startInstruction();
      emit();
      if (valueParts.has(part)) body.set(this.values.result(RESULT)).br(hasValue);
      else body.br(top);
    }
    body.close();
    this.pushAndAdvance(NEXT.value, 4);
    this.values.push(RESULT).memory(W.store, SCRATCH.values).br(top).close().close();
    this.finish();
  }

  private begin(compileAfter: number): void {
    const { body, values } = this;
    this.pushField(TEMPLATE.handler).with(W.shl, 2).memory(W.load, SHAPES.bySlot).tee(NEXT.number);
    body.get(NEXT.number).memory(W.load, STORED_SHAPE.runs).with(W.add, 1).tee(LOCAL.status);
    body.memory(W.store, STORED_SHAPE.runs).get(LOCAL.status).with(W.eq, compileAfter);
    body.rarely(() => body.constant(0).constant(SLOW.compile).indirect(W.callIndirect, SLOW.compile));
    body.get(NEXT.number).with(W.add, STORED_SHAPE.key).set(NEXT.number);
    this.pushNumber().set(values.result(LENGTH));
    this.pushNumber().set(LOCAL.status);
    body.get(LOCAL.pc).set(values.result(START)).get(LOCAL.template).set(NEXT.operand);
    this.pushField(TEMPLATE.cost, W.load64).set(LOCAL.counter);
    body.loadWord(CONTROL.space).set(LOCAL.space);
    for (let at = 0; at < MAX_SPAN; at += 8)
      body.constant(at).get(LOCAL.code).memory(W.load64, at).memory(W.store64, SCRATCH.code);
  }

  private finish(): void {
    const { body } = this;
    const done = body.open(W.block);
    const again = body.open(W.loop);
    body.get(LOCAL.cell).get(NEXT.write).op(W.eq).brIf(done);
    body.get(LOCAL.cell).memory(W.load, SCRATCH.writes);
    this.pushAndAdvance(LOCAL.cell, 8).memory(W.load, SCRATCH.writes + 4);
    body.memory(W.store, 0).br(again).close().close();
    storeCounter(body, () => loadCounter(body).get(LOCAL.counter).op(W.add64));
    this.values.push(this.end).get(LOCAL.status).op(W.return);
  }

  /** Each leaves its value on the stack. */
  private valueParts(): Map<number, () => void> {
    const { body, values } = this;
    const parts = new Map<number, () => void>();
    const operation = (op: Op, ...inputs: Value[]) =>
      parts.set(op, () => {
        this.take(...inputs);
        values.push(new Value(op, -1, 0, ...inputs));
      });
    operation(Op.BusClass, A);
    operation(Op.Select, A, B, C);
    for (let op = Op.LeadingZeros; op in Op; op++) operation(op, A, B);
    return parts
      .set(Part.Constant, () => this.pushAndAdvance(NEXT.number, 4).memory(W.load, 0))
      .set(Part.Operand, () => this.pushOperand())
      .set(Part.Register, () => this.pushOperand().memory(W.load, 0))
      .set(Part.Flag, () => this.pushNumber().with(W.shl, 2).memory(W.load, 0))
      .set(Part.Address, () => body.get(LOCAL.pc))
      .set(Part.Code, () => this.pushCode())
      .set(Part.GetCell, () =>
        this.pushValue()
          .with(W.shl, 2)
          .memory(W.load, 4 * CELLS),
      )
      .set(Part.Load, () => {
        body.constant(0).set(values.result(RESULT));
        this.access('load');
        values.push(RESULT);
      });
  }

  private statements(): Map<number, () => void> {
    const { body, values } = this;
    const giveUp = () => body.get(LOCAL.pc).constant(STATUS.doesNotFit).op(W.return);
    return new Map<number, () => void>()
      .set(Part.Misfit, () => this.pushValue().when(giveUp))
      .set(Part.Store, () => this.access('store'))
      .set(Part.SetCell, () => {
        this.take(A, B, C);
        values.push(A).when(() => {
          values.push(B).with(W.shl, 2);
          values.push(C).memory(W.store, 4 * CELLS);
        });
      })
      .set(Part.Helper, () => this.helper())
      .set(Part.SetRegister, () => this.write(() => this.pushOperand()))
      .set(Part.SetFlag, () => this.write(() => this.pushNumber().with(W.shl, 2)))
      .set(Part.Cycles, () => {
        body.get(LOCAL.counter);
        this.pushValue().op(W.widenSigned).constant64(CYCLE).op(W.mul64).op(W.sub64).set(LOCAL.counter);
      })
      .set(Part.Jump, () => {
        this.take(A, B);
        body.storeWord(CONTROL.target, () => values.push(B.low(this.context.cpu.addressBits)));
        this.pushNumber();
        this.addStatusIf(A);
      });
  }

  private access(kind: 'load' | 'store'): void {
    const { body, values } = this;
    const common = { guard: value(1), address: B };
    this.take(A, B);
    this.pushNumber().with(W.shr, SIZE_SHIFT).set(LOCAL.slotTarget);
    if (kind === 'store') this.take(C);
    values.push(A).when(() => {
      for (const size of SIZES) {
        const access =
          kind === 'load' ? { ...common, kind, size, result: RESULT } : { ...common, kind, size, value: C };
        body.get(LOCAL.slotTarget).with(W.eq, size);
        body.when(() => this.accesses.anywhere(access, this.end));
      }
    });
  }

  private helper(): void {
    const { body, values } = this;
    const count = values.result(B);
    this.take(A);
    this.pushAndAdvance(NEXT.input, 4);
    values.push(A).memory(W.store, 4 * HELPER_INPUTS);
    body.constant(STATUS.callsHelper);
    this.addStatusIf(A);
    this.pushNumber().set(count);
    const done = body.open(W.block);
    const again = body.open(W.loop);
    this.pushAndAdvance(count, -1).op(W.eqz).brIf(done);
    this.pushAndAdvance(NEXT.input, 4);
    this.pushValue().memory(W.store, 4 * HELPER_INPUTS);
    body.br(again).close().close();
  }

  private write(pushPlace: () => void): void {
    this.body.get(NEXT.write);
    pushPlace();
    this.body.memory(W.store, SCRATCH.writes);
    this.pushAndAdvance(NEXT.write, 8);
    this.pushValue().memory(W.store, SCRATCH.writes + 4);
  }

  private pushCode(): void {
    const { body, values, context } = this;
    const { bigEndian } = context.cpu.encoding;
    toGuestOrder(this.pushNumber().memory(W.load, SCRATCH.code), values, context.cpu, 4);
    if (!bigEndian) body.constant(-1);
    body.constant(32);
    this.pushNumber().with(W.shl, 3).op(W.sub).op(W.shr);
    if (!bigEndian) body.op(W.and);
  }

  /** The bits are on the stack. */
  private addStatusIf(guard: Value): void {
    this.body.constant(0);
    this.values.push(guard).op(W.select).get(LOCAL.status).op(W.or).set(LOCAL.status);
  }

  private take(...leaves: Value[]): void {
    for (const leaf of leaves) this.pushValue().set(this.values.result(leaf));
  }

  private pushValue(): Body {
    return this.pushNumber().with(W.shl, 2).memory(W.load, SCRATCH.values);
  }

  private pushNumber(): Body {
    return this.pushAndAdvance(NEXT.number, 2).memory(W.load16, 0);
  }

  private pushOperand(): Body {
    return this.pushAndAdvance(NEXT.operand, 4).memory(W.load, TEMPLATES.start + TEMPLATE.operands);
  }

  private pushField(offset: number, opcode: number = W.load): Body {
    return this.body.get(LOCAL.template).memory(opcode, TEMPLATES.start + offset);
  }

  private pushAndAdvance(local: number, step: number): Body {
    return this.body.get(local).get(local).with(W.add, step).set(local);
  }
}
