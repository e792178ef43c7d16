import type { Cpu } from '../isa/cpu.ts';
import type { Clock } from './clock.ts';
import type { CodeCache } from './code-cache.ts';
import type { Interpreter, Services } from './interpreter.ts';
import type { Memory } from './memory.ts';
import type { Statistics } from './statistics.ts';

/** The machine, as generated code sees it. That code is dropped when any of it changes. */
export interface Context {
  readonly cpu: Cpu;
  readonly memory: Memory;
  readonly clock: Clock;
  readonly code: CodeCache;
  readonly interpreter: Interpreter;
  readonly services: Services;
  readonly isHosted: boolean;
  readonly breakpoints: ReadonlySet<number>;
  readonly watching: { readonly reads: boolean; readonly writes: boolean };
  readonly statistics: Statistics;
  /** Whether the machine's loop would now simply run the next instruction. */
  mayGoOn(): boolean;
}
