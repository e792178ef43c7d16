// A value as a sum of multiples of other values, and a constant.
import { Op } from '../isa/operations.ts';
import { type Value, value } from '../isa/value.ts';

export interface Term {
  node: Value;
  factor: number;
}

export interface Linear {
  terms: Term[];
  constant: number;
}

const MOST_DEPTH = 12;

export function linearOf(root: Value, whole?: ReadonlySet<Value>): Linear {
  const factors = new Map<Value, number>();
  let constant = 0;
  function add(node: Value, factor: number, depth: number): void {
    const { op, a, b } = node;
    const scale = b?.known === undefined ? 0 : op === Op.Multiply ? b.known : op === Op.ShiftLeft ? 1 << b.known : 0;
    if (node.known !== undefined) constant = (constant + Math.imul(node.known, factor)) | 0;
    else if (whole?.has(node)) factors.set(node, ((factors.get(node) ?? 0) + factor) | 0);
    else if (a && b && depth < MOST_DEPTH && (op === Op.Add || op === Op.Subtract)) {
      add(a, factor, depth + 1);
      add(b, op === Op.Add ? factor : -factor, depth + 1);
    } else if (a && depth < MOST_DEPTH && scale !== 0) add(a, Math.imul(factor, scale), depth + 1);
    else factors.set(node, ((factors.get(node) ?? 0) + factor) | 0);
  }
  add(root, 1, 0);
  return { terms: [...factors].flatMap(([node, factor]) => (factor === 0 ? [] : { node, factor })), constant };
}

export function valueOfLinear({ terms, constant }: Linear): Value {
  const scaled = ({ node, factor }: Term) => node.mul(Math.abs(factor));
  const [added, taken] = [terms.filter(({ factor }) => factor > 0), terms.filter(({ factor }) => factor < 0)];
  if (added.length === 0) return taken.reduce((sum, term) => sum.sub(scaled(term)), value(constant));
  const sum = added.reduce((total, term) => total.add(scaled(term)), value(0));
  return taken.reduce((total, term) => total.sub(scaled(term)), sum).add(constant);
}

export const without = ({ terms, constant }: Linear, term: Term | undefined): Linear => ({
  terms: terms.filter((other) => other !== term),
  constant,
});

/** Undefined unless every part divides. */
export function divided({ terms, constant }: Linear, size: number): Linear | undefined {
  if (size === 0 || constant % size !== 0 || terms.some(({ factor }) => factor % size !== 0)) return undefined;
  return { terms: terms.map(({ node, factor }) => ({ node, factor: factor / size })), constant: constant / size };
}
