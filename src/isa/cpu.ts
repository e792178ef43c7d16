import type { CallingConvention } from './calling-convention.ts';
import type { Core } from './core.ts';
import type { BusTiming, Datapath } from './datapath.ts';
import type { Form } from './form.ts';
import type { GdbLayout } from './gdb-layout.ts';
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

/** One of ELF's relocation types: how a linker stores a value. */
export interface RelocationType {
  readonly type: number;
  readonly bytes: 1 | 2 | 3 | 4;
  /** It holds the distance from its own end. */
  readonly isRelative?: boolean;
  /** The values that fit, if not just those of its width. */
  accepts?(value: number): boolean;
}

/** What GNU as does differently for each processor. */
export interface GnuConventions {
  /** The character that starts a comment; `;` by default. */
  readonly comments?: string;
  /** The character that separates statements on a line. */
  readonly separator?: string;
  /** The size of `.int`; 4 by default. */
  readonly intBytes?: number;
  /** In an object file, the size of `.text` is a multiple of this; or that of each section, of its alignment. */
  readonly codeMultiple?: number;
  readonly padsToAlignment?: boolean;
  /** The most that `.lcomm` aligns to when source gives no alignment; 8 by default. */
  readonly localCommonAlignment?: number;
  /** An object file leaves every branch to the linker, which may shorten the code around it. */
  readonly relocatesBranches?: boolean;
  /** Directives that only say which processor the source is for. */
  readonly declarations?: readonly string[];
  readonly symbols?: Readonly<Record<string, number>>;
  /** What GCC defines for the C preprocessor. */
  readonly macros?: Readonly<Record<string, string | number>>;
  /** With these, a `.word a-b` that overflows goes through a jump. Each is source, with `{}` for the target. */
  readonly farWords?: { readonly skip: readonly string[]; readonly jump: string };
}

/** What source puts at one address. */
export interface Placed {
  readonly address: number;
  readonly kind: 'instruction' | 'data' | 'room';
  readonly content: number;
  /** The run of addresses that it is part of. */
  readonly section: { readonly start: number; readonly end: number };
}

/** How sources for a processor are written, beyond the syntax of its forms. */
export interface SourceConventions {
  /** The dialect of its maker's assembler. */
  readonly vendorDialect: 'hitachi' | 'motorola' | 'axis' | 'dsp';
  /** May stand before a register's name. */
  readonly registerPrefix?: string;
  readonly gnu?: GnuConventions;
  /** Data takes the first of its size. */
  readonly relocations?: readonly RelocationType[];
  /** For each of COFF's types, the one that does the same: `skips` bytes further on, and with `adds` more. */
  readonly coffRelocations?: Readonly<Record<number, { type: number; skips?: number; adds?: number }>>;
  /** How many addresses a program may fill, if not just those of code. */
  readonly addressCount?: number;
  /** How many its larger relatives have. A program that needs them only gets a warning. */
  readonly familyAddressCount?: number;
  /** Code that the source does not place starts here, after zeros, because reset does. */
  readonly codeStart?: number;
  /** Names, in upper case, that source may use without defining them. */
  readonly symbols?: Readonly<Record<string, number>>;
  /** What GCC defines for the C preprocessor. */
  readonly macros?: Readonly<Record<string, string | number>>;
  /** Mnemonics that it lacks and a relative has, each with words that follow "it needs". */
  readonly relativesMnemonics?: Readonly<Record<string, string>>;
  /** A signal processor's pages of data memory, and its ways to hold a real number in a word. */
  readonly dataPages?: readonly { readonly start: number; readonly size: number }[];
  readonly realFormats?: Readonly<
    Record<string, { readonly range: string; encode(value: number): number | undefined }>
  >;
  /** Why the chip's own memories cannot hold something. Each section reports its first error and warning. */
  misplaced?(placed: Placed): { error: string } | { warning: string } | undefined;
  /** Something that the manual forbids about an instruction, given the one before it. */
  warning?(instruction: Instruction, previous: Instruction | undefined): string | undefined;
}

/** Facts that no source confirms, kept in one table so that a user who knows better can replace them. */
export interface Reconstruction {
  /** What the values are, in a sentence or two. */
  readonly about: string;
  readonly values: Readonly<Record<string, number>>;
  /** How many hex digits to show. */
  readonly digits: number;
  /** The same processor with other values under the same names. It throws `InputError` if they make no sense. */
  replace(values: Readonly<Record<string, number>>): Cpu;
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
  /** Other names that a debugger takes, such as those of a register's halves. */
  readonly registerParts?: readonly RegisterView[];
  /** Where several fit a line of source, the assembler takes the first. */
  readonly forms: readonly Form[];
  readonly source: SourceConventions;

  /** Absent where no C compiler is known. */
  readonly callingConvention?: CallingConvention;
  /** By their numbers in DWARF debugging information. */
  readonly dwarfRegisters?: Readonly<Partial<Record<number, Register>>>;
  /** Absent where GDB has no port for the processor. */
  readonly gdb?: GdbLayout;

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
  /** `next` is the address after the instruction, or of the instruction if it cannot be read. */
  accessFault?(core: Core, fault: AccessFault, next: number): void;

  /** The byte addresses of a ROM's vectors, and the code address that each holds. Reset comes first. */
  vectors?(peek: Peek): { address: number; size: number; name: string; target: number }[];
  /** Recognises the table behind an indirect jump, which is the last of `trail`, the instructions that lead to it. */
  jumpTable?(trail: readonly Instruction[], peek: Peek): JumpTable | undefined;
  /** Registers that extend addresses. Code that is followed is taken to keep their values across calls. */
  readonly pageRegisters?: readonly Register[];
  /** For a processor whose description holds guesses that its users must know of when they read or write a binary. */
  readonly binaryCaveat?: string;
  readonly reconstruction?: Reconstruction;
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
