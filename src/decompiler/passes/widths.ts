// How many bytes of each variable matter.
import { lowMask } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import type { Signatures } from '../signatures/signature.ts';
import type { Target } from '../target.ts';
import { bytesFor, Invocation, Memory, operandBits, operandsOf, Variable } from '../values.ts';
import { type Body, definedBy } from './body.ts';

export function widthsOf(target: Target, signatures: Signatures, body: Body): (variable: Variable) => number {
  const needed = new Map<Value, number>();
  const sources = new Map<Value, Value[]>();
  const pending = new Set<Value>();
  function want(node: Value, bits: number): void {
    if (node instanceof Variable) {
      if (bits & ~(needed.get(node) ?? 0)) pending.add(node);
      needed.set(node, bits | (needed.get(node) ?? 0));
    } else if (node instanceof Memory) want(node.address, target.addressMask);
    else if (node instanceof Invocation) {
      const { parameters = [], isUnknown = false } = node.callee.routine ? signatures.of(node.callee.routine) : {};
      const bytesAt = (index: number) =>
        (isUnknown ? undefined : parameters[index]?.bytes) ?? (target.convention ? target.slotBytes : 4);
      for (const [index, operand] of node.operands.entries()) want(operand, lowMask(8 * bytesAt(index)));
    } else {
      const masks = operandBits(node, bits);
      for (const [index, operand] of operandsOf(node).entries()) want(operand, masks[index]);
    }
  }
  const addressed = new Set<Value>();
  for (const { statements, value, exit } of body.nodes) {
    for (const statement of statements) {
      const { target: place, source } = statement;
      if (place instanceof Variable) sources.set(place, [...(sources.get(place) ?? []), source]);
      if (place instanceof Memory) want(place, -1);
      want(source, place instanceof Memory ? lowMask(8 * place.size) : 0);
      for (const output of definedBy(statement)) if (output !== place) addressed.add(output);
    }
    if (value) want(value, exit === 'return' ? lowMask(8 * body.signature.resultBytes) : -1);
  }
  for (const variable of pending) {
    pending.delete(variable);
    for (const source of sources.get(variable) ?? []) want(source, needed.get(variable) as number);
  }
  return (variable) =>
    variable.isWide ? 8 : addressed.has(variable) ? 4 : bytesFor((needed.get(variable) ?? 0) & variable.mask);
}
