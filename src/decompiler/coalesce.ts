// Gives one name to the two sides of a copy, unless both are needed at once.
import type { Value } from '../isa/value.ts';
import { Variable } from './routine.ts';
import { type Body, definedBy, type Node, readsOf } from './statements.ts';

/** Gives the variable that stands for each. `parameters` keep their names. */
export function coalesce(body: Body, parameters: readonly Value[]): (variable: Value) => Value {
  const isName = (node: Value) =>
    (node instanceof Variable && !body.inlined.has(node) && node.origin.kind !== 'frame') || body.named.has(node);
  const copies = body.nodes.flatMap(({ statements }) =>
    statements.filter((each) => each.kind === 'assign' && !definedBy(each) && isName(each.values[0])),
  );
  const rivals = new Map(
    copies.flatMap(({ values, sets }) => [values[0], sets[0] as Value]).map((each) => [each, new Set<Value>()]),
  );
  const reads = new Map(
    body.nodes
      .flatMap(({ statements }) => statements)
      .map((each) => [each, readsOf(body, each.values, definedBy(each)).filter((read) => rivals.has(read))]),
  );
  const liveIn = new Map<Node, Set<Value>>();
  function clash(a: Value, b: Value): void {
    if (a === b || !rivals.has(a) || !rivals.has(b)) return;
    rivals.get(a)?.add(b);
    rivals.get(b)?.add(a);
  }
  function walk(node: Node, notes: boolean): boolean {
    const live = new Set(node.successors.flatMap((next) => [...(liveIn.get(next) ?? [])]));
    for (const statement of node.statements.toReversed()) {
      const sets = statement.sets.filter((each) => each !== undefined);
      for (const set of notes ? sets : [])
        for (const other of [...live, ...sets])
          if (statement.kind !== 'assign' || other !== statement.values[0]) clash(set, other);
      for (const set of sets) live.delete(set);
      for (const read of reads.get(statement) ?? []) live.add(read);
    }
    const isChanged = live.size !== liveIn.get(node)?.size;
    liveIn.set(node, live);
    return isChanged;
  }
  while (body.nodes.toReversed().filter((node) => walk(node, false)).length > 0);
  for (const node of body.nodes) walk(node, true);
  for (const parameter of parameters)
    for (const other of [...parameters, ...(liveIn.get(body.nodes[0]) ?? [])]) clash(parameter, other);

  const leaders = new Map<Value, Value>();
  const leaderOf = (variable: Value): Value =>
    leaders.has(variable) ? leaderOf(leaders.get(variable) as Value) : variable;
  for (const { values, sets } of copies.reverse()) {
    const pair = [leaderOf(sets[0] as Value), leaderOf(values[0])];
    const [leader, other] = parameters.includes(pair[1]) ? pair.reverse() : pair;
    if (leader === other || [...(rivals.get(leader) ?? [])].some((rival) => leaderOf(rival) === other)) continue;
    leaders.set(other, leader);
    for (const rival of rivals.get(other) ?? []) rivals.get(leader)?.add(rival);
  }
  return leaderOf;
}
