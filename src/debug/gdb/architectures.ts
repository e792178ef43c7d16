// What GDB expects of each processor that it knows.
import type { Machine } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Cpu, RegisterView } from '../../isa/index.ts';
import { findRegister } from '../inspect.ts';

/** One register of a `g` packet: one of ours, or a value that cannot be written. */
export interface Slot {
  bytes: number;
  view?: RegisterView;
  value?(machine: Machine): number;
}

export interface GdbArchitecture {
  slots: Slot[];
  /** GDB wants to hear of a watched access before it happens, and then steps over it itself. */
  trapsBeforeAccess: boolean;
}

const CRIS_VERSION = 10;

function cris(cpu: Cpu): GdbArchitecture {
  const named = (name: string, bytes = 4): Slot => ({ bytes, view: findRegister(cpu, name) });
  const zero = (bytes: number): Slot => ({ bytes });
  const general = cpu.registers.slice(0, 15).map((view) => ({ bytes: 4, view }));
  const special = [
    ...[zero(1), { bytes: 1, value: () => CRIS_VERSION }, zero(0), zero(0)],
    ...[zero(2), named('dccr', 2), zero(0), named('mof'), zero(4)],
    ...['ibr', 'irp', 'srp', 'bar', 'dccr', 'brp', 'usp'].map((name) => named(name)),
  ];
  return { slots: [...general, named('pc'), ...special], trapsBeforeAccess: true };
}

/** Pointers are the frame and stack registers, and PC. The last three slots are the counters of GDB's own simulator. */
const h8 =
  (bytes: number, pointerBytes: number) =>
  (cpu: Cpu): GdbArchitecture => ({
    slots: [
      ...cpu.registers.slice(0, 8).map((view, index) => ({ bytes: index < 6 ? bytes : pointerBytes, view })),
      { bytes, view: findRegister(cpu, 'ccr') },
      { bytes: pointerBytes, view: findRegister(cpu, 'pc') },
      { bytes, value: ({ cycles }) => cycles },
      { bytes },
      { bytes, value: ({ instructions }) => instructions },
    ],
    trapsBeforeAccess: false,
  });

const ARCHITECTURES = new Map([
  ['cris', cris],
  ['h8-300', h8(2, 2)],
  ['h8-300-timed', h8(2, 2)],
  ['h8-300h', h8(4, 4)],
  ['h8-300h-normal', h8(4, 2)],
]);

export function gdbArchitecture(cpu: Cpu): GdbArchitecture {
  const describe = ARCHITECTURES.get(cpu.name);
  if (describe) return describe(cpu);
  const known = [...ARCHITECTURES.keys()].join(', ');
  throw new InputError(`GDB does not know the ${cpu.name}, only ${known}; leave out --gdb to use the monitor`);
}
