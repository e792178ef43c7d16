// Turns a graph of blocks into if, loops and switch, by its dominator tree, with goto as the last resort.
import { Dominators, loopsOf, predecessorsOf } from '../graph.ts';
import type { Arm, Code, Condition, Piece } from './code.ts';

/** A way out of a loop with more blocks than this is written after the loop, even at the cost of a goto. */
const LARGEST_INNER_EXIT = 8;

interface Context {
  /** Where control goes by falling off the end. */
  next?: Piece;
  breaksTo?: Piece;
  continuesTo?: Piece;
}

export class Nester {
  readonly dominators: Dominators<Piece>;
  readonly loops: Map<Piece, Set<Piece>>;
  /** The edges that became gotos, with the blocks that were in their way. */
  readonly jumps: { from: Piece; to: Piece; over: Piece[] }[] = [];
  readonly predecessors: Map<Piece, Piece[]>;
  /** What is written after a block's own code, and after the loop that it heads. */
  private readonly within = new Map<Piece, Piece[]>();
  private readonly after = new Map<Piece, Piece[]>();
  private readonly placed = new Set<Piece>();

  /** The pieces are in reverse postorder. */
  constructor(private readonly pieces: readonly Piece[]) {
    this.dominators = new Dominators(pieces);
    this.predecessors = predecessorsOf(pieces);
    this.loops = loopsOf(this.predecessors, this.dominators);
    const outermost = new Map<Piece, Piece[]>();
    for (const [head, body] of this.loops)
      for (const piece of body) outermost.set(piece, [...(outermost.get(piece) ?? []), head]);
    // A join follows the piece that dominates it, or the outermost loop that it is not part of.
    for (const piece of pieces.slice(1).filter((each) => this.isJoin(each))) {
      const parent = this.dominators.parent.get(piece) as Piece;
      const left = outermost.get(parent)?.find((head) => !this.loops.get(head)?.has(piece));
      this.place(piece, left ? this.after : this.within, left ?? parent);
    }
    for (const [head, body] of [...this.loops].reverse()) this.placeMainExit(head, body);
  }

  code(): Code[] {
    return this.tree(this.pieces[0], {});
  }

  private isJoin(piece: Piece): boolean {
    return (this.predecessors.get(piece) as Piece[]).filter((from) => !this.loops.get(piece)?.has(from)).length > 1;
  }

  private place(piece: Piece, lists: Map<Piece, Piece[]>, owner: Piece): void {
    lists.set(
      owner,
      [...(lists.get(owner) ?? []), piece].sort((a, b) => this.dominators.rank(a) - this.dominators.rank(b)),
    );
    this.placed.add(piece);
  }

  /** What the loop's own test leads to follows the loop, unless its other ways out would then have to jump over that. */
  private placeMainExit(head: Piece, body: ReadonlySet<Piece>): void {
    const { dominators } = this;
    const latches = (this.predecessors.get(head) as Piece[]).filter((from) => body.has(from));
    const testers = [
      ...latches,
      ...latches.flatMap((latch) => (latch.exit === 'goto' ? (this.predecessors.get(latch) ?? []) : [])),
      head,
      ...body,
    ];
    const exitsOf = (from: Piece) => from.successors.filter((next) => !body.has(next));
    const exits = [...new Set(testers.filter((each) => body.has(each)).flatMap(exitsOf))];
    const isLarge = (exit: Piece) => !dominators.region(exit, LARGEST_INNER_EXIT);
    const isFree = (exit: Piece) => !this.placed.has(exit) && dominators.rank(exit) > dominators.rank(head);
    const main = exits.find((exit) => isFree(exit) && isLarge(exit)) ?? exits[0];
    if (!main || !isFree(main)) return;
    const escapes = (exit: Piece) => {
      const region = isFree(exit) ? dominators.region(exit, LARGEST_INNER_EXIT) : undefined;
      return !region || [...region].some(({ successors }) => successors.some((next) => !region.has(next)));
    };
    if (isLarge(main) || !exits.some((exit) => exit !== main && escapes(exit))) this.place(main, this.after, head);
  }

  private go(from: Piece, to: Piece, context: Context): Code[] {
    const { at } = from;
    if (to === context.next) return [];
    if (to === context.continuesTo) return [{ kind: 'continue', at }];
    if (to === context.breaksTo) return [{ kind: 'break', at }];
    if (!this.placed.has(to) && this.dominators.rank(to) > this.dominators.rank(from)) return this.tree(to, context);
    const isInWay = (piece?: Piece): piece is Piece =>
      piece !== undefined && this.placed.has(piece) && this.dominators.rank(piece) < this.dominators.rank(to);
    this.jumps.push({ from, to, over: [context.next, context.breaksTo].filter(isInWay) });
    return [{ kind: 'goto', piece: to, at }];
  }

