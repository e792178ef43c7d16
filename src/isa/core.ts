import type { Datapath } from './datapath.ts';
import type { Cells, Register } from './state.ts';
import type { Value } from './value.ts';

export type AccessSize = 1 | 2 | 4;

/** An effect that is not an instruction, such as entering an interrupt. */
export type Routine = (m: Datapath, ...inputs: Value[]) => void;

/** A running processor, as helpers and hooks see it: plain unsigned numbers, and changes that apply at once. */
export interface Core {
  /** The address of the next instruction. */
  pc: number;
  /** The address of the instruction that is running, or that ran last. */
  readonly instructionAddress: number;
  /** Cycles since power-up. */
  readonly cycles: number;
  get(register: Register): number;
  set(register: Register, value: number): void;
  cells(cells: Cells): Int32Array;
  load(address: number, size: AccessSize): number;
  /** A byte of code, for a hook that must look at the instruction. It is no new reference. */
  fetch(address: number): number;
  store(address: number, size: AccessSize, value: number): void;
  addCycles(count: number): void;
  /** Runs an effect now. Pass the same function each time: it is compiled once. */
  perform(routine: Routine, ...inputs: number[]): void;
  /** Stops executing until an interrupt wakes the processor. */
  sleep(): void;
  /** Asks the host of a hosted program for a service. What `code` means is between the description and its host. */
  hostCall(code: number): void;
  /** Tells the board of something that it may care about, such as a reset instruction or a new base address. */
  signal(name: string, value?: number): void;
  /** Reports something suspect, once for each instruction and message. */
  warn(message: string): void;
  /** Ends the run with a guest fault at the current instruction. */
  fault(cause: string): never;
}
