// A function's statements, in a graph of blocks.
import type { Value } from '../../isa/value.ts';
import type { Routine } from '../lift/routine.ts';
import type { Signature } from '../signatures/signature.ts';
import { Invocation, Memory, mapOperands, operandsOf, Variable } from '../values.ts';

/** The target is a variable or memory. Without one, the source is there for its effect. */
export interface Statement {
  target?: Value;
  source: Value;
  at: number;
}

export interface Node {
  statements: Statement[];
  exit: 'goto' | 'stop' | 'return' | 'branch' | 'switch';
  /** A condition, which holds for the first successor; a switch's subject; or a result. */
  value?: Value;
  /** For each successor of a switch. */
  cases?: number[][];
  successors: Node[];
  at: number;
  /** Its statements are the copies of one edge, which must see the values from before them. */
  isEdge?: boolean;
}

export interface Body {
  routine: Routine;
  signature: Signature;
  /** In reverse postorder. */
  nodes: Node[];
  parameters: Variable[];
  /** The addresses for its further results, and for a structure that it returns. */
  outputs: Variable[];
  structure?: Variable;
}

/** What a statement evaluates. */
export const rootsOf = ({ target, source }: Statement): Value[] =>
  target instanceof Memory ? [target.address, source] : [source];

export const rootsIn = ({ statements, value }: Node): Value[] => [
  ...statements.flatMap(rootsOf),
  ...(value ? [value] : []),
];

export function rewriteStatement(statement: Statement, change: (root: Value) => Value): void {
  if (statement.target instanceof Memory) statement.target = mapOperands(statement.target, change);
  statement.source = change(statement.source);
}

export function rewriteNode(node: Node, change: (root: Value) => Value): void {
  for (const statement of node.statements) rewriteStatement(statement, change);
  node.value &&= change(node.value);
}

/** Once for each mention. */
export function variablesIn(roots: readonly Value[]): Variable[] {
  const [found, pending] = [[] as Variable[], roots.toReversed()];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node instanceof Variable) found.push(node);
    else pending.push(...operandsOf(node).toReversed());
  }
  return found;
}

export function definedBy({ target, source }: Statement): Variable[] {
  return [
    ...(target instanceof Variable ? [target] : []),
    ...(source instanceof Invocation ? source.callee.outputs : []),
  ];
}
