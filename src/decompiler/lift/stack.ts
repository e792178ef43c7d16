// A function's stack. Its slots are variables, except where an address that was taken may reach them.
import { signExtend } from '../../isa/operations.ts';
import { type Value, value } from '../../isa/value.ts';
import type { Target } from '../target.ts';
import { evaluateWith, Variable } from '../values.ts';
import type { Location, Routine } from './routine.ts';

export type State = Map<Location, Value>;

export class Stack {
  /** Locals from here up are in memory. */
  memoryFrom = Infinity;
  /** Slots that hold a register for the caller. They are variables even among those in memory. */
  readonly saves = new Set<number>();
  /** Slots that are stored, with what is first put there. */
  readonly stored = new Map<number, Value>();
  /** The depths that a stack pointer which was not known went back to. */
  readonly restored = new Set<number>();
  readonly reused = new Set<number>();
  readonly loaded = new Set<number>();
  readonly pushed = new Set<number>();
  /** Slots that a call has as its arguments. */
  readonly passed = new Set<number>();
  readonly returnAddresses = new Set<number>();
  /** Slots that were taken for arguments, as nothing was yet seen to read them. */
  readonly guessed = new Set<number>();
  /** All that is put in slots, in the latest pass. */
  contents: Value[] = [];
  low = 0;
  high = 0;

  constructor(
    private readonly target: Target,
    private readonly routine: Routine,
  ) {}

  offsetOf(node: Value): number | undefined {
    return this.target.stackOffset(node, this.routine.base);
  }

  at(offset: number): Value {
    return this.routine.base.add(offset);
  }

  isMemory(offset: number, size: number): boolean {
    if (offset >= (this.routine.argumentsFrom ?? Infinity)) return true;
    return offset < 0 && offset + size > this.memoryFrom && !this.saves.has(this.slotOf(offset));
  }

  /** Notes an access before it is made, and gives the slots that it touches. */
  note(offset: number, size: number, stored?: Value): number[] {
    [this.low, this.high] = [Math.min(this.low, offset), Math.max(this.high, offset + size)];
    const origin = stored instanceof Variable ? stored.origin : undefined;
    const isSave = origin?.kind === 'entry' && this.target.kept.some((register) => register === origin.location);
    const slots = [...this.parts(offset, size)].map(({ slot }) => slot);
    for (const slot of slots) {
      if (isSave && !this.stored.has(slot)) this.saves.add(slot);
      if (!stored) this.loaded.add(slot);
      else if (!this.stored.has(slot)) this.stored.set(slot, stored);
      else if (this.stored.get(slot) !== stored) this.reused.add(slot);
    }
    if (stored) this.contents.push(stored);
    return slots;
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
      const isWhole = bits === 8 * this.target.slotBytes;
      const old = slot < 0 && !state.has(slot) ? value(0) : this.slot(state, slot);
      state.set(slot, isWhole ? part.low(bits) : old.insert(shift, bits, part));
    }
  }

  slotOf(offset: number): number {
    return Math.floor(offset / this.target.slotBytes) * this.target.slotBytes;
  }

  private slot(state: State, slot: number): Value {
    return state.get(slot) ?? this.routine.entry(slot, this.target.slotMask);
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

const PROBES = [0x0000, 0x1280, 0x34ff, 0x7f01, 0xfffe];
const MOST_DEPTH = 16;

/** Tries a 16-bit value on several stack pointers, to see whether it is always the same distance away. */
export function distanceFrom(base: Value, root: Value): number | undefined {
  const at = (pointer: number) => evaluateWith(root, new Map([[base, pointer]]), MOST_DEPTH);
  if (at(0) === undefined) return undefined;
  const [first, ...others] = PROBES.map((pointer) => signExtend((at(pointer) as number) - pointer, 16));
  return others.every((each) => each === first) ? first : undefined;
}
