import type { AccessFault } from '../isa/cpu.ts';

/** Why a run came to an end. After `exit` and `fault` it cannot go on. */
export type Stop =
  | { reason: 'exit'; status: number }
  /** `from` is the jump that led to an address with no instruction. */
  | { reason: 'fault'; cause: string; address: number; from?: number }
  | { reason: 'limit' }
  | { reason: 'breakpoint' }
  | { reason: 'watchpoint'; address: number; kind: 'read' | 'write' }
  /** The processor sleeps, and no device will wake it. */
  | { reason: 'asleep' }
  | { reason: 'paused' };

/** Thrown to end the run with a guest fault at the current instruction. */
export class GuestFault extends Error {}

/** Thrown by an MMU or a device to make the processor take its own fault. It is no Error: it needs no stack trace. */
export class RefusedAccess implements AccessFault {
  constructor(
    readonly address: number,
    readonly kind: AccessFault['kind'],
  ) {}
}
