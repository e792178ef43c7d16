import { Op } from '../../isa/operations.ts';
import { newWalk, type Value } from '../../isa/value.ts';
import type { Memory } from '../memory.ts';
import { type Body, W } from './encoding.ts';

const PLAIN: Partial<Record<Op, number>> = {
  [Op.Add]: W.add,
  [Op.Subtract]: W.sub,
  [Op.Multiply]: W.mul,
  [Op.And]: W.and,
  [Op.Or]: W.or,
  [Op.Xor]: W.xor,
  [Op.ShiftLeft]: W.shl,
  [Op.ShiftRight]: W.shr,
  [Op.ShiftRightSigned]: W.sar,
  [Op.Equal]: W.eq,
  [Op.NotEqual]: W.ne,
  [Op.Less]: W.lt,
  [Op.NotLess]: W.ge,
  [Op.Below]: W.below,
  [Op.NotBelow]: W.notBelow,
};

/** The notes of a value that is not computed yet. Once it is held, its note is its local. */
const USED_ONCE = -1;
const SHARED = -2;

/** Emits values, and hands out the locals for registers, results and the shared parts of one instruction. */
export class Expressions {
  private readonly registers: number[] = [];
  private readonly results: number[] = [];
  private readonly temporaries: number[] = [];
  private temporariesInUse = 0;
  private walk = newWalk();

  constructor(
    private readonly body: Body,
    private readonly memory: Memory,
    /** The locals in use so far, parameters included. */
    public localCount: number,
  ) {}

  register(index: number): number {
    return this.localIn(this.registers, index);
  }

  result(node: Value): number {
    return this.localIn(this.results, node.n);
  }

  temporary(): number {
    return this.localIn(this.temporaries, this.temporariesInUse++);
  }

  startInstruction(): void {
    this.temporariesInUse = 0;
    this.walk = newWalk();
  }

  /** Announces a use, so that a part with several is computed once. */
  willUse(node: Value | undefined): void {
    if (!node?.a) return;
    const isSeen = node.walk === this.walk;
    this.note(node, isSeen ? SHARED : USED_ONCE);
    if (isSeen) return;
    this.willUse(node.a);
    this.willUse(node.b);
    this.willUse(node.c);
  }

  /** Computes a value now, so that pushing it later, even under a condition, only reads a local. */
  hold(node: Value): void {
    if (!node.a || this.noteOf(node) >= 0) return;
    this.compute(node);
    const local = this.temporary();
    this.body.set(local);
    this.note(node, local);
  }

  push(node: Value): Body {
    const { body } = this;
    if (node.op === Op.Constant) return body.constant(node.n);
    if (node.op === Op.Register) return body.get(this.register(node.n));
    if (node.op === Op.Result) return body.get(this.result(node));
    const note = this.noteOf(node);
    if (note >= 0) return body.get(note);
    this.compute(node);
    if (note === USED_ONCE) return body;
    const local = this.temporary();
    this.note(node, local);
    return body.tee(local);
  }

  private note(node: Value, note: number): void {
    node.walk = this.walk;
    node.note = note;
  }

  private noteOf(node: Value): number {
    return node.walk === this.walk ? node.note : USED_ONCE;
  }

  private localIn(locals: number[], index: number): number {
    locals[index] ??= this.localCount++;
    return locals[index];
  }

  private compute(node: Value): Body {
    const { op } = node;
    const a = node.a as Value;
    const b = node.b as Value;
    const plain = PLAIN[op];
    if (op === Op.ShiftRightSigned && a.op === Op.ShiftLeft && a.b?.known === b.known) {
      if (b.known === 16 || b.known === 24) return this.push(a.a as Value).op(b.known === 16 ? W.extend16 : W.extend8);
    }
    if (plain !== undefined) {
      this.push(a);
      return this.push(b).op(plain);
    }
    switch (op) {
      case Op.Select:
        this.push(b);
        this.push(node.c as Value);
        return this.push(a).op(W.select);
      case Op.LeadingZeros:
        return this.push(a).op(W.clz);
      case Op.BusClass: {
        const { pages, arena } = this.memory;
        this.push(a).constant(pages.bits).op(W.shr);
        return this.body
          .constant(pages.count - 1)
          .op(W.and)
          .memory(W.load8, arena.busClasses);
      }
      case Op.MultiplyHigh:
      case Op.MultiplyHighUnsigned: {
        const widen = op === Op.MultiplyHigh ? W.widenSigned : W.widenUnsigned;
        this.push(a).op(widen);
        return this.push(b).op(widen).op(W.mul64).constant64(32).op(W.shr64).op(W.wrap);
      }
      case Op.Divide:
      case Op.DivideUnsigned:
        return this.divide(a, b, op === Op.Divide ? W.widenSigned : W.widenUnsigned);
      default:
        return this.overflow(a, b, op === Op.AddOverflow);
    }
  }

  /** In 64 bits and never by zero, since WebAssembly would trap. */
  private divide(a: Value, b: Value, widen: number): Body {
    this.hold(b);
    this.push(a).op(widen);
    this.push(b).constant(1);
    this.push(b).op(W.select).op(widen).op(W.div64).op(W.wrap).constant(0);
    return this.push(b).op(W.select);
  }

  private overflow(a: Value, b: Value, isSum: boolean): Body {
    this.hold(a);
    this.hold(b);
    const outcome = this.temporary();
    this.push(a);
    this.push(b)
      .op(isSum ? W.add : W.sub)
      .tee(outcome);
    this.push(a).op(W.xor);
    if (isSum) this.body.get(outcome);
    else this.push(a);
    return this.push(b).op(W.xor).op(W.and);
  }
}
