// What built-in devices may ask of the engine. It is not public, so it can change with the engine.
import type { Machine, Part } from '../../engine/machine.ts';
import type { Memory } from '../../engine/memory.ts';
import type { Core } from '../../isa/core.ts';
import type { Cpu } from '../../isa/cpu.ts';
import type { AnyDeviceType, CommonContext, Device, OptionTable } from './device.ts';
import type { Transfers } from './interrupts.ts';
import type { OptionValues } from './options.ts';
import type { Ports, PortTable } from './ports.ts';

/** The processor, for a device that shares registers with it, holds it up or stops its clock. */
export interface Processor {
  readonly cpu: Cpu;
  readonly core: Core;
  /** Unlike `context.now`, it never looks back to the cycle of an event. */
  readonly cycles: number;
  sleptCycles: number;
  isAsleep: boolean;
  /** The cycle of the next event, timed input among them, and whether other input may come. */
  readonly clock: { readonly next: number };
  readonly expectsInput: boolean;
  readonly ending?: Machine['ending'];
  /** Set it to say which addresses only a wild jump can reach, although they have memory. */
  isEmpty?: Machine['isEmpty'];
}

/** Memory as a DMA controller reaches it. */
export type BusMaster = Pick<Memory, 'loadPhysical' | 'storePhysical' | 'peek'>;

/** For a device that decides what lies at an address, or how long an access takes. */
export type MemoryMap = Pick<
  Memory,
  'map' | 'attach' | 'detach' | 'timings' | 'busClassAt' | 'setTiming' | 'ram' | 'storageAt' | 'writeStorage'
> &
  Pick<Memory, 'cover' | 'uncover' | 'romWritten' | 'stallOf'>;

/** For a device that translates or checks the processor's accesses. */
export interface MmuHost {
  readonly memory: Pick<Memory, 'mmu' | 'setMmu' | 'hasOptionalMmu' | 'pages' | 'unmapped' | 'spaces' | 'map' | 'ram'>;
  readonly recorder?: Machine['recorder'];
  readonly core: Core;
}

export interface Services<P = unknown> extends CommonContext<P> {
  readonly processor: Processor;
  readonly busMaster: BusMaster;
  readonly memoryMap: MemoryMap;
  readonly mmuHost: MmuHost;
  readonly transfers: Transfers;
  /** Whether the board has a device of this type. */
  hasDevice(type: string): boolean;
  /** Drives an analogue input, as a sensor does. */
  setVolts(channel: string, volts: number): void;
  /** Resets the devices whose type has `stopsInStandby`, and no others. */
  resetForStandby(): void;
  /** Makes a fetch from the registers go to `mmuHost.memory.unmapped`. Call it while the device is being created. */
  hideRegistersFromFetches(): void;
  /** Puts state other than the device's own into snapshots, under a name that no other device uses. */
  keep(name: string, part: Part): void;
}

/** As `defineDevice`, for a device that is part of Coresmith. */
export function defineBuiltIn<O extends OptionTable, const P extends PortTable = PortTable>(type: {
  summary: string;
  options: O;
  ports?: P;
  stopsInStandby?: boolean;
  create(context: Services<Ports<P>>, options: OptionValues<O>): Device;
}): AnyDeviceType {
  return { ...type, isBuiltIn: true };
}
