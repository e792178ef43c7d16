// Turns a graph of printed blocks into if, loops and switch, by its dominator tree, with goto as the last resort.
import { Dominators, reversePostorder } from './routine.ts';

/** A condition, written both ways. `isOr` says that it needs brackets beside &&. */
export interface Condition {
  holds: { text: string; isOr?: boolean };
  fails: { text: string; isOr?: boolean };
}

export interface Piece {
  lines: string[];
  successors: Piece[];
  condition?: Condition;
  choice?: { subject: string; cases: string[][] };
}

interface Context {
  /** Where control goes by falling off the end. */
  next?: Piece;
  breaksTo?: Piece;
  continuesTo?: Piece;
}

const MOST_COPIED_LINES = 5;

const indented = (lines: string[]) => lines.map((line) => `  ${line}`);
const negated = ({ holds, fails }: Condition): Condition => ({ holds: fails, fails: holds });
const leaves = (lines: string[]) => /^(return|goto|break|continue)\b/.test(lines.at(-1) ?? '');

function either(a: Condition, b: Condition): Condition {
  const [x, y] = [a.fails, b.fails].map(({ text, isOr }) => (isOr ? `(${text})` : text));
  return { holds: { text: `${a.holds.text} || ${b.holds.text}`, isOr: true }, fails: { text: `${x} && ${y}` } };
}

function predecessorsOf(pieces: readonly Piece[]): Map<Piece, Piece[]> {
  const found = new Map(pieces.map((piece) => [piece, [] as Piece[]]));
  for (const piece of pieces) for (const next of piece.successors) found.get(next)?.push(piece);
  return found;
}

/** Skips empty blocks, joins tests with && and ||, and gives each path its own copy of a bare return. */
function tidied(first: Piece): Piece[] {
  const isEmpty = ({ lines, successors, choice }: Piece) => lines.length === 0 && successors.length === 1 && !choice;
  function through(piece: Piece, steps = 0): Piece {
    return isEmpty(piece) && steps < 20 ? through(piece.successors[0], steps + 1) : piece;
  }
  for (const piece of reversePostorder(first)) piece.successors = piece.successors.map((next) => through(next));
  const pieces = reversePostorder(first);
  const before = predecessorsOf(pieces);
  for (const piece of pieces.toReversed())
    for (let side = 0; side < 2 && piece.condition; side++) {
      const [second, shared] = [piece.successors[side], piece.successors[1 - side]];
      const index = second.successors.indexOf(shared);
      if (
        !second.condition ||
        second === piece ||
        second.lines.length > 0 ||
        before.get(second)?.length !== 1 ||
        index < 0
      )
        continue;
      piece.condition = either(
        side === 0 ? negated(piece.condition) : piece.condition,
        index === 0 ? second.condition : negated(second.condition),
      );
      piece.successors = [shared, second.successors[1 - index]];
      before.get(shared)?.pop();
      side = -1;
    }
  const isBare = ({ successors, lines }: Piece) => successors.length === 0 && lines.length === 1;
  for (const piece of pieces) piece.successors = piece.successors.map((next) => (isBare(next) ? { ...next } : next));
  return reversePostorder(first);
}

