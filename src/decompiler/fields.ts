// Puts together what a processor with narrow registers did a byte at a time: the pieces of one value, shifted alike.
import { Op } from '../isa/operations.ts';
import { type Value, value } from '../isa/value.ts';
import { signExtension } from './values.ts';

const MOST_DEPTH = 8;

interface Field {
  source: Value;
  /** To the left. */
  shift: number;
  mask: number;
  flips: number;
  /** Copies of the sign come in at the top. */
  isSigned: boolean;
}

const shifted = (bits: number, shift: number) =>
  Math.abs(shift) > 31 ? 0 : shift >= 0 ? bits << shift : bits >>> -shift;

/** The `wanted` bits of `root << offset`. Without `isForced`, it is undefined unless that has fewer pieces. */
export function gathered(root: Value, offset: number, wanted: number, isForced = false): Value | undefined {
  const fields: Field[] = [];
  let [ones, pieces] = [0, 0];
  function add(source: Value, shift: number, mask: number, flips = 0, isSigned = false): void {
    const same = fields.find((each) => each.source === source && each.shift === shift && (each.mask & mask) === 0);
    if (same)
      Object.assign(same, { mask: same.mask | mask, flips: same.flips | flips, isSigned: same.isSigned || isSigned });
    else fields.push({ source, shift, mask, flips, isSigned });
    pieces++;
  }
  function collect(node: Value, shift: number, within: number, depth: number): void {
    const mask = within & shifted(node.mask, shift);
    const [a, k] = [node.a as Value, node.b?.known];
    const deeper = (part: Value, by = 0, bits = -1) =>
      collect(part, shift + by, mask & shifted(bits, shift), depth + 1);
    if (mask === 0) return;
    if (node.known !== undefined) ones |= mask;
    else if (depth === MOST_DEPTH) add(node, shift, mask);
    else if (node.op === Op.Or) for (const part of [a, node.b as Value]) deeper(part);
    else if (k === undefined) add(node, shift, mask);
    else if (node.op === Op.And) deeper(a, 0, k);
    else if (node.op === Op.ShiftLeft) deeper(a, k, -1 << k);
    else if (node.op === Op.ShiftRight) deeper(a, -k, -1 >>> k);
    else if (node.op === Op.ShiftRightSigned && (mask & ~shifted(-1 >>> k, shift)) === 0) deeper(a, -k, -1 >>> k);
    else if (node.op === Op.ShiftRightSigned && shift < k && k - shift < 32 && !signExtension(node))
      add(a, shift - k, mask, 0, true);
    else if (node.op === Op.Less && k === 0)
      deeper(signExtension(a)?.inner ?? a, 1 - (signExtension(a)?.bits ?? 32), 1);
    else if (node.op === Op.Xor) {
      const inner =
        a.op === Op.And && a.b?.known !== undefined && (mask & ~shifted(a.b.known, shift)) === 0 ? (a.a as Value) : a;
      add(inner, shift, mask, shifted(k, shift) & mask);
    } else add(node, shift, mask);
  }
  collect(root, offset, wanted, 0);
  if (fields.length === pieces && !isForced) return undefined;
  const pieceOf = ({ source, shift, mask, flips, isSigned }: Field) =>
    (shift >= 0 ? source.shl(shift) : isSigned ? source.sar(-shift) : source.shr(-shift)).and(mask | ones).xor(flips);
  return fields
    .filter(({ mask }) => mask & ~ones)
    .reduce((all, field) => all.or(pieceOf(field)), value(0))
    .or(ones);
}
