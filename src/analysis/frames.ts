// How much stack a function takes for itself.
import { behaviourOf, plainSurroundings, usualValues } from '../isa/behaviour.ts';
import type { Register } from '../isa/state.ts';
import type { Instruction } from '../isa/variant.ts';
import type { Analysis } from './analyse.ts';
import type { FoundFunction } from './functions.ts';

/** The stack pointer is run as a number, from here. */
const TOP = 0x7000;

/**
 * The most bytes between the stack pointer at entry and at any instruction, without what its callees take. It is
 * undefined where that depends on data, as with `alloca`, or where the function loads another stack.
 */
export function frameSizeOf({ areas: { cpu } }: Analysis, { address, nodes }: FoundFunction): number | undefined {
  const { stackPointer, callingConvention } = cpu;
  if (!stackPointer) return 0;
  const [surroundings, usual] = [plainSurroundings(cpu), usualValues(cpu)];
  const top = Math.min(TOP, 2 ** stackPointer.bits - 1);
  const preserved = [stackPointer, ...(callingConvention?.calleeSaved ?? [])];
  function step(instruction: Instruction, known: ReadonlyMap<Register, number>): Map<Register, number> {
    const after = new Map(known);
    for (const [register, word] of behaviourOf(cpu, instruction, surroundings, known).writes) {
      if (register.usually !== undefined || register.bits === 1) continue;
      if (word.known === undefined) after.delete(register);
      else after.set(register, register.numberOfWord(word.known));
    }
    return after;
  }

  let most = 0;
  const reached = new Map([[address, new Map(usual).set(stackPointer, top)]]);
  for (const [at, known] of reached) {
    const node = nodes.get(at);
    const depth = top - (known.get(stackPointer) ?? Number.NaN);
    if (!node) continue;
    if (!(depth < top && depth > -TOP / 2)) return undefined;
    most = Math.max(most, depth);
    let after = node.isCall
      ? new Map([...known].filter(([register]) => usual.has(register) || preserved.includes(register)))
      : step(node.instruction, known);
    if (node.slot) after = step(node.slot, after);
    for (const next of node.successors) if (!reached.has(next)) reached.set(next, after);
  }
  return most;
}
