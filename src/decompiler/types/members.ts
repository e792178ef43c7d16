// Finds the member or the item of a type that an offset leads to.
import { type CType, sizeOf } from '../../analysis/c/types.ts';
import { divided, type Linear } from '../linear.ts';

/** `beyond` indexes from a member's address, as if it began an array. */
export type Step = { field: string } | { index: Linear } | { beyond: Linear };

export interface Path {
  steps: Step[];
  type: CType;
}

/** A structure that was only inferred has no size, since there may be more to it than was seen. */
const isInferred = (type: CType) => type.kind === 'struct' && type.bytes === 0;

/** An item of an array of `type`, or what lies within one. */
export function itemAt(type: CType, rest: Linear, size: number | undefined): Path | undefined {
  const each = sizeOf(type);
  const whole = each === 0 ? [] : rest.terms.filter(({ factor }) => factor % each === 0);
  const count = each === 0 ? 0 : Math.floor(rest.constant / each);
  const index = { terms: whole.map(({ node, factor }) => ({ node, factor: factor / each })), constant: count };
  const inner = memberAt(
    type,
    { terms: rest.terms.filter((term) => !whole.includes(term)), constant: rest.constant - count * each },
    size,
  );
  return inner && { steps: [{ index }, ...inner.steps], type: inner.type };
}

/** A number or a pointer of this size; or without a size, the largest thing that starts there. */
export function memberAt(type: CType, rest: Linear, size: number | undefined): Path | undefined {
  const { terms, constant } = rest;
  if (size === undefined && terms.length === 0 && constant === 0) return { steps: [], type };
  if (type.kind === 'array') return itemAt(type.of, rest, size);
  if (type.kind !== 'struct') {
    if (constant !== 0 || sizeOf(type) !== (size ?? sizeOf(type))) return undefined;
    const beyond = divided(rest, sizeOf(type));
    return beyond && { steps: terms.length > 0 ? [{ beyond }] : [], type };
  }
  for (const { name, offset, type: own } of type.fields) {
    if (offset > constant || (constant >= offset + sizeOf(own) && (own.kind !== 'array' || own.count > 0))) continue;
    // A compiler would take an inferred array's length for a promise.
    const isFiller = isInferred(type) && own.kind === 'array';
    if (isFiller && (size !== undefined || terms.length > 0 || constant > offset || name.startsWith('gap')))
      return undefined;
    const inner = memberAt(own, { terms, constant: constant - offset }, size);
    if (inner) return { steps: [{ field: name }, ...inner.steps], type: inner.type };
  }
  return undefined;
}
