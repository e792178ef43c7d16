import { type Body, W } from '../wasm/encoding.ts';

/** A number, and what to emit for it, which must not run on. */
export type Case = readonly [key: number, emit: () => void];

const MAX_IN_A_ROW = 4;

/** Emits a binary search for the value of a local. Execution runs on if no case has it. */
export function search(body: Body, local: number, cases: readonly Case[]): void {
  const sorted = cases.toSorted(([a], [b]) => (a >>> 0) - (b >>> 0));
  function among(first: number, end: number): void {
    if (end - first <= MAX_IN_A_ROW) {
      for (const [key, emit] of sorted.slice(first, end)) body.get(local).constant(key).op(W.eq).when(emit);
      return;
    }
    const middle = (first + end) >> 1;
    body.get(local).constant(sorted[middle][0]).op(W.below).open(W.if);
    among(first, middle);
    body.op(W.else);
    among(middle, end);
    body.close();
  }
  among(0, sorted.length);
}
