// What a function takes and gives, from what it and its callers use.
import type { Register } from '../isa/state.ts';
import type { Location, Routine } from './routine.ts';
import type { Target } from './target.ts';

export interface Signature {
  /** One for each slot of the convention, up to the last that it uses. */
  parameters: Location[];
  results: Register[];
  /** Callers may pass fewer. */
  isOpen: boolean;
  /** Registers that carry values outside the convention. C passes them in global variables. */
  otherInputs: Register[];
  otherOutputs: Register[];
}

export function signatureOf(target: Target, routine: Routine): Signature {
  const { argumentRegisters, resultRegisters, firstSlot, slotBytes } = target;
  const { inputs, outputs } = routine;
  const last = Math.max(
    firstSlot - slotBytes,
    ...[...inputs.keys()].filter((location) => typeof location === 'number'),
  );
  const slots = Array.from(
    { length: Math.min(Math.ceil((last - firstSlot) / slotBytes) + 1, 256) },
    (_, index) => firstSlot + index * slotBytes,
  );
  const upToLast = (registers: readonly Register[], used: ReadonlyMap<Location, number>) =>
    registers.slice(0, registers.findLastIndex((each) => used.has(each)) + 1);
  const hasConvention = argumentRegisters.length > 0;
  const others = [...inputs.keys()].filter(
    (each): each is Register => typeof each !== 'number' && !argumentRegisters.includes(each),
  );
  return {
    parameters: [
      ...(!hasConvention
        ? others.sort((a, b) => a.index - b.index)
        : slots.length > 0
          ? argumentRegisters
          : upToLast(argumentRegisters, inputs)),
      ...slots,
    ],
    results: hasConvention ? upToLast(resultRegisters, outputs) : [],
    isOpen: routine.isVariadic || routine.failure !== undefined || routine.found.address < 0,
    otherInputs: hasConvention ? others : [],
    otherOutputs: [...outputs.keys()].filter((each) => !resultRegisters.includes(each)),
  };
}

/** A value of two slots counts twice. */
export function parameterCount(target: Target, routine: Routine): number {
  const { parameters, otherInputs, isOpen } = signatureOf(target, routine);
  const inRegisters = parameters.findLastIndex((each) => typeof each !== 'number' && routine.inputs.has(each)) + 1;
  const onStack = parameters.filter((each) => typeof each === 'number').length;
  return inRegisters + otherInputs.length + (isOpen ? Number(inRegisters === 0 && routine.isVariadic) : onStack);
}
