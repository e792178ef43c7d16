// The connections between the chip's modules, as signals that every device hears.
import { SIGNAL } from '../../../cpus/h16/registers.ts';
import type { DeviceContext, IoRegister } from '../../core/device.ts';

export const WIRE = {
  /** The value is twice the DMA channel, plus 1 while the serial port is ready. */
  serialReady: 'serial ready',
  /** The value is the timer's number, which is also its DMA channel. */
  timerMatch: 'timer match',
  /** A rising or falling edge of timer 2's output: its level. */
  timer2Output: 'timer 2 output',
  nmi: 'nmi',
  /** PCR0. */
  pinFunctions: 'pin functions',
  endOfSystemStop: 'end of system stop',
} as const;

/** PCR0: the pins shared with serial channel 1 belong to DMA channel 3. */
export const PIN_FUNCTION = { DREQ3: 0x1000, DACK3: 0x0400 } as const;

/** The clock of the on-chip devices, which stands still in system stop mode. */
export interface ModuleClock {
  stoppedAt?: number;
  missed: number;
}

export function moduleTime(context: DeviceContext, { stoppedAt, missed }: ModuleClock): number {
  return (stoppedAt ?? context.now) - missed;
}

/** The machine's cycle for a module's time. */
export function cycleAt({ stoppedAt, missed }: ModuleClock, time: number): number {
  return stoppedAt === undefined ? time + missed : Infinity;
}

/** Says whether the signal stopped or restarted the clock. */
export function followSystemStop(context: DeviceContext, clock: ModuleClock, signal: string): boolean {
  if (signal === SIGNAL.systemStop) {
    clock.stoppedAt = context.now;
  } else if (signal === WIRE.endOfSystemStop && clock.stoppedAt !== undefined) {
    clock.missed += context.now - clock.stoppedAt;
    clock.stoppedAt = undefined;
  } else {
    return false;
  }
  return true;
}

/** A register that holds the bits of `mask` in a field of some state. */
export function held<Key extends string>(
  place: Pick<IoRegister, 'name' | 'offset' | 'size' | 'bits'>,
  owner: () => Record<Key, number>,
  key: Key,
  mask: number,
  changed?: () => void,
): IoRegister {
  return {
    ...place,
    peek: () => owner()[key],
    write(value) {
      owner()[key] = (value & mask) >>> 0;
      changed?.();
    },
  };
}
