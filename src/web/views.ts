// What the worker tells the page, as plain data.

import type { Status } from '../debug/answers.ts';
import type { ListedInstruction } from '../debug/listing.ts';
import type { LineCode } from '../language/explain.ts';
import type { LinePlace } from './project.ts';

export interface Problem extends Partial<LinePlace> {
  severity: 'error' | 'warning';
  message: string;
  column?: number;
}

export interface MachineFacts {
  cpu: string;
  /** Absent for a hosted program. */
  board?: { name: string; clock: number; pins: string[]; analogue: string[]; hasConsole: boolean };
  /** Its maker's assembler has fields in place of punctuation: a label, an operation, operands, a comment. */
  hasFields: boolean;
  /** It was compiled with -g. */
  isCompiled: boolean;
  hasSymbols: boolean;
  addressDigits: number;
  registers: { name: string; bits: number; flags?: readonly (string | undefined)[] }[];
  code: LineCode[];
  /** Where the memory panel starts. */
  dataAddress: number;
}

export interface Build {
  /** Kept breakpoints and watchpoints for which this build has no place. */
  unsetTraps?: { command: string; cause: string }[];
  problems: Problem[];
  /** Absent if there are errors. */
  facts?: MachineFacts;
}

/** The panels that are on show. */
export interface Wants {
  consoleFrom: number;
  memoryAt: number;
  codeAt?: number;
  panels: string[];
}

export interface View extends Status {
  registers: number[];
  traps: { id: number; text: string; address?: number; place?: LinePlace }[];
  /** `from` is 0 if the terminal must start again. */
  console: { from: number; to: number; bytes: Uint8Array };
  warnings: string[];
  devices: { name: string; view: unknown; report?: string }[];
  code?: (ListedInstruction & { place?: LinePlace })[];
  memory?: { address: number; bytes: (number | undefined)[] };
  stack?: {
    /** Absent if finding them takes a replay. */
    frames?: { text: string; address: number; place?: LinePlace }[];
    words: { address: number; value: string; symbol?: string }[];
  };
  io?: {
    device?: string;
    name: string;
    address: number;
    size: number;
    value: number;
    flags?: readonly (string | undefined)[];
  }[];
  pins?: { levels: number[]; volts: number[] };
}

export type Motion = 'step' | 'over' | 'out' | 'back' | 'reverse' | 'line' | 'line-over' | 'line-back';

export interface Outcome {
  reason: string;
  text?: string;
}
