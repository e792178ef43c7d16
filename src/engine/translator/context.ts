import type { Cpu } from '../../isa/cpu.ts';
import type { Clock } from '../clock.ts';
import type { CodeCache } from '../code-cache.ts';
import type { Interpreter, Services } from '../interpreter.ts';
import type { Memory } from '../memory.ts';

/** The machine, as the translator sees it. Translations are discarded when any of it changes. */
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
}
