// The entry point `coresmith/isa`: what a processor of your own is described with. It is kept working in every later
// release, unlike the rest of index.ts.
export { add, CONDITIONS, type Flags, type Sum, signAndZero, subtract } from './arithmetic.ts';
export { checkDescription } from './check.ts';
export type { Core, Routine } from './core.ts';
export { type Cpu, type InterruptRequest, type RegisterView, viewOf } from './cpu.ts';
export type { Datapath } from './datapath.ts';
export { alias, type Form, form, type Mode, type ModeTable, mode, modes } from './form.ts';
export type { CustomOperand, NamedOperand, NumberOperand } from './operands.ts';
export { either, exactly, integer, names, registerList, registers, relative, signed, unsigned } from './operands.ts';
export { binary } from './pattern.ts';
export { SHIFTS } from './shifts.ts';
export { type Register, StateLayout } from './state.ts';
export { type Term, type Value, value } from './value.ts';
export { vectorTable } from './vector-table.ts';
export { flagsView, packFlags, pcView, unpackFlags } from './views.ts';
