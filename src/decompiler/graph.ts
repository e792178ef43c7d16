// Orders, dominators and loops of any graph.
export interface Linked<Node> {
  successors: Node[];
}

export function reversePostorder<Node extends Linked<Node>>(first: Node): Node[] {
  const [order, seen] = [[] as Node[], new Set([first])];
  for (const path = [{ node: first, at: 0 }]; path.length > 0; ) {
    const top = path[path.length - 1];
    const next = top.node.successors[top.at++];
    if (!next) order.push(path.pop()?.node as Node);
    else if (seen.size < seen.add(next).size) path.push({ node: next, at: 0 });
  }
  return order.reverse();
}

/** One entry for each edge. */
export function predecessorsOf<Node extends Linked<Node>>(nodes: readonly Node[]): Map<Node, Node[]> {
  const found = new Map(nodes.map((node) => [node, [] as Node[]]));
  for (const node of nodes) for (const next of node.successors) found.get(next)?.push(node);
  return found;
}

/** Nodes are in reverse postorder. */
export class Dominators<Node extends Linked<Node>> {
  readonly parent = new Map<Node, Node>();
  private readonly order: Map<Node, number>;
  private readonly children = new Map<Node, Node[]>();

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
    for (const node of nodes) this.children.set(node, []);
    for (const node of nodes.slice(1)) this.children.get(this.parent.get(node) as Node)?.push(node);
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

  dominates(a: Node, b: Node): boolean {
    return this.rank(a) <= this.rank(b) && this.common(a, b) === a;
  }

  /** The nodes that this one dominates, itself first. It gives up past `most`. */
  region(node: Node, most = Infinity): Set<Node> | undefined {
    const region = new Set([node]);
    for (const member of region) {
      for (const child of this.children.get(member) ?? []) region.add(child);
      if (region.size > most) return undefined;
    }
    return region;
  }
}

/** The members of each natural loop by its head, outer loops first. */
export function loopsOf<Node extends Linked<Node>>(
  predecessors: ReadonlyMap<Node, Node[]>,
  dominators: Dominators<Node>,
): Map<Node, Set<Node>> {
  const loops = new Map<Node, Set<Node>>();
  for (const [head, sources] of predecessors) {
    const body = new Set(sources.filter((from) => dominators.dominates(head, from)));
    for (const node of body) if (node !== head) for (const from of predecessors.get(node) ?? []) body.add(from);
    if (body.size > 0) loops.set(head, body.add(head));
  }
  return loops;
}
