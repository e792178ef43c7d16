// Leaves SSA form: the two sides of a copy get one name, unless both are needed at once.
import { lowMask } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { Invocation, mapOperands, Variable } from '../values.ts';
import { type Body, rewriteNode, type Statement } from './body.ts';
import { Liveness } from './liveness.ts';

/** For each variable in a copy, the others that are live where it is set. */
function rivalsOf({ nodes, parameters }: Body, copies: readonly Statement[]): Map<Value, Set<Value>> {
  const rivals = new Map(
    copies.flatMap(({ target, source }) => [target as Value, source]).map((each) => [each, new Set<Value>()]),
  );
  function clash(a: Value, b: Value): void {
    if (a === b || !rivals.has(a) || !rivals.has(b)) return;
    rivals.get(a)?.add(b);
    rivals.get(b)?.add(a);
  }
  const liveness = new Liveness(nodes, (variable) => rivals.has(variable));
  for (const node of nodes)
    liveness.walk(node, (variable, others, source) => {
      for (const other of others) if (other !== source) clash(variable, other);
    });
  for (const parameter of parameters) for (const other of parameters) clash(parameter, other);
  return rivals;
}

/** Gives the size of each variable that is left, in the order of their first mention. */
export function coalesce(body: Body, widthOf: (variable: Variable) => number): Map<Variable, number> {
  const { nodes, parameters, signature } = body;
  const copies = nodes.flatMap(({ statements }) =>
    statements.filter(({ target, source }) => target instanceof Variable && source instanceof Variable),
  );
  const rivals = rivalsOf(body, copies);
  const leaders = new Map<Value, Variable>();
  const groups = new Map<Variable, { bytes: number; mask: number; isFixed: boolean }>();
  const groupOf = (variable: Variable) => {
    const { bytes = widthOf(variable) } = signature.parameters[parameters.indexOf(variable)] ?? {};
    const isFixed = parameters.includes(variable) || variable === body.structure;
    if (!groups.has(variable)) groups.set(variable, { bytes, mask: variable.mask, isFixed });
    return groups.get(variable) as { bytes: number; mask: number; isFixed: boolean };
  };
  function leaderOf(variable: Variable): Variable {
    let leader = variable;
    while (leaders.has(leader)) leader = leaders.get(leader) as Variable;
    if (leader !== variable) leaders.set(variable, leader);
    return leader;
  }
  for (const { target, source } of copies.reverse()) {
    const pair = [leaderOf(target as Variable), leaderOf(source as Variable)];
    const [leader, other] = groupOf(pair[1]).isFixed ? pair.reverse() : pair;
    const [kept, lost] = [groupOf(leader), groupOf(other)];
    if (leader === other || lost.isFixed || (kept.isFixed && lost.bytes > kept.bytes) || leader === body.structure)
      continue;
    if ([...(rivals.get(leader) ?? [])].some((rival) => leaderOf(rival as Variable) === other)) continue;
    leaders.set(other, leader);
    [kept.bytes, kept.mask] = [Math.max(kept.bytes, lost.bytes), kept.mask | lost.mask];
    for (const rival of rivals.get(other) ?? []) rivals.get(leader)?.add(rival);
  }

  const [renamed, sizes] = [new Map<Variable, Variable>(), new Map<Variable, number>()];
  function localFor(variable: Variable): Variable {
    const leader = leaderOf(variable);
    if (!renamed.has(leader)) {
      const { bytes, mask } = groupOf(leader);
      renamed.set(leader, new Variable(leader.origin, mask & lowMask(8 * bytes), leader.isWide));
      sizes.set(renamed.get(leader) as Variable, bytes);
    }
    return renamed.get(leader) as Variable;
  }
  function change(part: Value): Value {
    if (part instanceof Variable) return localFor(part);
    if (!(part instanceof Invocation)) return mapOperands(part, change);
    return new Invocation({ ...part.callee, outputs: part.callee.outputs.map(localFor) }, part.operands.map(change));
  }
  const given = {
    parameters: parameters.map(localFor),
    outputs: body.outputs.map(localFor),
    structure: body.structure && localFor(body.structure),
  };
  for (const node of nodes) {
    for (const each of node.statements) if (each.target instanceof Variable) each.target = localFor(each.target);
    rewriteNode(node, change);
    node.statements = node.statements.filter(({ target, source }) => target !== source);
  }
  Object.assign(body, given);
  return sizes;
}
