// Undoes what compilers do to a graph of blocks, so that it nests: copied tails, split conditions and guarded tables.

import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { predecessorsOf, reversePostorder } from '../graph.ts';
import { divided, linearOf, valueOfLinear } from '../linear.ts';
import { rootsIn, rootsOf, type Statement, variablesIn } from '../passes/body.ts';
import { Liveness } from '../passes/liveness.ts';
import { contains, hasEffect, isSameValue, Memory, signExtension, Variable } from '../values.ts';
import { type Condition, isSameStatement, negated, type Piece, testsIn } from './code.ts';

const MOST_STATEMENTS_IN_TEST = 2;
const LONGEST_EMPTY_CHAIN = 20;

/** Skips empty blocks, and joins each block to its only predecessor. */
export function straighten(first: Piece): Piece[] {
  const through = (piece: Piece, steps = 0): Piece =>
    piece.exit === 'goto' && piece.statements.length === 0 && steps < LONGEST_EMPTY_CHAIN
      ? through(piece.successors[0], steps + 1)
      : piece;
  for (const piece of reversePostorder(first)) {
    piece.successors = piece.successors.map((next) => through(next));
    const isIdle =
      piece.condition &&
      testsIn(piece.condition).every(({ value, before }) => before.length === 0 && !contains(value, hasEffect));
    if (isIdle && piece.successors[0] === piece.successors[1])
      Object.assign(piece, { exit: 'goto', condition: undefined, value: undefined, successors: [piece.successors[0]] });
  }
  const predecessors = predecessorsOf(reversePostorder(first));
  const absorbed = new Set<Piece>();
  for (const piece of predecessors.keys())
    while (!absorbed.has(piece) && piece.exit === 'goto' && predecessors.get(piece.successors[0])?.length === 1) {
      const [next] = piece.successors;
      absorbed.add(next);
      Object.assign(piece, next, { statements: [...piece.statements, ...next.statements] });
    }
  return reversePostorder(first);
}

const isPlainCopy = ({ target, source }: Statement) =>
  target instanceof Variable && !contains(source, (part) => hasEffect(part) || part instanceof Memory);

/** A copy that both ways of a branch start with goes before it, as early as it can. */
export function hoistCommonCopies(pieces: readonly Piece[]): void {
  const predecessors = predecessorsOf(pieces);
  for (const piece of pieces) {
    const [a, b] = piece.successors;
    if (piece.exit !== 'branch' || piece.successors.some((next) => predecessors.get(next)?.length !== 1)) continue;
    const touches = (other: Statement, copy: Statement) =>
      variablesIn([...rootsOf(other), other.target ?? other.source]).includes(copy.target as Variable) ||
      variablesIn([copy.source]).includes(other.target as Variable) ||
      contains(other.source, hasEffect);
    const isFree = (list: Statement[], index: number) =>
      list.slice(0, index).every((other) => !touches(other, list[index]));
    for (const copy of a.statements.slice(0, 8).filter(isPlainCopy)) {
      const [index, twin] = [
        a.statements.indexOf(copy),
        b.statements.findIndex((other) => isSameStatement(copy, other)),
      ];
      if (twin < 0 || !isFree(a.statements, index) || !isFree(b.statements, twin)) continue;
      if (variablesIn([piece.value as Value]).includes(copy.target as Variable)) continue;
      a.statements.splice(index, 1);
      b.statements.splice(twin, 1);
      piece.statements.splice(
        piece.statements.findLastIndex((other) => touches(other, copy) || other.target instanceof Memory) + 1,
        0,
        copy,
      );
    }
  }
}

