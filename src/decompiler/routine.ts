// A function in static single assignment form. Expressions are the descriptions' own values, over variables.
import type { FoundFunction } from '../analysis/functions.ts';
import { Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import { Value } from '../isa/value.ts';

/** A register, or the slot at this distance from the stack pointer at a function's first instruction. */
export type Location = Register | number;

export type Origin =
  | { kind: 'entry'; location: Location; routine: Routine }
  | { kind: 'phi'; location: Location; block: Block }
  | { kind: 'result'; location: Register; call: Call }
  | { kind: 'load'; load: Load }
  | { kind: 'frame' | 'temporary' };

export class Variable extends Value {
  constructor(
    readonly origin: Origin,
    mask: number,
  ) {
    super(Op.Register, mask, 0);
  }
}

export interface Load {
  kind: 'load';
  address: Value;
  size: number;
  result: Variable;
  /** It happens even if nothing uses its result. */
  isVolatile: boolean;
}

export interface Call {
  kind: 'call';
  /** A function, a computed address, or the name of an instruction that C cannot say. */
  callee: Routine | Value | string;
  /** By the callee's locations. */
  inputs: Map<Location, Value>;
  /** Reads the callee's slot, which is only known to be wanted later. */
  slotAt(offset: number): Value | undefined;
  results: Map<Register, Variable>;
}

export type Effect = Load | Call | { kind: 'store'; address: Value; size: number; value: Value };

export type Exit =
  | { kind: 'goto' | 'stop' }
  /** The first successor is for a condition that holds. */
  | { kind: 'branch'; value: Value }
  | { kind: 'switch'; value: Value; cases: number[][] }
  | { kind: 'return' };

export class Block {
  successors: Block[] = [];
  predecessors: Block[] = [];
  effects: Effect[] = [];
  exit: Exit = { kind: 'stop' };
  readonly phis = new Map<Location, Variable>();
  /** What each location holds at its end. One that is absent holds what it did on entry. */
  state?: Map<Location, Value>;

  constructor(readonly address: number) {}
}

/** Says why a function cannot be decompiled. */
export class Unsupported extends Error {}

export class Routine {
  /** In reverse postorder. */
  blocks: Block[] = [];
  readonly entries = new Map<Location, Variable>();
  /** The registers that it may change. Absent until it is lifted. */
  changes?: Set<Register>;
  /** Its stack, where addresses within it are taken. */
  frame?: { base: Variable; low: number; high: number };
  isVariadic = false;
  failure?: string;
  /** The bits that it uses of what it is given, and that callers use of what it leaves. */
  readonly inputs = new Map<Location, number>();
  readonly outputs = new Map<Register, number>();
  readonly callers: Call[] = [];

  constructor(readonly found: FoundFunction) {}

  entry(location: Location, slotMask: number): Variable {
    const variable =
      this.entries.get(location) ??
      new Variable(
        { kind: 'entry', location, routine: this },
        typeof location === 'number' ? slotMask : location.word.mask,
      );
    this.entries.set(location, variable);
    return variable;
  }
}

export const operandsOf = ({ a, b, c }: Value) => (c ? [a, b, c] : b ? [a, b] : a ? [a] : []) as Value[];

export function reversePostorder<Node extends { successors: Node[] }>(first: Node): Node[] {
  const [order, seen] = [[] as Node[], new Set([first])];
  for (const path = [first]; path.length > 0; ) {
    const next = path[path.length - 1].successors.find((node) => !seen.has(node));
    if (next) path.push(next);
    if (next) seen.add(next);
    else order.push(path.pop() as Node);
  }
  return order.reverse();
}

/** Nodes are in reverse postorder. */
export class Dominators<Node extends { successors: Node[] }> {
  readonly order: Map<Node, number>;
  readonly parent = new Map<Node, Node>();

  constructor(nodes: readonly Node[]) {
    this.order = new Map(nodes.map((node, index) => [node, index]));
    this.parent.set(nodes[0], nodes[0]);
    for (let isChanged = true; isChanged; ) {
      isChanged = false;
      for (const node of nodes)
        for (const next of node.successors) {
          const common = this.common(this.parent.get(next) ?? node, node);
          isChanged ||= common !== this.parent.get(next);
          this.parent.set(next, common);
        }
    }
  }

  rank(node: Node): number {
    return this.order.get(node) as number;
  }

  common(first: Node, second: Node): Node {
    let [a, b] = [first, second];
    while (a !== b) {
      if (this.rank(a) > this.rank(b)) a = this.parent.get(a) as Node;
      else b = this.parent.get(b) as Node;
    }
    return a;
  }
}
