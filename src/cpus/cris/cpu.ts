import type { Cpu } from '../../isa/public.ts';
import { arithmeticForms } from './arithmetic.ts';
import { controlForms } from './control.ts';
import { conventions } from './conventions.ts';
import { accessFault, interrupts, RESET_ADDRESS, supervise } from './exceptions.ts';
import { moveForms } from './moves.ts';
import { BREAK_PENDING, FLAGS, IBR, R, RETURNING, registerViews, SP_CODE, state, USER_MODE, X } from './registers.ts';
import { switchTable } from './switch-table.ts';
import { callingConvention, dwarfRegisters, gdb } from './toolchain.ts';

export const cris: Cpu = {
  name: 'cris',
  encoding: { unitBits: 16, unitBytes: 2, bytesPerAddress: 1, bigEndian: false },
  addressBits: 32,
  fetchBytes: 4,
  defaultBus: { width: 32, states: 1, waits: 0 },
  state,
  stackPointer: R[SP_CODE],
  registers: registerViews,
  forms: [...arithmeticForms, ...moveForms, ...controlForms],
  source: conventions,
  callingConvention,
  dwarfRegisters,
  gdb,

  everyInstruction(m, effect) {
    if (m.isHosted) effect();
    else supervise(m, effect);
    // X lasts for one instruction.
    if (!m.writes.has(X)) m.set(X, 0);
  },
  reset(core) {
    for (const register of [...FLAGS, IBR, USER_MODE, RETURNING, BREAK_PENDING]) core.set(register, 0);
    core.pc = RESET_ADDRESS;
  },
  interrupts,
  accessFault,
  jumpTable: switchTable,
};
