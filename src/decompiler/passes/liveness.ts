// Which variables hold a value that is still to be read.
import type { Value } from '../../isa/value.ts';
import type { Variable } from '../values.ts';
import { definedBy, type Node, rootsOf, variablesIn } from './body.ts';

type Graph = readonly Pick<Node, 'statements' | 'value' | 'successors'>[];

/** Of the variables that `matters` picks. The nodes are in reverse postorder. */
export class Liveness {
  private readonly liveIn = new Map<object, Set<Value>>();
  private readonly steps;

  constructor(nodes: Graph, matters: (variable: Value) => boolean) {
    const picked = (variables: Variable[]) => variables.filter(matters);
    this.steps = new Map(
      nodes.map((node) => [
        node,
        [
          { sets: [], reads: picked(variablesIn(node.value ? [node.value] : [])), source: undefined },
          ...node.statements.toReversed().map((each) => ({
            sets: picked(definedBy(each)),
            reads: picked(variablesIn(rootsOf(each))),
            source: each.source,
          })),
        ],
      ]),
    );
    const grows = (node: Graph[number]) =>
      this.liveIn.get(node)?.size !== this.liveIn.set(node, this.walk(node)).get(node)?.size;
    while (nodes.toReversed().filter(grows).length > 0);
  }

  isLiveAt(node: Graph[number], variable: Value): boolean {
    return this.liveIn.get(node)?.has(variable) ?? false;
  }

  /** Goes back through a node, and tells of each variable that is set, with those that are live just after. */
  walk(node: Graph[number], onSet?: (variable: Value, others: Value[], source: Value | undefined) => void): Set<Value> {
    const live = new Set<Value>();
    for (const next of node.successors) for (const each of this.liveIn.get(next) ?? []) live.add(each);
    for (const { sets, reads, source } of this.steps.get(node) ?? []) {
      for (const set of sets) onSet?.(set, [...live, ...sets], source);
      for (const set of sets) live.delete(set);
      for (const read of reads) live.add(read);
    }
    return live;
  }
}
