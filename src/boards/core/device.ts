import type { Alarm } from '../../engine/clock.ts';
import type { Machine } from '../../engine/machine.ts';
import type { Image } from '../../image/image.ts';
import type { AccessSize } from '../../isa/core.ts';
import type { AnalogueInput, Pin, PinOptions } from '../io/pins.ts';
import type { SerialLine } from '../io/serial.ts';
import type { InterruptController, InterruptLine } from './interrupts.ts';
import type { Option, OptionValues } from './options.ts';
import type { Ports, PortTable } from './ports.ts';

export interface IoRegister {
  name: string;
  /** From the device's address. */
  offset: number;
  /** In bytes; 1 by default. A wider access is split among the registers that it covers, lowest address first. */
  size?: AccessSize;
  /** The names of its bits, from the highest, with blanks between and `-` for a bit without a name. */
  bits?: string;
  /** Its value now. It must change nothing that the program could notice. */
  peek(): number;
  /** A read by the program, where that has side effects. `mask` has the bits of the bytes that are read. */
  read?(mask: number): number;
  /**
   * Lets a loop that polls it be skipped. It gives the cycle before which every read finds the same value and does
   * nothing that the first did not, unless an event comes or the program writes to a device: Infinity for always, 0 for
   * not now. A register needs it only if it has `read`, or if `peek` looks at the time.
   */
  steadyUntil?(mask: number): number;
  /** `mask` has the bits of the bytes that are written; `value` has the others from `peek`. Read-only without it. */
  write?(value: number, mask: number): void;
}

export interface DeviceReport {
  text?: string;
  figures: Record<string, number | boolean>;
}

export interface Device {
  /** All that changes, as plain data for `structuredClone`. Restoring a snapshot replaces the object. */
  state: unknown;
  readonly registers: readonly IoRegister[];
  /** Called at power-up, once every device exists, and at each later reset. The board has cancelled its events. */
  reset(isPowerUp: boolean): void;
  /** Brings what follows from `state`, such as bus timings, back into line after a snapshot is restored. */
  restored?(): void;
  /** Takes the data of a `device` input. */
  receive?(data: unknown): void;
  /** Turns the rest of a line of timed input into data for `receive`. */
  parseInput?(text: string): unknown;
  /** What it shows the world now, as plain data, such as the segments of a display. */
  view?(): unknown;
  /** Hears `core.signal` from the processor's description. */
  signal?(name: string, value: number | undefined): void;
  /** Called once, when the program is in memory and the processor is about to run its first instruction. */
  started?(image: Image): void;
  /** While this holds, the chip ignores its reset pin. */
  ignoresReset?(): boolean;
  /** What a user should know when the run ends: a sentence, and figures for `--stats`. */
  report?(): DeviceReport | undefined;
}

/** Something that a device has scheduled. It happens at the first instruction boundary at or after its cycle. */
export interface ClockEvent {
  /** Infinity while it is not scheduled. */
  readonly at: number;
  set(cycle: number): void;
  cancel(): void;
}

/** What every device may use. Make events, lines and pins while the device is being created, not later. */
export interface CommonContext<P = unknown> {
  readonly name: string;
  readonly address: number;
  /** Those that its type declares. */
  readonly ports: P;
  readonly clockHz: number;
  /** The current cycle. During an event it is the cycle that the event was scheduled for. */
  readonly now: number;
  /** Snapshots know the event by its name, so keep that from one release to the next. */
  event(name: string, happen: (due: number) => void): ClockEvent;
  /** A request line. `onTaken` is called as the processor enters its handler. */
  interrupt(name: string, vector: number, onTaken?: () => void): InterruptLine;
  /** Makes this device the one that ranks requests. Call the result whenever its answers change. */
  controlInterrupts(controller: InterruptController): () => void;
  /** Devices that name the same pin share it. */
  pin(name: string, options?: PinOptions): Pin;
  analogue(name: string, onChange?: (previousVolts: number) => void): AnalogueInput;
  /** `onInput` is called when bytes join the line. The port has the device's name by default. */
  serial(onInput: () => void, name?: string): SerialLine;
  /** Sends a `device` output. The terminal draws a `DisplayView`, and prints the `line` of data that has one. */
  emit(data: unknown): void;
  /** Moves every register that lies in `io` areas, by `distance` from where the board puts it. */
  moveRegisters(distance: number): void;
  /** Resets the devices and the processor, once the current instruction has ended. */
  resetChip(cause: string): void;
  /** Reports, once, that the program relies on something that is not modelled. */
  unmodelled(what: string): void;
  /** Reports something suspect, once for each instruction and message. */
  warn(message: string): void;
  /** Ends the run with this status, once the current instruction has ended. */
  exit(status: number): void;
}

/** What a user's device may use. The members that are declared here come from before there were ports. */
export interface DeviceContext<P = unknown> extends CommonContext<P> {
  readonly machine: Machine;
  /** An event without a name. Snapshots know it by its place among the device's others. */
  alarm(happen: (due: number) => void): Alarm;
  /** Another device of the board. A wire does the same, and is checked. */
  device(name: string): Device | undefined;
}

export type OptionTable = Record<string, Option<unknown>>;

export interface DeviceType<O extends OptionTable = OptionTable, P extends PortTable = PortTable> {
  summary: string;
  options: O;
  ports?: P;
  create(context: DeviceContext<Ports<P>>, options: OptionValues<O>): Device;
}

/** A type of device as the registry holds it, whether it is built in or a user's. */
export interface AnyDeviceType {
  summary: string;
  options: OptionTable;
  ports?: PortTable;
  isBuiltIn?: boolean;
  stopsInStandby?: boolean;
  create(context: CommonContext, options: OptionValues<OptionTable>): Device;
}

/** Gives `create` the types of the options and ports. */
export function defineDevice<O extends OptionTable, const P extends PortTable = PortTable>(
  type: DeviceType<O, P>,
): DeviceType<O, P> {
  return type;
}
