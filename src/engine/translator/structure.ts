import type { Step } from './step.ts';

/** A run of items in which every jump goes forward, or back to the header. The whole region is one too. */
export class Nest {
  readonly items: (Step | Nest)[] = [];
  /** The steps inside, other than the header, that are jumped to from outside. */
  readonly sideDoors = new Set<Step>();
  /** The same, from outside the region. */
  readonly entries = new Set<Step>();

  constructor(
    readonly header: Step | undefined,
    readonly parent: Nest | undefined,
  ) {}
}

/** Arranges a region's steps as nested loops, which is the only shape that WebAssembly allows. */
export class Structure {
  readonly top = new Nest(undefined, undefined);
  /** In the order that they are laid out. */
  readonly order: Step[] = [];
  readonly loops: Nest[] = [];
  /** The innermost nest around each step, by its id. */
  private readonly nests: Nest[];
  private readonly visits: Int32Array;
  private visit = 0;

  constructor(steps: readonly Step[]) {
    this.nests = steps.map(() => this.top);
    this.visits = new Int32Array(steps.length);
    this.arrange(this.top, steps[0]);
    if (this.loops.length === 0) return;
    for (let at = 0; at < steps.length; at++) {
      const { successors } = steps[at];
      for (let index = 0; index < successors.length; index++)
        if (this.nests[successors[index].id] !== this.nests[at]) this.noteJump(steps[at], successors[index]);
    }
  }

  nestOf(step: Step): Nest {
    return this.nests[step.id];
  }

  /** The item of `nest` that is `step` or holds it, if there is one. */
  itemOf(nest: Nest, step: Step): Step | Nest | undefined {
    let item: Step | Nest = step;
    for (let around: Nest | undefined = this.nestOf(step); around; around = around.parent) {
      if (around === nest) return item;
      item = around;
    }
    return undefined;
  }

  /** Opens a side door in each loop that a jump enters elsewhere than at its header. `from` is undefined outside. */
  noteJump(from: Step | undefined, to: Step): void {
    for (let nest: Nest | undefined = this.nestOf(to); nest; nest = nest.parent) {
      if (from && this.itemOf(nest, from)) return;
      if (nest.header !== to) (from ? nest.sideDoors : nest.entries).add(to);
    }
  }

  /** Kosaraju's algorithm, with the jumps back to the header left out: it gives the inner loops in forward order. */
  private arrange(nest: Nest, first: Step): void {
    const order = this.reversePostorder(nest, first);
    const visit = ++this.visit;
    for (let at = 0; at < order.length; at++) {
      const step = order[at];
      if (this.visits[step.id] >= visit) continue;
      const members = [step];
      this.visits[step.id] = visit;
      for (let next = 0; next < members.length && members[next] !== nest.header; next++) {
        const { predecessors } = members[next];
        for (let index = 0; index < predecessors.length; index++) {
          const from = predecessors[index];
          if (this.nests[from.id] !== nest || this.visits[from.id] >= visit) continue;
          this.visits[from.id] = visit;
          members.push(from);
        }
      }
      if (step === nest.header || (members.length === 1 && !step.successors.includes(step))) {
        nest.items.push(step);
        this.order.push(step);
        continue;
      }
      const loop = new Nest(step, nest);
      for (const member of members) this.nests[member.id] = loop;
      nest.items.push(loop);
      this.loops.push(loop);
      this.arrange(loop, step);
    }
  }

  /** The last successor is visited first, so that a step's way on tends to come straight after it. */
  private reversePostorder(nest: Nest, first: Step): Step[] {
    const visit = ++this.visit;
    const order: Step[] = [];
    const path = [first];
    const left = [first.successors.length];
    this.visits[first.id] = visit;
    while (path.length > 0) {
      const top = path.length - 1;
      if (left[top] === 0) {
        order.push(path.pop() as Step);
        left.pop();
        continue;
      }
      const to = path[top].successors[--left[top]];
      if (this.nests[to.id] !== nest || this.visits[to.id] === visit) continue;
      this.visits[to.id] = visit;
      path.push(to);
      left.push(to.successors.length);
    }
    return order.reverse();
  }
}
