// What the boards of all H8 chips are made of.
import type { BusTiming } from '../../../isa/datapath.ts';
import type { DeviceSpec } from '../../core/spec.ts';

export const ON_CHIP: BusTiming = { width: 16, states: 2, waits: 0, onChip: true };
export const BYTE_MODULES: BusTiming = { width: 8, states: 3, waits: 0, onChip: true };
export const WORD_MODULES: BusTiming = { width: 16, states: 3, waits: 0, onChip: true };
/** The chip's wait-state controller adds to this. */
export const EXTERNAL: BusTiming = { width: 8, states: 3, waits: 0 };

export function port(name: string, address: number, directionAddress?: number, more = {}): DeviceSpec {
  return { type: 'h8-port', name, address, ...(directionAddress !== undefined && { directionAddress }), ...more };
}

/** Names for registers at consecutive addresses; `-` skips one. */
export function named(first: number, names: string): Record<string, number> {
  return Object.fromEntries(names.split(' ').flatMap((name, index) => (name === '-' ? [] : [[name, first + index]])));
}

/** PWM timers four bytes apart, which are numbered from `first`. */
export function pwmTimers(address: number, first: number, pins: string[]): DeviceSpec[] {
  return pins.map((pin, n) => ({ type: 'h8-pwm', name: `pwm${first + n}`, address: address + 4 * n, pin }));
}
