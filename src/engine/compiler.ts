import type { Behaviour, Helper, Jump } from '../isa/datapath.ts';
import { Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import { type Value, value } from '../isa/value.ts';
import { packAccess, READ, WRITE } from '../trace/references.ts';
import { CONSTANTS, TEMPORARIES, WORD_COUNT } from './arena.ts';
import { isFormedFrom } from './recorder.ts';

/** Operations of the interpreter's own, numbered soon after those of values so that one jump table serves both. */
export enum Code {
  Copy = 32,
  Load,
  Store,
  GetCell,
  SetCell,
  /** Skips the next operation if `a` is 0. */
  Guard,
}

/** A behaviour in the form that the interpreter runs. Its operands are indexes of words in the arena. */
export interface Compiled {
  /**
   * Its place in the compiler's program. Operations come first, of four numbers each: operation, result, a, b. A
   * select has its third operand in the result's word. Then come pairs of a register and where its new value is.
   */
  start: number;
  writes: number;
  end: number;
  fixedCycles: number;
  extraCycles: number;
  jump?: Jump;
  /** Not 0 if it jumps. */
  taken: number;
  target: number;
  hasDelaySlot: boolean;
  helpers?: { helper: Helper; guard: number; inputs: number[] }[];
}

/** Temporaries from here on are a routine's inputs. */
export const INPUTS = TEMPORARIES;
const MAX_INPUTS = 16;
const MAX_PROGRAM_LENGTH = 2 ** 23;

export class Compiler {
  /** One array for all that is compiled keeps neighbouring instructions together in the host's cache. */
  program = new Int32Array(2 ** 12);
  /** When it is, everything compiled so far must be dropped and `reset` called. */
  isFull = false;
  private length = 0;
  private readonly constants = new Map<number, number>();

  constructor(
    private readonly words: Int32Array,
    private readonly stackPointer: Register | undefined,
  ) {}

  reset(): void {
    this.constants.clear();
    this.length = 0;
    this.isFull = false;
  }

  compile(behaviour: Behaviour, inputs: readonly Value[] = []): Compiled {
    const start = this.length;
    const places = new Map(inputs.map((input, index) => [input, INPUTS + index]));
    let nextTemporary = INPUTS + MAX_INPUTS;
    const emit = (operation: number, a: number, b: number, result = nextTemporary++) => {
      this.append(operation, result);
      this.append(a, b);
      return result;
    };

    const place = (node: Value): number => {
      if (node.op === Op.Constant) return this.constant(node.n);
      let index = places.get(node);
      if (index !== undefined) return index;
      if (node.op === Op.Register) return node.n;
      const a = place(node.a as Value);
      const b = node.b ? place(node.b) : 0;
      index = node.c ? emit(Op.Select, a, b, emit(Code.Copy, place(node.c), 0)) : emit(node.op, a, b);
      places.set(node, index);
      return index;
    };
    /** For what is read after the registers have changed. */
    const kept = (node: Value) => (node.op === Op.Register ? emit(Code.Copy, place(node), 0) : place(node));
    const guarded = (guard: Value, operation: Code, a: number, b: number, result?: number) => {
      if (guard.known === undefined) emit(Code.Guard, place(guard), 0, 0);
      return emit(operation, a, b, result);
    };

    let helpers: Compiled['helpers'];
    for (const action of behaviour.actions) {
      const { guard } = action;
      if (action.kind === 'helper') {
        helpers ??= [];
        helpers.push({ helper: action.helper, guard: kept(guard), inputs: action.inputs.map(kept) });
      } else if (action.kind === 'getCell') {
        places.set(action.result, emit(Code.GetCell, place(action.index), 0));
      } else if (action.kind === 'setCell') {
        guarded(guard, Code.SetCell, place(action.index), 0, place(action.value));
      } else {
        const viaStack = isFormedFrom(action.address, this.stackPointer);
        const access = packAccess(action.kind === 'load' ? READ : WRITE, action.size, viaStack);
        const address = place(action.address);
        if (action.kind === 'store') {
          guarded(guard, Code.Store, address, access, place(action.value));
        } else {
          const skipped = guard.known === undefined ? emit(Code.Copy, this.constant(0), 0) : undefined;
          places.set(action.result, guarded(guard, Code.Load, address, access, skipped));
        }
      }
    }
    const written: number[] = [];
    for (const [register, word] of behaviour.writes)
      if (word !== register.word) written.push(register.index, kept(word));
    const { jump, fixedCycles, hasDelaySlot } = behaviour;
    const extra = behaviour.extraCycles.reduce((sum, { guard, count }) => sum.add(guard.select(count, 0)), value(0));
    const [extraCycles, taken, target] = [kept(extra), kept(jump?.guard ?? value(0)), kept(jump?.target ?? value(0))];
    const writes = this.length;
    for (let at = 0; at < written.length; at += 2) this.append(written[at], written[at + 1]);
    const end = this.length;
    this.isFull = end > MAX_PROGRAM_LENGTH || CONSTANTS + this.constants.size > WORD_COUNT - 4096;
    return { start, writes, end, fixedCycles, extraCycles, jump, taken, target, hasDelaySlot, helpers };
  }

  private append(first: number, second: number): void {
    if (this.length === this.program.length) {
      const longer = new Int32Array(2 * this.length);
      longer.set(this.program);
      this.program = longer;
    }
    this.program[this.length++] = first;
    this.program[this.length++] = second;
  }

  private constant(number: number): number {
    let index = this.constants.get(number);
    if (index === undefined) {
      index = CONSTANTS + this.constants.size;
      this.constants.set(number, index);
      this.words[index] = number;
    }
    return index;
  }
}
