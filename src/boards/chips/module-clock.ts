import type { CommonContext } from '../core/device.ts';
import type { PortSpec } from '../core/ports.ts';

export const SYSTEM_STOP = { input: 'level', about: 'Its clock stands still' } as const satisfies PortSpec;

/** The clock of the on-chip devices, which stands still in system stop mode. */
export interface ModuleClock {
  stoppedAt?: number;
  missed: number;
}

export function moduleTime(context: CommonContext, { stoppedAt, missed }: ModuleClock): number {
  return (stoppedAt ?? context.now) - missed;
}

/** The machine's cycle for a module's time. */
export function cycleAt({ stoppedAt, missed }: ModuleClock, time: number): number {
  return stoppedAt === undefined ? time + missed : Infinity;
}

/** Stops or restarts the clock. */
export function setStopped(context: CommonContext, clock: ModuleClock, isStopped: boolean): void {
  if (isStopped) {
    clock.stoppedAt = context.now;
  } else if (clock.stoppedAt !== undefined) {
    clock.missed += context.now - clock.stoppedAt;
    clock.stoppedAt = undefined;
  }
}
