import type { Stop } from '../engine/stop.ts';
import type { Breakpoint, Watchpoint } from './traps.ts';

/** Why the debugger came to rest. */
export type Halt =
  | Extract<Stop, { reason: 'exit' | 'fault' | 'limit' | 'asleep' | 'paused' }>
  | { reason: 'breakpoint'; trap: Breakpoint }
  /** Forwards it rests after the instruction at `by`, and backwards before it. */
  | { reason: 'watchpoint'; trap: Watchpoint; kind: 'read' | 'write'; by: number }
  /** It went as far as it was asked to. */
  | { reason: 'arrived' }
  | { reason: 'start-of-history' };