/** Copies on one way of a branch go before it, if the other way cannot tell. That leaves a loop's test at its end, or two tests side by side. */
export function hoistEdgeCopies(pieces: readonly Piece[]): void {
  const predecessors = predecessorsOf(pieces);
  const ranks = new Map(pieces.map((piece, index) => [piece, index]));
  const isCopies = (edge: Piece) =>
    edge.exit === 'goto' && predecessors.get(edge)?.length === 1 && edge.statements.every(isPlainCopy);
  const targets = new Set(pieces.filter(isCopies).flatMap(({ statements }) => statements.map(({ target }) => target)));
  const liveness = new Liveness(pieces, (variable) => targets.has(variable));
  for (const piece of pieces.filter(({ exit }) => exit === 'branch')) {
    const isWanted = (edge: Piece, side: number) => {
      const [[next], other] = [edge.successors, piece.successors[1 - side]];
      const isBackward = (ranks.get(next) as number) <= (ranks.get(piece) as number);
      const isSkipped = next !== other && !(other.exit === 'goto' && other.successors[0] === next);
      const isUnseen = ({ target }: Statement) =>
        !liveness.isLiveAt(other, target as Value) && !variablesIn([piece.value as Value]).includes(target as Variable);
      return (
        (isBackward || (isSkipped && (predecessors.get(next) as Piece[]).length > 1)) && edge.statements.every(isUnseen)
      );
    };
    const edge = piece.successors.find((next, side) => isCopies(next) && isWanted(next, side));
    piece.statements.push(...(edge?.statements.splice(0) ?? []));
  }
}

/** Two blocks that end with the same test and go to the same places share that end. So do two that are the same throughout. */
export function mergeTwins(pieces: readonly Piece[]): void {
  const ranks = new Map(pieces.map((piece, index) => [piece, index]));
  const alike = new Map<string, Piece[]>();
  for (const piece of pieces.filter(({ exit }) => exit === 'goto' || exit === 'branch')) {
    const key = piece.successors
      .map((next) => ranks.get(next) ?? -1)
      .sort()
      .join();
    const isTwin = (other: Piece) => {
      if (other.exit !== piece.exit) return false;
      if (piece.exit === 'goto')
        return (
          other.statements.length === piece.statements.length &&
          other.statements.every((each, index) => isSameStatement(each, piece.statements[index]))
        );
      // A loop's test is also copied before it, and reads better so.
      const isBackward = (each: Piece) =>
        each.successors.some((next) => (ranks.get(next) ?? Infinity) <= (ranks.get(each) ?? -1));
      const value = other.successors[0] === piece.successors[0] ? piece.value : piece.value?.not();
      return (
        isSameValue(other.value as Value, value as Value) &&
        (isBackward(piece) === isBackward(other) || other.statements.length > 0)
      );
    };
    const twin = alike.get(key)?.slice(-16).find(isTwin);
    if (!twin || piece === pieces[0]) {
      if (piece !== pieces[0]) alike.set(key, [...(alike.get(key) ?? []), piece]);
      continue;
    }
    const tail: Piece = { ...twin, statements: [] };
    while (isSameStatement(twin.statements.at(-1), piece.statements.at(-1))) {
      piece.statements.pop();
      tail.statements.unshift(twin.statements.pop() as Statement);
    }
    for (const each of [twin, piece])
      Object.assign(each, { exit: 'goto', value: undefined, condition: undefined, successors: [tail] });
    ranks.set(tail, ranks.get(twin) as number);
    alike.set(key, [...(alike.get(key) as Piece[]).filter((other) => other !== twin), tail]);
  }
}

function startingWith(statements: readonly Statement[], condition: Condition): Condition {
  if (condition.kind === 'test') return { ...condition, before: [...statements, ...condition.before] };
  return { ...condition, left: startingWith(statements, condition.left) };
}

/** Joins tests with && and ||. */
export function joinConditions(pieces: readonly Piece[]): void {
  const predecessors = predecessorsOf(pieces);
  for (const piece of pieces.toReversed())
    for (let side = 0; side < 2 && piece.condition; side++) {
      const [second, shared] = [piece.successors[side], piece.successors[1 - side]];
      const index = second.successors.indexOf(shared);
      if (!second.condition || second === piece || predecessors.get(second)?.length !== 1 || index < 0) continue;
      const isBareReturn = shared.exit === 'return' && shared.statements.length === 0;
      const isSimple =
        second.statements.length <= MOST_STATEMENTS_IN_TEST &&
        second.statements.every(({ target }) => target instanceof Variable);
      if (second.statements.length > 0 && (!isSimple || isBareReturn)) continue;
      piece.condition = {
        kind: 'or',
        left: side === 0 ? negated(piece.condition) : piece.condition,
        right: startingWith(second.statements, index === 0 ? second.condition : negated(second.condition)),
      };
      piece.successors = [shared, second.successors[1 - index]];
      predecessors.get(shared)?.pop();
      side = -1;
    }
}

