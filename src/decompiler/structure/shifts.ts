// A processor that shifts one bit at a time gets a loop for a shift by a variable count.
import { Op } from '../../isa/operations.ts';
import { combine, type Value, value } from '../../isa/value.ts';

import { Liveness } from '../passes/liveness.ts';
import { contains, hasEffect, isSameValue, signExtension, Variable, withCountInRange } from '../values.ts';
import type { Code, Piece } from './code.ts';

const lowByte = (node: Value) =>
  (node.op === Op.And && node.b?.known === 0xff ? node.a : (signExtension(node)?.inner ?? node)) as Value;

/** `source` with `count` in the place of its one shift of `variable` by `old`. */
function shiftedBy(source: Value, variable: Value, count: Value, old: Value = value(1)): Value | undefined {
  const { op, a, b } = source;
  if (op === Op.And && (b?.known === 0xff || b?.known === 0xffff))
    return shiftedBy(a as Value, variable, count, old)?.and(b);
  const operand = a && (signExtension(a)?.inner ?? (a.op === Op.And && a.b?.known !== undefined ? a.a : a));
  const own =
    op === Op.Multiply && b?.known === 2
      ? Op.ShiftLeft
      : b && isSameValue(b, old) && op >= Op.ShiftLeft && op <= Op.ShiftRightSigned
        ? op
        : undefined;
  const isWhole = a?.op !== Op.And || a.b?.known === 0xff || a.b?.known === 0xffff;
  return own !== undefined && operand === variable && isWhole
    ? withCountInRange(combine(own, a as Value, count))
    : undefined;
}

/** Only for compiled code, where a count is less than the width. */
export function foldShiftLoops(pieces: readonly Piece[]): void {
  const loops = pieces.filter(
    (piece) => piece.exit === 'branch' && piece.successors.includes(piece) && piece.statements.length === 2,
  );
  if (loops.length === 0) return;

  const liveness = new Liveness(pieces, () => true);
  for (const loop of loops) {
    const test = (loop.successors[0] === loop ? loop.value : loop.value?.not()) as Value;
    const count = test.op === Op.NotEqual && test.b?.known === 0 ? lowByte(test.a as Value) : undefined;
    const step = loop.statements.find(({ target }) => target === count);
    const shift = loop.statements.find((each) => each !== step);
    const next = loop.successors.find((each) => each !== loop);
    if (!count || !step || !next || !(shift?.target instanceof Variable) || liveness.isLiveAt(next, count)) continue;
    const source =
      isSameValue(lowByte(step.source), count.add(-1)) && shiftedBy(shift.source, shift.target, count.and(0xff));
    if (!source) continue;
    Object.assign(loop, {
      statements: [{ ...shift, source }],
      exit: 'goto',
      successors: [next],
      value: undefined,
      condition: undefined,
    });
  }
}

/** The shift alone, where it is all that `if (count > 0)` does. */
export function unguardedShift({ condition, yes, no }: Code & { kind: 'if' }): Code | undefined {
  const [shift, copy] = yes.toReversed();
  if (
    condition.kind !== 'test' ||
    condition.before.length > 0 ||
    no.length > 0 ||
    yes.length > 2 ||
    shift?.kind !== 'statement'
  )
    return undefined;
  const { op, a, b } = condition.value;
  const inner = shift.source.op === Op.And ? (shift.source.a as Value) : shift.source;
  const isFolded =
    inner.op >= Op.ShiftLeft && inner.op <= Op.ShiftRightSigned && inner.n === 1 && shift.target instanceof Variable;
  if (
    !isFolded ||
    op !== Op.Less ||
    a?.known !== 0 ||
    !b ||
    (copy && (copy.kind !== 'statement' || copy.target !== lowByte(inner.b as Value)))
  )
    return undefined;
  const count = lowByte(copy ? copy.source : (inner.b as Value));
  const source =
    isSameValue(lowByte(b), count) &&
    !contains(count, hasEffect) &&
    shiftedBy(shift.source, shift.target as Value, count.and(0xff), inner.b);
  return source ? { ...shift, source } : undefined;
}
