// The size of a structure that a function returns, from what is stored at the address that it is given.
import type { Register } from '../../isa/state.ts';
import type { Value } from '../../isa/value.ts';
import { Routine } from '../lift/routine.ts';
import { linearOf } from '../linear.ts';
import type { Target } from '../target.ts';

const MOST_DEPTH = 8;

export function structureBytes(target: Target, routine: Routine, register: Register, depth = 0): number {
  const entry = routine.entries.get(register);
  const [first, , third] = target.argumentRegisters;
  let end = 0;
  function reach(address: Value | undefined, size: () => number | undefined): void {
    const { terms, constant } = address ? linearOf(address) : { terms: [], constant: 0 };
    if (!terms.some(({ node }) => node === entry)) return;
    const bytes = terms.length === 1 ? size() : undefined;
    if (bytes === undefined) routine.differences.add('the size of the structure that it returns is not known');
    end = Math.max(end, constant + (bytes ?? 0));
  }
  for (const { effects, successors, state } of routine.blocks) {
    for (const effect of effects) {
      if (effect.kind === 'store') reach(effect.address, () => effect.size);
      if (effect.kind !== 'call' || !(effect.callee instanceof Routine)) continue;
      const { callee, inputs } = effect;
      if (callee.inputs.has(register) && callee !== routine && depth < MOST_DEPTH)
        reach(inputs.get(register), () => structureBytes(target, callee, register, depth + 1));
      if (callee.inputs.has(first))
        reach(inputs.get(first), () =>
          /mem(cpy|set|move)$/.test(callee.found.name) ? inputs.get(third)?.known : undefined,
        );
    }
    // A loop that fills it hides how far it goes.
    for (const next of successors)
      for (const [location, phi] of next.phis)
        if (next.predecessors.some((from) => from.state?.get(location)?.a === phi))
          reach(state?.get(location), () => undefined);
  }
  if (end === 0) routine.differences.add('the size of the structure that it returns is not known');
  return Math.max(end, 1);
}
