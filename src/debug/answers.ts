// What a session is asked and what it answers. All of it is plain data, which can cross a worker's boundary.
import type { Halt } from './halt.ts';
import type { SourcePlace } from './traps.ts';

export type Motion =
  /** With `sleepsThrough`, time passes even while the chip sleeps with nothing due to wake it. */
  | { kind: 'continue'; until?: number; sleepsThrough?: boolean }
  /** By instructions or by source lines; `over` takes a call as one step. */
  | { kind: 'step' | 'over' | 'line' | 'line-over' | 'back' | 'line-back'; count?: number }
  | { kind: 'out' | 'reverse' }
  /** With `leavesFirst`, being there already does not count. */
  | { kind: 'to'; address: number; until?: number; leavesFirst?: boolean }
  /** To a moment in the past or the future, past all traps. */
  | { kind: 'seek'; until?: number; untilInstruction?: number };

export interface Status {
  cycles: number;
  instructions: number;
  pc: number;
  /** The line that runs next, or that ended the program. */
  place?: SourcePlace;
  /** Why it rests here, until it moves or is changed. */
  halt?: Halt;
  /** The same in words, unless it merely went as far as it was asked to. */
  text?: string;
  history: { start: number; end: number; bytes: number };
}

export interface StackFrame {
  /** The code address that is running, or that called. */
  address: number;
  /** The address with its symbol. */
  text: string;
  /** The function's name, where a compiler gives it. */
  name?: string;
  isInlined?: boolean;
  place?: SourcePlace;
  /** Present if an interrupt left this frame. */
  interrupt?: string;
}

export interface RegisterValue {
  name: string;
  bits: number;
  value: number;
  /** By bit. */
  flags?: readonly (string | undefined)[];
}

export interface Variable {
  name: string;
  /** What gives it again, in the same frame. Absent if another variable hides it. */
  expression?: string;
  /** Absent for a plain number, such as a register. */
  type?: string;
  value: string;
  isParameter?: boolean;
  /** Where it lies in memory; for a pointer, where it points. */
  address?: number;
  /** How many members or elements it unfolds into. */
  parts: number;
  isArray?: boolean;
}
