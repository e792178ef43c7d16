// What GDB expects of each processor that it knows.

import { findRegister } from '../../debug/inspect.ts';
import type { Machine } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Cpu, RegisterView } from '../../isa/index.ts';

/** One register of a `g` packet: one of ours, or a value that cannot be written. */
export interface Slot {
  bytes: number;
  view?: RegisterView;
  value?(machine: Machine): number;
}

export interface GdbArchitecture {
  slots: Slot[];
  /** GDB wants to hear of a watched access before it happens, and then steps over it itself. */
  trapsBeforeAccess?: boolean;
  /** A longer layout that begins the same. A GDB that uses it gives itself away by asking for a later register. */
  alternative?: GdbArchitecture & { sharedSlots: number };
  advice?: string;
}

const CRIS_VERSION = 10;

const CRIS_ADVICE = `if GDB says "Register 18 is not available", which GDB 13 does whenever it steps a CRIS v10, connect after "set cris-version 32"`;

/** GDB steps a v10 by itself, and fails to. It leaves a v32 to us, so the same registers can be had in that layout. */
function cris(cpu: Cpu): GdbArchitecture {
  const named = (name: string, bytes = 4): Slot => ({ bytes, view: findRegister(cpu, name) });
  const zeros = (...sizes: number[]): Slot[] => sizes.map((bytes) => ({ bytes }));
  const shared = [
    ...cpu.registers.slice(0, 15).map((view) => ({ bytes: 4, view })),
    ...[named('pc'), ...zeros(1), { bytes: 1, value: () => CRIS_VERSION }],
  ];
  const v10 = [
    ...[...zeros(0, 0, 2), named('dccr', 2), ...zeros(0), named('mof'), ...zeros(4)],
    ...['ibr', 'irp', 'srp', 'bar', 'dccr', 'brp', 'usp'].map((name) => named(name)),
  ];
  const v32 = [
    ...[...zeros(4, 1, 2, 4, 4), named('mof'), ...zeros(4), named('ibr'), ...zeros(4), named('srp'), ...zeros(4)],
    ...[named('dccr'), named('usp'), ...zeros(4), named('pc'), ...zeros(...Array<number>(16).fill(4))],
  ];
  return {
    slots: [...shared, ...v10],
    alternative: { slots: [...shared, ...v32], trapsBeforeAccess: true, sharedSlots: shared.length },
    advice: CRIS_ADVICE,
  };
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