/** Without what cannot change a small index. */
function indexIn(node: Value): Value {
  const inner =
    signExtension(node)?.inner ??
    (node.op === Op.And && (node.b?.known ?? 0) >= 0xff && (((node.b?.n as number) + 1) & (node.b?.n as number)) === 0
      ? node.a
      : undefined);
  const scaled =
    node.op === Op.ShiftRight && node.b?.known
      ? divided(linearOf(indexIn(node.a as Value)), 1 << node.b.known)
      : undefined;
  if (scaled?.terms.length === 1 && scaled.terms[0].factor === 1) return indexIn(valueOfLinear(scaled));
  return inner ? indexIn(inner) : node;
}

/** The range check before a table becomes its switch's default, and the offset of its index goes into the cases. */
export function foldSwitches(pieces: readonly Piece[]): void {
  const predecessors = predecessorsOf(pieces);
  for (const piece of pieces.filter(({ exit }) => exit === 'switch')) {
    const cases = piece.cases as number[][];
    const last = cases.flat().reduce((a, b) => Math.max(a, b), 0);
    const index = indexIn(piece.value as Value);
    const limitOf = (test: Value) => {
      const [isFirst, isBelow] = [test.a?.known === undefined, test.op === Op.Below];
      const [subject, bound] = (isFirst ? [test.a, test.b] : [test.b, test.a]) as Value[];
      if ((!isBelow && test.op !== Op.NotBelow) || bound.known === undefined) return undefined;
      return { subject, count: bound.known + Number(!isFirst), holdsInside: isFirst === isBelow };
    };
    let home = piece;
    const bounded = index.op === Op.Select ? limitOf(index.a as Value) : undefined;
    const [guard, other] = predecessors.get(piece) as Piece[];
    const limit =
      guard?.exit === 'branch' && !other && piece.statements.length === 0 ? limitOf(guard.value as Value) : undefined;
    const [inside, outside] = (bounded?.holdsInside ? [index.b, index.c] : [index.c, index.b]) as Value[];
    if (
      bounded &&
      outside.known === last &&
      bounded.count >= last &&
      bounded.count <= last + 1 &&
      isSameValue(inside, bounded.subject)
    ) {
      piece.value = inside;
      piece.otherwise = cases.findIndex((numbers) => numbers.includes(last));
    } else if (
      limit?.count === last + 1 &&
      isSameValue(indexIn(limit.subject), index) &&
      guard.successors[Number(!limit.holdsInside)] === piece
    ) {
      const beyond = guard.successors[Number(limit.holdsInside)];
      const successors = [...new Set([...piece.successors, beyond])];
      const labels = successors.map((next) => cases.filter((_, at) => piece.successors[at] === next).flat());
      home = Object.assign(guard, {
        exit: 'switch',
        value: limit.subject,
        condition: undefined,
        cases: labels,
        successors,
      });
      home.otherwise = successors.indexOf(beyond);
    }
    const named = home.statements.at(-1);
    const isOnlyUse = () =>
      !variablesIn(pieces.filter((each) => each !== piece && each !== home).flatMap(rootsIn)).includes(
        named?.target as Variable,
      );
    if (
      named &&
      named.target === home.value &&
      isPlainCopy(named) &&
      isOnlyUse() &&
      !variablesIn(home.statements.flatMap(rootsOf)).includes(named.target as Variable)
    )
      home.value = home.statements.pop()?.source.and((named.target as Value).mask);
    const subject = home.value as Value;
    const mask =
      subject.op === Op.And && (subject.b?.known === 0xff || subject.b?.known === 0xffff) ? subject.b.known : -1;
    const sum = mask === -1 ? subject : (subject.a as Value);
    const offset = sum.op === Op.Add ? sum.b?.known : undefined;
    if (offset === undefined) continue;
    home.value = sum.a?.and(mask);
    home.cases = home.cases?.map((numbers) => numbers.map((each) => (each - offset) & mask));
  }
}
