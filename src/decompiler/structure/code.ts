// Structured code: what a graph of blocks becomes.
import type { Value } from '../../isa/value.ts';
import type { Node, Statement } from '../passes/body.ts';
import { isSameValue } from '../values.ts';

export type Condition =
  /** `before` runs first, as with C's comma. */
  | { kind: 'test'; value: Value; before: readonly Statement[] }
  | { kind: 'and' | 'or'; left: Condition; right: Condition };

/** A block whose branch may join several tests. */
export interface Piece extends Omit<Node, 'successors'> {
  successors: Piece[];
  condition?: Condition;
  /** The successor of a switch that takes all other values. */
  otherwise?: number;
}

export interface Loop {
  kind: 'loop';
  /** Without it, the loop ends only by a jump. */
  condition?: Condition;
  isTestFirst: boolean;
  start: Statement[];
  /** Runs after the body and after a `continue`. */
  step: Statement[];
  body: Code[];
  at: number;
}

export interface Arm {
  labels: number[];
  isDefault: boolean;
  body: Code[];
}

export type Code =
  | ({ kind: 'statement' } & Statement)
  | { kind: 'if'; condition: Condition; yes: Code[]; no: Code[]; at: number }
  | Loop
  | { kind: 'switch'; value: Value; arms: Arm[]; at: number }
  | { kind: 'return'; value?: Value; at: number }
  | { kind: 'break' | 'continue' | 'stop'; at: number }
  | { kind: 'goto' | 'label'; piece: Piece; at: number };

export const testOf = (value: Value): Condition => ({ kind: 'test', value, before: [] });

export function negated(condition: Condition): Condition {
  if (condition.kind === 'test') return { ...condition, value: condition.value.not() };
  return {
    kind: condition.kind === 'and' ? 'or' : 'and',
    left: negated(condition.left),
    right: negated(condition.right),
  };
}

export const testsIn = (condition: Condition): (Condition & { kind: 'test' })[] =>
  condition.kind === 'test' ? [condition] : [...testsIn(condition.left), ...testsIn(condition.right)];

export function isSameStatement(a: Statement | undefined, b: Statement | undefined): boolean {
  if (!a || !b || !isSameValue(a.source, b.source)) return false;
  return a.target && b.target ? isSameValue(a.target, b.target) : a.target === b.target;
}

export function bodiesOf(code: Code): Code[][] {
  if (code.kind === 'if') return [code.yes, code.no];
  return code.kind === 'loop' ? [code.body] : code.kind === 'switch' ? code.arms.map(({ body }) => body) : [];
}

export function allIn(list: readonly Code[], found: Code[] = []): Code[] {
  for (const code of list) {
    found.push(code);
    for (const body of bodiesOf(code)) allIn(body, found);
  }
  return found;
}

/** Control does not reach the end of it. */
export function leaves(list: readonly Code[]): boolean {
  const last = list.at(-1);
  if (last?.kind === 'if') return leaves(last.yes) && leaves(last.no);
  return last !== undefined && ['return', 'break', 'continue', 'goto', 'stop'].includes(last.kind);
}
