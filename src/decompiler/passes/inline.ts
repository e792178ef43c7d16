// A load or a call whose result has one use moves into that use, where nothing in between can tell.
import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { predecessorsOf } from '../graph.ts';
import { contains, hasEffect, Invocation, Memory, mapOperands, operandsOf, Variable } from '../values.ts';
import { type Body, type Node, rewriteStatement, rootsIn, rootsOf, type Statement, variablesIn } from './body.ts';

/** Longer statements are harder to read than two short ones. */
const MOST_PARTS = 24;

const sizeOf = (node: Value): number => operandsOf(node).reduce((sum, operand) => sum + sizeOf(operand), 1);

/** Whether an effect in the place of `variable` would come, every time, before all else that these roots do. */
function comesFirst(variable: Value, roots: readonly Value[], isCall: boolean): boolean {
  const conflicts = (part: Value) => hasEffect(part) || (isCall && part instanceof Memory);
  const holder = roots.find((root) => contains(root, (part) => part === variable));
  if (!holder || roots.some((root) => root !== holder && contains(root, conflicts))) return false;
  if (holder.op === Op.Select && !contains(holder.a as Value, (part) => part === variable)) return false;
  return holder === variable || comesFirst(variable, operandsOf(holder), isCall);
}

export function inlineSingleUses({ nodes }: Body): void {
  const counts = new Map<Value, number>();
  for (const read of variablesIn(nodes.flatMap(rootsIn))) counts.set(read, (counts.get(read) ?? 0) + 1);
  const predecessors = predecessorsOf(nodes);
  const moved = new Set<Statement>();
  const waitingAtEnd = new Map<Node, Map<Value, Statement>>();
  for (const node of nodes) {
    const [only, other] = predecessors.get(node) as Node[];
    const waiting = new Map(only && !other ? waitingAtEnd.get(only) : []);
    const before: Statement[] = [];
    function absorb(statement: Statement): void {
      const put = (from: Statement) => {
        const change = (part: Value): Value => (part === from.target ? from.source : mapOperands(part, change));
        rewriteStatement(statement, change);
        moved.add(from);
      };
      const fits = (from: Statement) =>
        sizeOf(from.source) + sizeOf(statement.source) <= MOST_PARTS || from.source instanceof Memory;
      for (const read of variablesIn(rootsOf(statement))) {
        const from = waiting.get(read);
        if (from && fits(from)) put(from);
      }
      const last = before.findLast((each) => !moved.has(each));
      if (!last || !isMovable(last) || !contains(last.source, hasEffect) || !fits(last)) return;
      if (
        comesFirst(
          last.target as Value,
          rootsOf(statement),
          contains(last.source, (part) => part instanceof Invocation),
        )
      )
        put(last);
    }
    const isMovable = ({ target, source }: Statement) =>
      target instanceof Variable &&
      target.origin.kind !== 'phi' &&
      counts.get(target) === 1 &&
      !(source instanceof Invocation && source.callee.outputs.length > 0);
    for (const statement of node.statements) {
      absorb(statement);
      before.push(statement);
      const isPure = statement.target instanceof Variable && !node.isEdge && !contains(statement.source, hasEffect);
      if (!isPure) waiting.clear();
      else if (isMovable(statement)) waiting.set(statement.target as Value, statement);
    }
    const exit = node.value && { source: node.value, at: node.at };
    if (exit) absorb(exit);
    if (exit && contains(exit.source, hasEffect)) waiting.clear();
    node.value = exit?.source;
    waitingAtEnd.set(node, waiting);
  }
  for (const node of nodes) node.statements = node.statements.filter((statement) => !moved.has(statement));
}
