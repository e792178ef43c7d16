import type { Behaviour, Helper, Jump } from '../isa/datapath.ts';
import { Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import { type Value, value } from '../isa/value.ts';
import { packAccess, READ, WRITE } from '../trace/references.ts';
import { CONSTANTS, TEMPORARIES, WORD_COUNT } from './arena.ts';
import { isFormedFrom } from './recorder.ts';

/** Operations of the interpreter's own, numbered after those of values. */
export enum Code {
  Copy = 64,
  Load,
  Store,
  GetCell,
  SetCell,
  /** Skips the next operation if `a` is 0. */
  Guard,
}

/** A behaviour in the form that the interpreter runs. Its operands are indexes of words in the arena. */
export interface Compiled {
  /** Four numbers each: operation, result, a, b. A select has its third operand in the result's word. */
  operations: number[];
  /** Pairs of a register and where its new value is. */
  writes: number[];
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

export class Compiler {
  private readonly constants = new Map<number, number>();

  constructor(
    private readonly words: Int32Array,
    private readonly stackPointer: Register | undefined,
  ) {}

  /** When it is, everything compiled so far must be dropped and `reset` called. */
  get isFull(): boolean {
    return CONSTANTS + this.constants.size > WORD_COUNT - 4096;
  }

  reset(): void {
    this.constants.clear();
  }

  compile(behaviour: Behaviour, inputs: readonly Value[] = []): Compiled {
    const operations: number[] = [];
    const places = new Map(inputs.map((input, index) => [input, INPUTS + index]));
    let nextTemporary = INPUTS + MAX_INPUTS;
    const emit = (operation: number, a: number, b: number, result = nextTemporary++) => {
      operations.push(operation, result, a, b);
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
    const writes: number[] = [];
    for (const [register, word] of behaviour.writes)
      if (word !== register.word) writes.push(register.index, kept(word));
    const { jump, fixedCycles, hasDelaySlot } = behaviour;
    const extra = behaviour.extraCycles.reduce((sum, { guard, count }) => sum.add(guard.select(count, 0)), value(0));
    const [extraCycles, taken, target] = [kept(extra), kept(jump?.guard ?? value(0)), kept(jump?.target ?? value(0))];
    return { operations, writes, fixedCycles, extraCycles, jump, taken, target, hasDelaySlot, helpers };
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
