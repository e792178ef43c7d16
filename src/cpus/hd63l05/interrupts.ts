import type { Core, Cpu, Datapath, Routine, Term } from '../../isa/public.ts';
import { ADDRESS_BITS, HALTED, I, pushRegisters } from './registers.ts';

/** By falling priority. */
export const VECTORS = { reset: 0xffe, swi: 0xffc, int: 0xffa, timer: 0xff8, adc: 0xff6, timebase: 0xff4 } as const;

/** The manual gives no time for a hardware interrupt, or for halting and waking. Both take SWI's. */
export const INTERRUPT_CYCLES = 9;

export function enterHandler(m: Datapath, vector: Term): void {
  m.set(I, 1);
  m.call(m.load(vector, 2).low(ADDRESS_BITS));
}

const wake: Routine = (m, vector) => {
  m.set(HALTED, 0);
  enterHandler(m, vector);
  m.cycles(INTERRUPT_CYCLES);
};

/** What setting the HALT bit does. Call it between instructions. */
export function halt(core: Core): void {
  core.perform(pushRegisters, core.pc);
  core.set(HALTED, 1);
  core.sleep();
}

/** A request's `vector` is one of `VECTORS`. */
export const interrupts: Cpu['interrupts'] = {
  accepts: (core) => core.get(I) === 0,
  enter(core, { vector }) {
    if (core.get(HALTED) === 0) core.perform(pushRegisters, core.pc);
    core.perform(wake, vector);
  },
};
