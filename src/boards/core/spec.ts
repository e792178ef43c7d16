import type { AreaSpec } from '../../engine/address-map.ts';

export const BOARD_FILE_VERSION = 1;

export interface DeviceSpec {
  /** A name from the registry of devices. */
  type: string;
  name: string;
  /** What the offsets of its registers count from; 0 by default. */
  address?: number;
  /** The options that its type declares. */
  [option: string]: unknown;
}

/** A chip and what is wired to it, as plain data. A board file holds the same keys. */
export interface BoardSpec {
  name: string;
  title?: string;
  cpu: string;
  /** Other processors that `--cpu` may put in its place, such as the same core in another mode. */
  otherCpus?: string[];
  /** Processor cycles in a second. */
  clock: number;
  /** `io` areas hold registers: an access to one that no device models is reported. */
  memory: AreaSpec[];
  devices?: DeviceSpec[];
  /** Addresses of registers that have a name but no model. */
  registers?: Record<string, number>;
  /** The serial port that is the terminal; by default, the first. */
  console?: string;
  /** What an access outside every area does; a guest fault by default. */
  unmapped?: 'fault' | 'warn';
  /** Where a raw image or source starts, unless `--origin` says. */
  origin?: number;
  /** Where the variables of source go. */
  dataOrigin?: number;
  /** The stack pointer of a program that starts at its entry point, as a boot loader would leave it. */
  stack?: number;
}
