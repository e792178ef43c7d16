// Expressions are the descriptions' own values, with a few more kinds of node that folding leaves alone.
import { evaluate, lowMask, Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import { Value } from '../isa/value.ts';
import type { Block, Call, Load, Location, Routine } from './lift/routine.ts';

export type Origin =
  | { kind: 'entry'; location: Location; routine: Routine }
  | { kind: 'phi'; location: Location; block: Block }
  | { kind: 'result'; location: Register; call: Call }
  | { kind: 'load'; load: Load }
  /** `frame` is the stack pointer on entry, and `output` the address for a second result. */
  | { kind: 'frame' | 'temporary' | 'output' };

export class Variable extends Value {
  constructor(
    readonly origin: Origin,
    mask: number,
    /** It has 64 bits. */
    readonly isWide = false,
  ) {
    super(Op.Register, mask, 0);
  }
}

export const temporaryFor = (node: Value) => new Variable({ kind: 'temporary' }, node.mask, isWide(node));

/** What an address holds. Reading a device's register is an effect, so it keeps its place among the others. */
export class Memory extends Value {
  constructor(
    readonly address: Value,
    readonly size: number,
    readonly isDevice = false,
  ) {
    super(Op.Result, lowMask(8 * size), size, address);
  }
}

/** The address at a distance from the stack pointer on entry. */
export class FrameAddress extends Value {
  constructor(
    readonly offset: number,
    mask: number,
  ) {
    super(Op.Result, mask, offset);
  }
}

export interface Callee {
  /** Or the name of an intrinsic. With neither, the first operand is the address that is called. */
  routine?: Routine;
  intrinsic?: string;
  resultBytes: number;
  /** The variables that take its further results. */
  outputs: readonly Variable[];
}

export class Invocation extends Value {
  constructor(
    readonly callee: Callee,
    readonly operands: readonly Value[],
  ) {
    super(Op.Result, lowMask(8 * callee.resultBytes), 0);
  }
}

/** A 64-bit number from its high and low halves, one of its halves, or a sum, difference or comparison of two; `less` is signed. */
export class Wide extends Value {
  constructor(
    readonly kind: 'pair' | 'high' | 'low' | '+' | '-' | '==' | '<' | 'less',
    a: Value,
    b?: Value,
  ) {
    super(Op.Result, kind === '==' || kind === '<' || kind === 'less' ? 1 : -1, 0, a, b);
  }
}

export function isWide(node: Value): boolean {
  if (node instanceof Wide) return node.kind === 'pair' || node.kind === '+' || node.kind === '-';
  if (node instanceof Invocation) return node.callee.resultBytes === 8;
  return node instanceof Variable ? node.isWide : node instanceof Memory && node.size === 8;
}

export const isComparison = ({ op }: Value) => op >= Op.Equal && op <= Op.NotBelow;
export const hasEffect = (node: Value) => node instanceof Invocation || (node instanceof Memory && node.isDevice);

export function operandsOf(node: Value): readonly Value[] {
  const { a, b, c } = node;
  return node instanceof Invocation ? node.operands : ((c ? [a, b, c] : b ? [a, b] : a ? [a] : []) as Value[]);
}

/** The same operation on other operands, with no folding. */
export function mapOperands(node: Value, change: (operand: Value) => Value): Value {
  const old = operandsOf(node);
  const all = old.map((operand) => change(operand));
  if (all.every((operand, index) => operand === old[index])) return node;
  const [a, b, c] = all;
  if (node instanceof Invocation) return new Invocation(node.callee, all);
  if (node instanceof Memory) return new Memory(a, node.size, node.isDevice);
  return node instanceof Wide ? new Wide(node.kind, a, b) : new Value(node.op, node.mask, node.n, a, b, c);
}

/** Each distinct node within these. */
export function partsOf(roots: Iterable<Value>): Set<Value> {
  const parts = new Set(roots);
  for (const part of parts) for (const operand of operandsOf(part)) parts.add(operand);
  return parts;
}

export const contains = (node: Value, test: (part: Value) => boolean): boolean =>
  test(node) || operandsOf(node).some((operand) => contains(operand, test));

export function isSameValue(a: Value, b: Value): boolean {
  if (a === b) return true;
  if (a.constructor !== b.constructor || a instanceof Variable || a.op !== b.op || a.n !== b.n) return false;
  if (a instanceof Wide && a.kind !== (b as Wide).kind) return false;
  if (a instanceof Invocation) {
    const [x, y] = [a.callee, (b as Invocation).callee];
    if (x.routine !== y.routine || x.intrinsic !== y.intrinsic || x.resultBytes !== y.resultBytes) return false;
    if (x.outputs.some((output, index) => output !== y.outputs[index])) return false;
  }
  const [left, right] = [operandsOf(a), operandsOf(b)];
  return left.length === right.length && left.every((operand, index) => isSameValue(operand, right[index]));
}

/** The `x` and the width of `(s8)x` or `(s16)x`. */
export function signExtension(node: Value): { inner: Value; bits: number } | undefined {
  const count = node.op === Op.ShiftRightSigned ? node.b?.known : undefined;
  const isExtension = (count === 16 || count === 24) && node.a?.op === Op.ShiftLeft && node.a.b?.known === count;
  return isExtension ? { inner: node.a?.a as Value, bits: 32 - count } : undefined;
}

/** The bits of each operand that decide the `wanted` bits of an operation's result. */
export function operandBits({ op, a, b, n }: Value, wanted: number): number[] {
  const countBits = n === 1 ? 0xff : 31;
  const upTo = lowMask(32 - Math.clz32(wanted));
  const count = b?.known;
  switch (op) {
    case Op.And:
      return [wanted & (b as Value).mask, wanted & (a as Value).mask];
    case Op.Or:
    case Op.Xor:
      return [wanted, wanted];
    case Op.Add:
    case Op.Subtract:
    case Op.Multiply:
      return [upTo, upTo];
    case Op.ShiftLeft:
      return [count === undefined ? upTo : wanted >>> count, countBits];
    case Op.ShiftRight:
      return [count === undefined ? -1 : wanted << count, countBits];
    case Op.ShiftRightSigned:
      return [
        count === undefined ? -1 : (wanted << count) | ((wanted & ~(-1 >>> count)) === 0 ? 0 : 1 << 31),
        countBits,
      ];
    case Op.Select:
      return [-1, wanted, wanted];
    default:
      return [-1, -1, -1];
  }
}

/** The size of the smallest integer that has these bits. */
export const bytesFor = (bits: number) => (bits >>> 8 === 0 ? 1 : bits >>> 16 === 0 ? 2 : 4);

/** Marks a shift whose count needs no mask in C. */
export const withCountInRange = ({ op, mask, a, b }: Value) => new Value(op, mask, 1, a, b);
export const hasCountInRange = ({ n, b }: Value) => n === 1 || (b as Value).mask >>> 5 === 0;

/** What arithmetic comes to with numbers for some of its parts, unless it needs others or is deeper than `levels`. */
export function evaluateWith(node: Value, given: ReadonlyMap<Value, number>, levels: number): number | undefined {
  const known = node.known ?? given.get(node);
  if (known !== undefined || !node.b || node.c || levels < 0) return known;
  const a = evaluateWith(node.a as Value, given, levels - 1);
  const b = a === undefined ? undefined : evaluateWith(node.b, given, levels - 1);
  return a === undefined || b === undefined ? undefined : evaluate(node.op, a, b);
}
