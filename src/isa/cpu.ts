import type { Core } from './core.ts';
import type { BusTiming, Datapath } from './datapath.ts';
import type { Form } from './form.ts';
import type { Register, StateLayout } from './state.ts';
import type { Instruction } from './variant.ts';

/** Instructions are sequences of units. */
export interface Encoding {
  readonly unitBits: number;
  /** The room that a unit takes in memory and in files. */
  readonly unitBytes: number;
  /** 1, unless code addresses count words. */
  readonly bytesPerAddress: number;
  readonly bigEndian: boolean;
}

/** A register as the programmer sees it, which may be made of several parts of the state. */
export interface RegisterView {
  readonly name: string;
  readonly bits: number;
  /** The names of its flags, by bit number. */
  readonly flags?: readonly (string | undefined)[];
  read(core: Core): number;
  write(core: Core, value: number): void;
}

export interface InterruptRequest {
  readonly vector: number;
  /** Its priority, where the processor masks by level. */
  readonly level: number;
  readonly nonMaskable?: boolean;
}

/** An access that an MMU or bus refused, and that the processor handles. The instruction has changed no register. */
export interface AccessFault {
  readonly address: number;
  readonly kind: 'fetch' | 'read' | 'write';
}

/** Reads an image for analysis: a number of `size` bytes at a byte address, or undefined outside the image. */
export type Peek = (address: number, size: 1 | 2 | 4) => number | undefined;

export interface JumpTable {
  /** The table's bytes, which are data. */
  readonly start: number;
  readonly entrySize: 1 | 2 | 4;
  readonly targets: readonly number[];
}

/** How sources for a processor are written, beyond the syntax of its forms. */
export interface SourceConventions {
  /** The dialect of its maker's assembler. */
  readonly vendorDialect: 'hitachi' | 'motorola' | 'axis' | 'dsp';
  /** May stand before a register's name. */
  readonly registerPrefix?: string;
  /** Something that the manual forbids about an instruction, given the one before it. */
  warning?(instruction: Instruction, previous: Instruction | undefined): string | undefined;
}

/** One processor. Every tool derives from this. */
export interface Cpu {
  readonly name: string;
  readonly encoding: Encoding;
  /** Code addresses have this many bits. */
  readonly addressBits: number;
  /** Running on from one instruction to the next wraps in this many low bits. By default, in all of them. */
  readonly pcWrapBits?: number;
  /** Code is fetched in aligned pieces of this many bytes. */
  readonly fetchBytes: number;
  /** The bus that hosted programs and listings assume. */
  readonly defaultBus: BusTiming;
  readonly state: StateLayout;
  readonly stackPointer?: Register;
  /** In the order that a debugger shows them. */
  readonly registers: readonly RegisterView[];
  /** Where several fit a line of source, the assembler takes the first. */
  readonly forms: readonly Form[];
  readonly source: SourceConventions;

  /** What every instruction does, around its own `effect`. */
  everyInstruction?(m: Datapath, effect: () => void, instruction: Instruction): void;
  /** Sets the registers and PC as the chip's reset does. Memory is loaded by then. */
  reset(core: Core): void;
  readonly interrupts?: {
    /** It may read only registers that are marked `gatesInterrupts`. */
    accepts(core: Core, request: InterruptRequest): boolean;
    /** `core.pc` is the address to come back to. */
    enter(core: Core, request: InterruptRequest): void;
  };
  /** Handles units at `core.pc` that are no instruction. Without it, or on a hosted program, they are a guest fault. */
  illegalInstruction?(core: Core): void;
  accessFault?(core: Core, fault: AccessFault): void;

  /** The byte addresses of a ROM's vectors, and the code address that each holds. Reset comes first. */
  vectors?(peek: Peek): { address: number; size: number; name: string; target: number }[];
  /** Recognises the table behind an indirect jump, which is the last of `trail`, the instructions that lead to it. */
  jumpTable?(trail: readonly Instruction[], peek: Peek): JumpTable | undefined;
  /** Registers that extend addresses. Code that is followed is taken to keep their values across calls. */
  readonly pageRegisters?: readonly Register[];
  /** For a processor whose description holds guesses that its users must know of when they read or write a binary. */
  readonly binaryCaveat?: string;
}

/** A view of one whole register. */
export function viewOf(register: Register, name = register.name): RegisterView {
  return {
    name,
    bits: register.bits,
    read: (core) => core.get(register),
    write: (core, value) => core.set(register, value),
  };
}
