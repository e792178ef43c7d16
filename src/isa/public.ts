// The entry point `coresmith/isa`: what a processor is described with. The built-in ones import nothing else.
// Whatever is exported here is kept working in every later release.
export { InputError } from '../errors.ts';
export { hex, hexDigits } from '../text/hex.ts';
export { add, CONDITIONS, carryInto, type Flags, type Sum, signAndZero, subtract } from './arithmetic.ts';
export { behaviourOf, operandValues } from './behaviour.ts';
export type { CallingConvention, CTypes } from './calling-convention.ts';
export { checkDescription } from './check.ts';
export type { AccessSize, Core, Routine } from './core.ts';
export type {
  AccessFault,
  Cpu,
  Encoding,
  InterruptRequest,
  JumpTable,
  Peek,
  RegisterView,
  RelocationType,
  SourceConventions,
} from './cpu.ts';
export { viewOf } from './cpu.ts';
export type { BusTiming, Datapath } from './datapath.ts';
export { decode } from './decoder.ts';
export { alias, type Form, form, type Mode, type ModeTable, mode, modes, type Operands } from './form.ts';
export type { GdbLayout, GdbRegister } from './gdb-layout.ts';
export type { CustomOperand, NamedOperand, NumberOperand, NumberOptions, Place, TermOperand } from './operands.ts';
export {
  asTerm,
  either,
  exactly,
  integer,
  names,
  registerList,
  registers,
  relative,
  signed,
  unsigned,
} from './operands.ts';
export { lowMask, signExtend } from './operations.ts';
export { binary } from './pattern.ts';
export { SHIFTS, type Shift } from './shifts.ts';
export { type Cells, IN_SLOT, INTERRUPTS_HELD, PC, type Register, SLOT_TARGET, StateLayout } from './state.ts';
export { type Term, type Value, value } from './value.ts';
export type { Instruction } from './variant.ts';
export { vectorTable } from './vector-table.ts';
export { flagsView, packFlags, pcView, type StatusLayout, unpackFlags } from './views.ts';
