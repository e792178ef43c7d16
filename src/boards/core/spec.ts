import type { AreaSpec } from '../../engine/address-map.ts';

export const BOARD_FILE_VERSION = 2;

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
  /** With 2, `wires` lists every wire. Without it, the board also has those that version 1 implies. */
  version?: 2;
  name: string;
  title?: string;
  cpu: string;
  /** Other processors that `--cpu` may put in its place, such as the same core in another mode. */
  otherCpus?: string[];
  /** Processor cycles in a second. */
  clock: number;
  /** `io` areas hold registers: an access to one that no device models is reported. */
  memory: AreaSpec[];
  /** Their order does not matter. */
  devices?: DeviceSpec[];
  /** Each is `DEVICE.OUTPUT -> DEVICE.INPUT`. */
  wires?: string[];
  /** Without `version`: wires and a terminal from a built-in board, which hold as long as their devices are there. */
  inherited?: { wires: string[]; console?: string };
  /** Addresses of registers that have a name but no model. */
  registers?: Record<string, number>;
  /** The serial port that is the terminal. Name it if there are several. */
  console?: string;
  /** What an access outside every area does; a guest fault by default. */
  unmapped?: 'fault' | 'warn';
  /** Where a raw image or source starts, unless `--origin` says. */
  origin?: number;
  /** Where the variables of source go. */
  dataOrigin?: number;
  /** Where a reset leads, on a chip that has no reset vector although its processor does. */
  resetAddress?: number;
  /** The stack pointer of a program that starts at its entry point, as a boot loader would leave it. */
  stack?: number;
}

export interface WireEnd {
  device: string;
  port: string;
}

/** A device's name may have dots, so the port is what follows the last. */
export const WIRE_PATTERN = /^([^>]+)\.(\w+) *-> *([^> ][^>]*)\.(\w+)$/;

export function endsOf(wire: string): [from: WireEnd, to: WireEnd] | undefined {
  const [, from, output, to, input] = WIRE_PATTERN.exec(wire) ?? [];
  if (from === undefined) return undefined;
  return [
    { device: from, port: output },
    { device: to, port: input },
  ];
}

/** The wires that have both their ends among some devices. */
export function wiresAmong(wires: readonly string[], devices: readonly DeviceSpec[]): string[] {
  return wires.filter((wire) => endsOf(wire)?.every(({ device }) => devices.some(({ name }) => name === device)));
}
