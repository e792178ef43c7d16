// Section 4.6.8: an operand's auto-increment or auto-decrement lasts even if its instruction ends in a bus error.
import { type AccessFault, behaviourOf, type Core, type Cpu, type Instruction } from '../../isa/public.ts';
import { BANK_REGISTERS, RING_BANKS } from './banks.ts';
import { autoUpdatesOf } from './execution.ts';
import { BANKS, CBNR, R } from './registers.ts';

/** Makes the updates of the operands that were evaluated by the time of the refused access. */
export function keepAutoUpdates(cpu: Cpu, core: Core, instruction: Instruction, fault: AccessFault): void {
  const surroundings = { isHosted: false, timings: [cpu.defaultBus], busClassAt: () => 0 };
  const known = new Map(cpu.state.registers.map((register) => [register, core.get(register)]));
  const behaviour = behaviourOf(cpu, instruction, surroundings, known);
  const kind = fault.kind === 'read' ? 'load' : 'store';
  const accesses = behaviour.actions.flatMap((action, index) =>
    action.kind === kind ? [{ index, start: action.address.known, size: action.size }] : [],
  );
  // An address that comes from memory or from a ring bank is not known here.
  const refused =
    accesses.find(({ start, size }) => start !== undefined && fault.address >= start && fault.address < start + size) ??
    accesses.find(({ start }) => start === undefined);
  for (const { n, bank, step, actionsBefore } of autoUpdatesOf(behaviour)) {
    if (!refused || actionsBefore > refused.index) return;
    const ringBank = ~(core.get(CBNR) - (bank === 'previous' ? 1 : 0)) & (RING_BANKS - 1);
    if (bank === 'global') core.set(R[n], (core.get(R[n]) + step) >>> 0);
    else core.cells(BANKS)[ringBank * BANK_REGISTERS + n] += step;
  }
}
