// A function in static single assignment form.
import type { FoundFunction } from '../../analysis/functions.ts';
import type { Register } from '../../isa/state.ts';
import type { Value } from '../../isa/value.ts';
import { Variable } from '../values.ts';

/** A register, or the slot at this distance from the stack pointer at a function's first instruction. */
export type Location = Register | number;

export interface Load {
  kind: 'load';
  at: number;
  address: Value;
  size: number;
  result: Variable;
  /** It happens even if nothing uses its result. */
  isVolatile: boolean;
}

export interface Call {
  kind: 'call';
  at: number;
  /** A function, a computed address, or the name of an instruction that C cannot say. */
  callee: Routine | Value | string;
  /** By the callee's locations. */
  inputs: Map<Location, Value>;
  results: Map<Register, Variable>;
  /** The registers that were set and not read since, and the number of such stack slots: likely arguments. */
  prepared: ReadonlySet<Register>;
  pushed: number;
  /** Those of the registers that were set in the call's own block. */
  nearby: readonly Register[];
  /** For a callee that takes any number of arguments, the locations that this call passes. */
  passes?: Location[];
}

/** `at` is the instruction's address. */
export type Effect = Load | Call | { kind: 'store'; at: number; address: Value; size: number; value: Value };

export type Exit =
  | { kind: 'goto' | 'stop' | 'return' }
  /** The first successor is for a condition that holds. */
  | { kind: 'branch'; value: Value }
  | { kind: 'switch'; value: Value; cases: number[][] };

export class Block {
  successors: Block[] = [];
  predecessors: Block[] = [];
  effects: Effect[] = [];
  exit: Exit = { kind: 'stop' };
  /** The address of its last instruction. */
  last: number;
  readonly phis = new Map<Location, Variable>();
  /** What each location holds at its end. One that is absent holds what it did on entry. */
  state?: Map<Location, Value>;

  constructor(readonly address: number) {
    this.last = address;
  }
}

/** The part of a stack whose addresses are taken, by distance from the stack pointer on entry. */
export interface Frame {
  low: number;
  high: number;
  /** A `longjmp` may come back to it. */
  isVolatile: boolean;
}

/** Says why a function cannot be decompiled. */
export class Unsupported extends Error {}

/** The intrinsic that takes room on the stack. */
export const ALLOCA = '__builtin_alloca';

/** Intrinsics for the registers that hold interrupts off, which belong to the machine rather than to a function. */
export const [GET, SET] = ['cpu_get_', 'cpu_set_'];
export const isQuery = ({ callee }: Call) => typeof callee === 'string' && callee.startsWith(GET);

export class Routine {
  /** In reverse postorder. */
  blocks: Block[] = [];
  readonly entries = new Map<Location, Variable>();
  /** The stack pointer on entry. */
  readonly base = new Variable({ kind: 'frame' }, -1);
  /** The registers that it may change. Absent until it is lifted. */
  changes?: Set<Register>;
  frame?: Frame;
  /** Where the arguments start that it reaches by their address, as a variadic function does. */
  argumentsFrom?: number;
  /** The end of the caller's stack that it reads. */
  stackEnd = 0;
  /** How far its return moves the stack pointer. */
  released?: number;
  failure?: string;
  /** Why C cannot do all that it does. */
  readonly differences = new Set<string>();
  readonly intrinsics = new Set<string>();
  /** The bits that it uses of what it is given, and that callers use of what it leaves. */
  readonly inputs = new Map<Location, number>();
  readonly outputs = new Map<Register, number>();
  readonly callers: Call[] = [];

  constructor(
    readonly found: FoundFunction,
    /** A compiler wrote it, so nothing passes in or out but by the calling convention. */
    public isCompiled: boolean,
  ) {}

  get calls(): Call[] {
    return this.blocks.flatMap(({ effects }) => effects.filter((effect) => effect.kind === 'call'));
  }

  /** A flag is 0 or 1 here, whatever word the processor's description keeps for it. */
  entry(location: Location, slotMask: number): Variable {
    const variable =
      this.entries.get(location) ??
      new Variable({ kind: 'entry', location, routine: this }, maskAt(location, slotMask));
    this.entries.set(location, variable);
    return variable;
  }
}

export const maskAt = (location: Location, slotMask: number) =>
  typeof location === 'number'
    ? slotMask
    : location.bits === 1
      ? 1
      : location.word.mask & (location.bits > 16 ? slotMask | 0xffff : -1);
