// A function's stack: slots that are variables, or else, once an address within it is taken, an array.
import { lowMask, Op, signExtend } from '../isa/operations.ts';
import { type Value, value } from '../isa/value.ts';
import { type Location, type Routine, Variable } from './routine.ts';
import type { Target } from './target.ts';

export type State = Map<Location, Value>;

export class Stack {
  /** The stack pointer on entry. */
  readonly base: Variable;
  isArray = false;
  /** Slots that hold a register for the caller. They are variables even in an array. */
  readonly saves = new Set<number>();
  /** Slots that were stored, with what was first put there. */
  readonly stored = new Map<number, Value>();
  low = 0;
  high = 0;

  constructor(
    private readonly target: Target,
    private readonly routine: Routine,
  ) {
    this.base = new Variable({ kind: 'frame' }, -1);
  }

  /** The distance of a value from the base, if it is a fixed one. A narrow pointer wraps, and may have a page above it. */
  offsetOf(node: Value, depth = 0): number | undefined {
    if (node === this.base) return 0;
    const { op, a, b } = node;
    const inner =
      a && b && depth < 24 && (b.known !== undefined || op === Op.Or) ? this.offsetOf(a, depth + 1) : undefined;
    const constant = b?.known;
    if (op === Op.Or && a && b && (a.mask & b.mask) === 0 && depth < 24)
      return inner ?? (b.mask & 2 ? this.offsetOf(b, depth + 8) : undefined);
    if (inner === undefined || constant === undefined) return undefined;
    if (op === Op.Add || op === Op.Subtract) return (op === Op.Add ? inner + constant : inner - constant) | 0;
    const bits = 32 - Math.clz32(constant);
    const isWrap =
      op === Op.And &&
      (constant | 1) === lowMask(bits) &&
      bits >= Math.min(16, (this.target.cpu.stackPointer?.bits ?? 0) - 3);
    return isWrap ? signExtend(inner, bits) : undefined;
  }

  at(offset: number): Value {
    return this.base.add(offset);
  }

  isMemory(offset: number, size: number): boolean {
    [this.low, this.high] = [Math.min(this.low, offset), Math.max(this.high, offset + size)];
    return this.isArray && !this.saves.has(this.slotOf(offset)) && (offset < 0 || offset >= this.target.firstSlot);
  }

  /** Notes a store before it is made. */
  note(offset: number, stored: Value): void {
    const origin = stored instanceof Variable ? stored.origin : undefined;
    if (origin?.kind === 'entry' && this.target.kept.some((register) => register === origin.location))
      this.saves.add(offset);
    if (!this.stored.has(this.slotOf(offset))) this.stored.set(this.slotOf(offset), stored);
  }

  read(state: State, offset: number, size: number): Value {
    let result = value(0);
    for (const { slot, shift, bits, within } of this.parts(offset, size))
      result = result.or(this.slot(state, slot).field(shift, bits).shl(within));
    return result;
  }

  write(state: State, offset: number, size: number, stored: Value): void {
    for (const { slot, shift, bits, within } of this.parts(offset, size)) {
      const part = stored.shr(within);
      state.set(
        slot,
        bits === 8 * this.target.slotBytes ? part.low(bits) : this.slot(state, slot).insert(shift, bits, part),
      );
    }
  }

  private slot(state: State, slot: number): Value {
    return state.get(slot) ?? this.routine.entry(slot, this.target.slotMask);
  }

  private slotOf(offset: number): number {
    return Math.floor(offset / this.target.slotBytes) * this.target.slotBytes;
  }

  private *parts(offset: number, size: number) {
    const { slotBytes, cpu } = this.target;
    for (let slot = this.slotOf(offset); slot < offset + size; slot += slotBytes) {
      const [start, end] = [Math.max(slot, offset), Math.min(slot + slotBytes, offset + size)];
      const [shift, within] = cpu.encoding.bigEndian
        ? [slot + slotBytes - end, offset + size - end]
        : [start - slot, start - offset];
      yield { slot, shift: 8 * shift, bits: 8 * (end - start), within: 8 * within };
    }
  }
}