export function structured(first: Piece): string[] {
  const pieces = tidied(first);
  const dominators = new Dominators(pieces);
  const before = predecessorsOf(pieces);
  const loops = new Map<Piece, Set<Piece>>();
  for (const head of pieces) {
    const body = new Set(before.get(head)?.filter((from) => dominators.common(from, head) === head));
    for (const piece of body) if (piece !== head) for (const from of before.get(piece) ?? []) body.add(from);
    if (body.size > 0) loops.set(head, body.add(head));
  }
  // A join follows the piece that dominates it, or the outermost loop that it is not part of.
  const [within, after] = [new Map<Piece, Piece[]>(), new Map<Piece, Piece[]>()];
  const placed = new Set<Piece>();
  for (const piece of pieces.slice(1)) {
    const parent = dominators.parent.get(piece) as Piece;
    const isJoin = (before.get(piece)?.filter((from) => !loops.get(piece)?.has(from)).length ?? 0) > 1;
    const [left] = [...loops].find(([, body]) => body.has(parent) && !body.has(piece)) ?? [];
    const isMainExit =
      left && (parent === left || parent.successors.includes(left) || piece.successors.length > 0) && !after.has(left);
    if (!isJoin && !isMainExit) continue;
    const [list, owner] = left ? [after, left] : [within, parent];
    list.set(owner, [...(list.get(owner) ?? []), piece]);
    placed.add(piece);
  }
  const label = (piece: Piece) => `label${dominators.rank(piece)}`;
  const jumpedTo = new Set<string>();

  function go(from: Piece, to: Piece, context: Context): string[] {
    if (to === context.next) return [];
    if (to === context.continuesTo) return ['continue;'];
    if (to === context.breaksTo) return ['break;'];
    if (!placed.has(to) && dominators.rank(to) > dominators.rank(from)) return tree(to, context);
    // Compilers merge the ends of paths that finish alike. A short one is better written twice.
    const [onward, other] = to.successors;
    const isNear = !onward || [context.next, context.continuesTo, context.breaksTo].includes(onward);
    if (isNear && !other && !to.choice && !loops.has(to) && to.lines.length <= MOST_COPIED_LINES)
      return onward ? [...to.lines, ...go(to, onward, context)] : to.lines;
    jumpedTo.add(label(to));
    return [`goto ${label(to)};`];
  }

  function sequence(start: (context: Context) => string[], rest: readonly Piece[], context: Context): string[] {
    const upTo = (index: number) => ({ ...context, next: rest[index] ?? context.next });
    return [...start(upTo(0)), ...rest.flatMap((piece, index) => tree(piece, upTo(index + 1)))];
  }

  function tree(piece: Piece, outer: Context): string[] {
    const inside = (context: Context) =>
      sequence((own) => [...piece.lines, ...exit(piece, own)], within.get(piece) ?? [], context);
    const loop = ({ next }: Context) => loopOf(inside({ next: piece, continuesTo: piece, breaksTo: next }));
    return [`${label(piece)}:;`, ...(loops.has(piece) ? sequence(loop, after.get(piece) ?? [], outer) : inside(outer))];
  }

  const opposites = new Map<string, string>();
  function exit(piece: Piece, context: Context): string[] {
    const { successors, condition, choice } = piece;
    if (choice) {
      const order = [...successors.entries()].sort(
        ([a], [b]) => Number(choice.cases[a][0]) - Number(choice.cases[b][0]),
      );
      const arms = order.flatMap(([index, next]) => {
        const lines = go(piece, next, { ...context, next: undefined, breaksTo: context.next });
        return [...choice.cases[index].map((text) => `case ${text}:`), ...indented(lines)];
      });
      return [`switch (${choice.subject}) {`, ...arms, '}'];
    }
    if (!condition) return successors.flatMap((next) => go(piece, next, context));
    const arms = successors.map((next) => go(piece, next, context));
    const sizes = arms.map((lines) => lines.filter((line) => !line.endsWith(':;')).length);
    const isGuard = (side: number) => leaves(arms[side]) && (!leaves(arms[1 - side]) || sizes[side] <= sizes[1 - side]);
    const side = sizes[1] === 0 ? 0 : sizes[0] === 0 ? 1 : isGuard(0) ? 0 : 1;
    const { holds, fails } = side === 0 ? condition : negated(condition);
    const [then, otherwise] = [arms[side], arms[1 - side]];
    opposites.set(holds.text, fails.text);
    const head = [`if (${holds.text}) {`, ...indented(then)];
    return leaves(then) || sizes[1 - side] === 0
      ? [...head, '}', ...otherwise]
      : [...head, '} else {', ...indented(otherwise), '}'];
  }

  function loopOf(all: string[]): string[] {
    const lines = all.filter((line) => !line.endsWith(':;') || jumpedTo.has(line.trim().slice(0, -2)));
    const testAt = (at: number) =>
      lines[at + 1] === '  break;' && lines[at + 2] === '}'
        ? opposites.get(/^if \((.*)\) \{$/.exec(lines[at])?.[1] ?? '')
        : undefined;
    const [top, bottom] = [testAt(0), testAt(lines.length - 3)];
    if (top) return [`while (${top}) {`, ...indented(lines.slice(3)), '}'];
    if (bottom && !lines.some((line) => line.endsWith('continue;')))
      return ['do {', ...indented(lines.slice(0, -3)), `} while (${bottom});`];
    return ['for (;;) {', ...indented(lines), '}'];
  }

  // The first run only finds which labels are wanted.
  tree(first, {});
  return tree(first, {}).filter((line) => !line.endsWith(':;') || jumpedTo.has(line.trim().slice(0, -2)));
}
