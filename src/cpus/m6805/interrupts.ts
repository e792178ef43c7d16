import type { Core, Cpu, Datapath, Routine, Term } from '../../isa/public.ts';
import { HD63L05, type Model } from './model.ts';
import { HALTED, I, pushRegisters } from './registers.ts';

/** The HD63L05's, by falling priority. */
export const VECTORS = { reset: 0xffe, swi: 0xffc, int: 0xffa, timer: 0xff8, adc: 0xff6, timebase: 0xff4 } as const;

/** What STOP tells the board. */
export const STOP_SIGNAL = 'stop';

/** Vectors count down from the top of memory: reset, SWI, the interrupt pin, and then the chip's own. */
export const vectorAt = ({ addressBits }: Model, index: number) => 2 ** addressBits - 2 * (index + 1);

export function enterHandler(m: Datapath, model: Model, vector: Term): void {
  m.set(I, 1);
  m.call(m.load(vector, 2).low(model.addressBits));
}

const stackForHalt: Routine = (m, returnAddress) => pushRegisters(m, HD63L05, returnAddress);

/** What setting the HD63L05's HALT bit does. Call it between instructions. */
export function halt(core: Core): void {
  core.perform(stackForHalt, core.pc);
  core.set(HALTED, 1);
  core.sleep();
}

/** A request's `vector` is the vector's address. */
export function interruptsOf(model: Model): Cpu['interrupts'] {
  const stack: Routine = (m, returnAddress) => pushRegisters(m, model, returnAddress);
  const wake: Routine = (m, vector) => {
    m.set(HALTED, 0);
    enterHandler(m, model, vector);
    m.cycles(model.cycles.interrupt);
  };
  return {
    accepts: (core) => core.get(I) === 0,
    enter(core, { vector }) {
      if (core.get(HALTED) === 0) core.perform(stack, core.pc);
      core.perform(wake, vector);
    },
  };
}
