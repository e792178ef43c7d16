// From a graph of blocks to structured code. Compilers merge the ends of paths that finish alike, so a short block
// that would need a goto is written twice.
import type { Body, Node } from '../passes/body.ts';
import { allIn, type Code, type Piece, testOf } from './code.ts';
import { Nester } from './nest.ts';
import { Polisher } from './polish.ts';
import { foldShiftLoops } from './shifts.ts';
import { foldSwitches, hoistCommonCopies, hoistEdgeCopies, joinConditions, mergeTwins, straighten } from './tidy.ts';

const MOST_ROUNDS = 8;
const MOST_COPIED_BLOCKS = 8;
/** Of one copy, and of all the copies of one block. */
const [MOST_COPIED_LINES, MOST_LINES_ADDED] = [12, 60];

function copyOf(region: ReadonlySet<Piece>, head: Piece): Piece {
  const copies = new Map([...region].map((piece) => [piece, { ...piece, statements: [...piece.statements] }]));
  for (const copy of copies.values()) copy.successors = copy.successors.map((next) => copies.get(next) ?? next);
  return copies.get(head) as Piece;
}

/** Copies a goto's target, or else the join that it jumps over. Says whether it copied any. */
function copyShortBlocks({ jumps, dominators, loops, predecessors }: Nester, code: readonly Code[]): boolean {
  const remaining = new Set(allIn(code).flatMap((each) => (each.kind === 'goto' ? each.piece : [])));
  const jumping = new Set(jumps.flatMap(({ from, to }) => (remaining.has(to) ? from : [])));
  const touched = new Set<Piece>();
  function planFor(head: Piece, sources: ReadonlySet<Piece>) {
    // A loop's head that only leads into another loop is copied alone, and the two loops become one.
    const isPrefix =
      loops.has(head) && head.exit === 'goto' && head.successors[0] !== head && loops.has(head.successors[0]);
    const region = isPrefix ? new Set([head]) : dominators.region(head, MOST_COPIED_BLOCKS);
    if (
      !region ||
      (loops.has(head) && !isPrefix) ||
      [...region].some((piece) => piece.exit === 'switch' || touched.has(piece))
    )
      return [];
    const lines = [...region].reduce(
      (sum, { statements, exit }) => sum + statements.length + (exit === 'branch' ? 2 : 0),
      0,
    );
    // A copy of a goto would gain nothing.
    if ([...region].some((piece) => jumping.has(piece))) return [];
    const added = lines * sources.size;
    return sources.size === 0 || lines > MOST_COPIED_LINES || added > MOST_LINES_ADDED
      ? []
      : { head, sources, region, added };
  }
  for (const to of [...remaining].sort((a, b) => dominators.rank(b) - dominators.rank(a))) {
    const own = jumps.filter((jump) => jump.to === to);
    const inTheWay = [...new Set(own.flatMap(({ over }) => over))].flatMap((join) =>
      planFor(join, new Set(predecessors.get(join)?.slice(1))),
    );
    const direct = [planFor(to, new Set(own.map(({ from }) => from)))].flat();
    const isCheaper =
      inTheWay.length > 0 && inTheWay.reduce((sum, { added }) => sum + added, 0) < (direct[0]?.added ?? Infinity);
    for (const { head, sources, region } of isCheaper ? inTheWay : direct) {
      if ([...region].some((piece) => touched.has(piece))) continue;
      for (const from of sources) {
        const copy = copyOf(region, head);
        from.successors = from.successors.map((next) => (next === head ? copy : next));
      }
      for (const piece of [...sources, ...region]) touched.add(piece);
    }
  }
  return touched.size > 0;
}

export function structured({ nodes, routine }: Body): Code[] {
  const pieces = new Map(
    nodes.map((node): [Node, Piece] => [node, { ...node, value: node.value, cases: node.cases, otherwise: undefined }]),
  );
  for (const [{ successors, exit, value }, piece] of pieces) {
    piece.successors = successors.map((next) => pieces.get(next) as Piece);
    piece.condition = exit === 'branch' && value ? testOf(value) : undefined;
  }
  const first = pieces.get(nodes[0]) as Piece;
  if (routine.isCompiled) foldShiftLoops(straighten(first));
  for (const pass of [
    foldSwitches,
    hoistCommonCopies,
    mergeTwins,
    hoistCommonCopies,
    mergeTwins,
    hoistEdgeCopies,
    joinConditions,
  ])
    pass(straighten(first));
  // A bare return needs no jump.
  const tidied = straighten(first);
  const afterSwitch = new Set(tidied.flatMap(({ exit, successors }) => (exit === 'switch' ? successors : [])));
  for (const piece of tidied)
    piece.successors = piece.successors.map((next) =>
      next.exit === 'return' && next.statements.length === 0 && next.value && !afterSwitch.has(next)
        ? { ...next }
        : next,
    );
  for (let round = 0; ; round++) {
    const nester = new Nester(straighten(first));
    const code = new Polisher(nester.code()).code();
    if (round === MOST_ROUNDS || !copyShortBlocks(nester, code)) return code;
  }
}
