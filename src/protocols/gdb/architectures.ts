// Binds the register layout in a processor's description to its registers.
import type { Machine } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Cpu, GdbLayout, GdbRegister, RegisterView } from '../../isa/public.ts';

/** One register of a `g` packet: one of ours, or a value that cannot be written. */
export interface Slot {
  bytes: number;
  view?: RegisterView;
  value?(machine: Machine): number;
}

export interface GdbArchitecture extends Pick<GdbLayout, 'trapsBeforeAccess' | 'advice'> {
  slots: Slot[];
  alternative?: GdbArchitecture & { sharedSlots: number };
}

function slotOf(cpu: Cpu, { bytes, name, value = 0 }: GdbRegister): Slot {
  if (name === undefined) return { bytes, value: (machine) => (typeof value === 'number' ? value : machine[value]) };
  const view = cpu.registers.find((register) => register.name === name);
  if (!view) throw new InputError(`the ${cpu.name}'s layout for GDB names "${name}", which is none of its registers`);
  return { bytes, view };
}

function bind(cpu: Cpu, { registers, alternative, trapsBeforeAccess, advice }: GdbLayout): GdbArchitecture {
  return {
    slots: registers.map((register) => slotOf(cpu, register)),
    alternative: alternative && { ...bind(cpu, alternative), sharedSlots: alternative.sharedCount },
    trapsBeforeAccess,
    advice,
  };
}

export function gdbArchitecture(cpu: Cpu): GdbArchitecture {
  if (!cpu.gdb) throw new InputError(`GDB does not know the ${cpu.name}; leave out --gdb to use the monitor`);
  return bind(cpu, cpu.gdb);
}
