// What GCC and GDB assume of this processor.
import { type CallingConvention, type Cpu, type GdbLayout, type GdbRegister, PC } from '../../isa/public.ts';
import { general, MOF, R, SRP, VERSION } from './registers.ts';

export const callingConvention: CallingConvention = {
  compiler: 'cris-elf-gcc',
  symbolPrefix: '_',
  types: { int: 4, pointer: 4, double: 8, maxAlignment: 1, isCharSigned: true },
  slotBytes: 4,
  argumentRegisters: [R[10], R[11], R[12], R[13]],
  splitsArguments: true,
  largestByValue: 8,
  variadicArguments: 'as-usual',
  paddedArguments: 'as-usual',
  stackArgumentOffset: 0,
  resultRegisters: [R[10], R[11]],
  resultAddressRegister: R[9],
  linkRegister: SRP,
  framePointer: R[8],
  calleeSaved: R.slice(0, 9),
};

/** GCC numbers SRP as 16 in call frame information, and as 27 in the location of a variable. */
export const dwarfRegisters: Cpu['dwarfRegisters'] = { ...R, 15: PC, 16: SRP, 23: MOF, 27: SRP };

const named = (name: string | undefined, bytes = 4): GdbRegister => ({ bytes, name });
const zeros = (...sizes: number[]): GdbRegister[] => sizes.map((bytes) => ({ bytes }));

/** R0 to R14, PC, and the special registers P0 and VR. */
const SHARED = [...R.map((_, n) => named(general.names[n])), named('pc'), ...zeros(1), { bytes: 1, value: VERSION }];

/** P2 to P15. */
const V10 = [
  ...zeros(0, 0, 2),
  named('dccr', 2),
  ...zeros(0),
  named('mof'),
  ...zeros(4),
  ...['ibr', 'irp', 'srp', 'bar', 'dccr', 'brp', 'usp'].map((name) => named(name)),
];

/** P2 to P15, the v32's own PC, and its sixteen support registers. */
const V32 = [
  ...zeros(4, 1, 2, 4, 4),
  named('mof'),
  ...zeros(4),
  named('ibr'),
  ...zeros(4),
  named('srp'),
  ...zeros(4),
  named('dccr'),
  named('usp'),
  ...zeros(4),
  named('pc'),
  ...zeros(...Array<number>(16).fill(4)),
];

/** GDB steps a v10 by itself, and fails to. It leaves stepping a v32 to the target, so that layout is offered too. */
export const gdb: GdbLayout = {
  registers: [...SHARED, ...V10],
  alternative: { registers: [...SHARED, ...V32], trapsBeforeAccess: true, sharedCount: SHARED.length },
  advice: `if GDB says "Register 18 is not available", which GDB 13 does whenever it steps a CRIS v10, connect after "set cris-version 32"`,
};
