// Sections are those of Hitachi's HD641016 User's Manual. In a pattern, `Sz(size)` is the manual's two-bit size field,
// and the bit before an effective address is its A bit.
import type { Core, Cpu } from '../../isa/public.ts';
import { decode } from '../../isa/public.ts';
import { arithmeticForms } from './arithmetic.ts';
import { keepAutoUpdates } from './auto-updates.ts';
import { bankForms } from './bank-instructions.ts';
import { bitForms } from './bits.ts';
import { branchForms } from './branches.ts';
import { controlRegisterForms } from './control-registers.ts';
import { accessFault, illegalInstruction, interrupts, reset, vectors } from './exceptions.ts';
import { moveForms } from './moves.ts';
import { ADDRESS_MASK, SP, state } from './registers.ts';
import { shiftingForms } from './shifts.ts';
import { stringInstructionForms } from './strings.ts';
import { systemForms } from './system.ts';
import { registerViews } from './views.ts';

/** The bytes of the current instruction, or as far as the first that is illegal. */
function instructionBytes(core: Core): number[] {
  const bytes: number[] = [];
  const read = (index: number) => {
    bytes[index] = core.fetch((core.instructionAddress + index) & ADDRESS_MASK);
    return bytes[index];
  };
  const instruction = decode(h16, read, core.instructionAddress);
  return bytes.slice(0, instruction?.variant.length);
}

export const h16: Cpu = {
  name: 'h16',
  encoding: { unitBits: 8, unitBytes: 1, bytesPerAddress: 1, bigEndian: true },
  addressBits: 24,
  fetchBytes: 2,
  defaultBus: { width: 16, states: 3, waits: 0 },
  state,
  stackPointer: SP,
  registers: registerViews,
  forms: [
    ...arithmeticForms,
    ...moveForms,
    ...shiftingForms,
    ...bitForms,
    ...stringInstructionForms,
    ...branchForms,
    ...controlRegisterForms,
    ...bankForms,
    ...systemForms,
  ],
  source: { vendorDialect: 'hitachi' },

  reset,
  interrupts,
  illegalInstruction: (core) => illegalInstruction(core, instructionBytes(core)),
  accessFault(core, fault) {
    const bytes = fault.kind === 'fetch' ? [] : instructionBytes(core);
    const instruction = bytes.length > 0 && decode(h16, (index) => bytes[index], core.instructionAddress);
    if (instruction) keepAutoUpdates(h16, core, instruction, fault);
    accessFault(core, fault, core.instructionAddress + bytes.length);
  },
  vectors,
};