  private sequence(start: (context: Context) => Code[], rest: readonly Piece[], context: Context): Code[] {
    const upTo = (index: number) => ({ ...context, next: rest[index] ?? context.next });
    return [...start(upTo(0)), ...rest.flatMap((piece, index) => this.tree(piece, upTo(index + 1)))];
  }

  private tree(piece: Piece, outer: Context): Code[] {
    const at = piece.statements[0]?.at ?? piece.at;
    const arms = piece.exit === 'switch' ? this.armsOf(piece) : [];
    const own = (context: Context): Code[] => [
      ...piece.statements.map((statement): Code => ({ kind: 'statement', ...statement })),
      ...this.exit(piece, arms, context),
    ];
    const following = (this.within.get(piece) ?? []).filter((each) => !arms.includes(each));
    const inside = (context: Context) => this.sequence(own, following, context);
    const loop = ({ next }: Context): Code[] => [
      {
        kind: 'loop',
        isTestFirst: true,
        start: [],
        step: [],
        body: inside({ next: piece, continuesTo: piece, breaksTo: next }),
        at,
      },
    ];
    return [
      { kind: 'label', piece, at },
      ...(this.loops.has(piece) ? this.sequence(loop, this.after.get(piece) ?? [], outer) : inside(outer)),
    ];
  }

  private exit(piece: Piece, arms: readonly Piece[], context: Context): Code[] {
    const { exit, successors, value, at } = piece;
    if (exit === 'return') return [{ kind: 'return', value, at }];
    if (exit === 'stop') return [{ kind: 'stop', at }];
    if (exit === 'goto') return this.go(piece, successors[0], context);
    if (exit === 'switch') return [this.switchOf(piece, arms, context)];
    const [yes, no] = successors.map((next) => this.go(piece, next, context));
    return [{ kind: 'if', condition: piece.condition as Condition, yes, no, at }];
  }

  /** The successors that are written within a switch, in an order that lets one fall into the next. */
  private armsOf(piece: Piece): Piece[] {
    const { dominators } = this;
    const joins = this.within.get(piece) ?? [];
    const isOwn = (next: Piece) =>
      joins.includes(next) || (!this.placed.has(next) && dominators.rank(next) > dominators.rank(piece));
    const firstLabel = (next: Piece) =>
      piece.successors.indexOf(next) === piece.otherwise
        ? Infinity
        : Math.min(...(piece.cases?.[piece.successors.indexOf(next)] ?? []));
    const own = [...new Set(piece.successors)].filter(isOwn).sort((a, b) => firstLabel(a) - firstLabel(b));
    const fallersInto = (next: Piece) => {
      const sources = (this.predecessors.get(next) as Piece[]).filter(
        (from) => from !== piece && !this.loops.get(next)?.has(from),
      );
      return new Set(sources.map((from) => own.find((arm) => dominators.dominates(arm, from))));
    };
    // What several cases go on to follows the switch.
    const arms = own.filter((next) => fallersInto(next).size <= 1 && !fallersInto(next).has(undefined));
    const order: Piece[] = [];
    const add = (arm: Piece): void => {
      if (order.includes(arm)) return;
      order.push(arm);
      for (const next of arms.filter((each) => joins.includes(each) && fallersInto(each).has(arm))) add(next);
    };
    for (const arm of [...arms.filter((each) => fallersInto(each).size === 0), ...arms]) add(arm);
    return order;
  }

  private switchOf(piece: Piece, arms: readonly Piece[], outer: Context): Code {
    const { successors, cases = [], otherwise = -1, at } = piece;
    const context = { ...outer, breaksTo: outer.next };
    const armFor = (next: Piece, body: Code[]): Arm => {
      const isDefault = successors[otherwise] === next;
      const labels = isDefault ? [] : cases.filter((_, index) => successors[index] === next).flat();
      return { labels: labels.sort((a, b) => a - b), isDefault, body };
    };
    const isLeftOut = (next: Piece) => next === outer.next && (otherwise < 0 || successors[otherwise] === next);
    const others = [...new Set(successors)].filter((next) => !arms.includes(next) && !isLeftOut(next));
    const inside = arms.map((next, index) => armFor(next, this.tree(next, { ...context, next: arms[index + 1] })));
    const outside = others.map((next) => armFor(next, this.go(piece, next, { ...context, next: undefined })));
    return { kind: 'switch', value: piece.value as NonNullable<Piece['value']>, arms: [...inside, ...outside], at };
  }
}
