// Makes one access of two that each take a half of a wide number.
import { lowMask, Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { linearOf } from '../linear.ts';
import type { Target } from '../target.ts';
import { isSameValue, Memory, mapOperands, Wide } from '../values.ts';
import { type Body, rewriteNode, type Statement } from './body.ts';
import { constantOf } from './idioms.ts';
import type { Joiner } from './wide.ts';

const FARTHEST_APART = 6;

/** How far the second lies after the first, if that is fixed. */
function distance(first: Memory, second: Memory): number | undefined {
  const [a, b] = [linearOf(first.address), linearOf(second.address)];
  const isAlike =
    a.terms.length === b.terms.length &&
    a.terms.every(
      ({ node, factor }, index) => factor === b.terms[index].factor && isSameValue(node, b.terms[index].node),
    );
  return isAlike ? b.constant - a.constant : undefined;
}

function both(target: Target, high: Value | undefined, low: Value | undefined): Memory | undefined {
  if (!(high instanceof Memory && low instanceof Memory) || high.isDevice || low.isDevice) return undefined;
  const [first, second] = target.cpu.encoding.bigEndian ? [high, low] : [low, high];
  const mayBeOdd =
    first.size === 1 && (target.convention?.types.maxAlignment ?? 1) > 1 && (first.address.known ?? 1) % 2 !== 0;
  const isPair = first.size === second.size && first.size < 8 && distance(first, second) === first.size;
  return isPair && !mayBeOdd ? new Memory(first.address, 2 * first.size) : undefined;
}

/** The first store waits for the second, past loads that cannot see it. */
export function mergeStores(target: Target, { nodes }: Body, joiner: Joiner): void {
  function merged(a: Statement, b: Statement): Statement | undefined {
    const [high, low] = both(target, a.target, b.target) ? [a, b] : [b, a];
    const place = both(target, high.target, low.target);
    const source = place && joiner.fused(high.source, low.source, 4 * place.size, 4 * place.size);
    return (
      source && {
        target: place,
        source: joiner.join(high.source, low.source, 4 * place.size, 4 * place.size),
        at: b.at,
      }
    );
  }
  for (const { statements } of nodes)
    for (let first = 0; first < statements.length; first++) {
      const stored = statements[first].target;
      const isApart = ({ source }: Statement) => {
        const gap = source instanceof Memory && !source.isDevice ? distance(stored as Memory, source) : undefined;
        return gap !== undefined && (gap >= (stored as Memory).size || -gap >= (source as Memory).size);
      };
      if (!(stored instanceof Memory)) continue;
      const gap = statements.slice(first + 1, first + FARTHEST_APART).findIndex((each) => !isApart(each));
      const whole = gap < 0 ? undefined : merged(statements[first], statements[first + 1 + gap]);
      if (!whole) continue;
      statements[first + 1 + gap] = whole;
      statements.splice(first--, 1);
    }
}

/** Loads within one expression see the same memory. */
export function mergeLoads(target: Target, { nodes }: Body): void {
  function change(old: Value): Value {
    const node = mapOperands(old, change);
    if (node instanceof Wide && node.kind === 'pair' && node.a?.mask === -1)
      return both(target, node.a, node.b) ?? node;
    for (const [high, low] of node.op === Op.Or
      ? ([
          [node.a, node.b],
          [node.b, node.a],
        ] as Value[][])
      : []) {
      const whole = low.mask === lowMask(constantOf(high, Op.ShiftLeft) ?? 0) ? both(target, high.a, low) : undefined;
      if (whole) return whole;
    }
    return node;
  }
  for (const node of nodes) rewriteNode(node, change);
}
