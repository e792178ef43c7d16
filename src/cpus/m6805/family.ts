import type { Cpu, Peek } from '../../isa/public.ts';
import { controlForms } from './control.ts';
import { dataForms } from './data.ts';
import { interruptsOf, vectorAt } from './interrupts.ts';
import type { Model } from './model.ts';
import { HALTED, I, registerViews, SP, state } from './registers.ts';

/** The vectors under `names`, downward from the top of a space of `addressBits`. */
export function vectorsOf(peek: Peek, addressBits: number, names: readonly string[]) {
  return names.flatMap((name, index) => {
    const address = 2 ** addressBits - 2 * (index + 1);
    const target = peek(address, 2);
    // $FFFF is unprogrammed ROM.
    if (target === undefined || target === 0xffff) return [];
    return { address, size: 2, name, target: target % 2 ** addressBits };
  });
}

/** All of a processor but its source conventions and its table of vectors. */
export function describe(model: Model): Omit<Cpu, 'source'> {
  return {
    name: model.name,
    encoding: { unitBits: 8, unitBytes: 1, bytesPerAddress: 1, bigEndian: true },
    addressBits: model.addressBits,
    fetchBytes: 1,
    defaultBus: { width: 8, states: 1, waits: 0 },
    state,
    stackPointer: SP,
    registers: registerViews(model),
    forms: [...dataForms(model), ...controlForms(model)],

    reset(core) {
      core.set(SP, model.stack.top);
      core.set(I, 1);
      core.set(HALTED, 0);
      core.pc = core.load(vectorAt(model, 0), 2);
    },
    interrupts: interruptsOf(model),
  };
}

/** For a member that lacks them. */
export const LATER_MNEMONICS = { mul: 'the m68hc05', stop: 'the m68hc05', wait: 'the m68hc05' };
