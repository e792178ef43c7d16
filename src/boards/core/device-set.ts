import type { Machine } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Pins } from '../io/pins.ts';
import { SerialPort } from '../io/serial.ts';
import { withSignalsAsInputs } from '../version-1/signals.ts';
import { isFirstReleased } from '../version-1/types.ts';
import type { AnyDeviceType, ClockEvent, CommonContext, Device, DeviceContext } from './device.ts';
import type { Interrupts } from './interrupts.ts';
import type { Layout } from './layout.ts';
import type { BoardOutput } from './messages.ts';
import type { RegisterBus } from './register-bus.ts';
import type { Scheduler } from './scheduler.ts';
import type { Services } from './services.ts';
import type { BoardSpec, DeviceSpec } from './spec.ts';
import { DeviceError, type RequestMaker, Wiring } from './wiring.ts';

/** The parts of a board that its devices share. */
interface Shared {
  machine: Machine;
  scheduler: Scheduler;
  bus: RegisterBus;
  pins: Pins;
  interrupts: Interrupts;
  emit(output: BoardOutput): void;
  warnOnce(key: string, message: string): void;
  resetChip(cause: string): void;
}

/** Devices read `now` all the time. A getter on a class keeps their contexts fast, where one on each object would not. */
class Timed {
  constructor(private readonly scheduler: Scheduler) {}

  get now(): number {
    return this.scheduler.now;
  }
}

/**
 * Creates and wires a board's devices. It takes them by type, then address, then name, and never as they are listed.
 * That order breaks every tie: between events, between requests, between drivers of a pin, and in a reset.
 */
export class DeviceSet {
  readonly devices = new Map<string, Device>();
  readonly serialPorts = new Map<string, SerialPort>();
  readonly wiring = new Wiring();
  readonly claims: Omit<Layout, 'events'> = { devices: [], parts: [], lines: [], pins: [], analogue: [], serial: [] };
  /** The names in `machine.parts` of the states of built-in devices. */
  readonly builtInParts = new Set<string>();
  private readonly events: [owner: string, event: ClockEvent][] = [];
  /** The devices that are yet to be created, with their ports. */
  private readonly waiting = new Map<DeviceSpec, unknown>();

  constructor(
    private readonly spec: BoardSpec,
    private readonly types: ReadonlyMap<string, AnyDeviceType>,
    private readonly shared: Shared,
  ) {
    const rank = ({ type }: DeviceSpec) => [...types.keys()].indexOf(type);
    const entries = (spec.devices ?? []).toSorted(
      (a, b) => rank(a) - rank(b) || (a.address ?? 0) - (b.address ?? 0) || (a.name < b.name ? -1 : 1),
    );
    for (const entry of entries)
      this.waiting.set(entry, this.wiring.add(entry.name, this.typeOf(entry).ports ?? {}, this.requestsOf(entry.name)));
    this.wiring.connect(spec.wires ?? []);
    for (const entry of this.waiting.keys()) this.create(entry);
    const hearers = [...this.devices].flatMap(([name, device]) =>
      device.signal || !this.isBuiltIn(name) ? [device] : [],
    );
    shared.machine.events.signal.add((name, value) => {
      for (const device of hearers) device.signal?.(name, value);
    });
  }

  reset(isPowerUp: boolean): void {
    this.wiring.reset(() => {
      if (!isPowerUp) {
        for (const [, event] of this.events) event.cancel();
        for (const line of this.shared.interrupts.lines) line.set(false);
      }
      for (const [name, device] of this.devices) blaming(name, () => device.reset(isPowerUp));
    });
  }

  /** Starts devices that a snapshot did not have, while the others carry on. */
  powerUpLate(names: readonly string[]): void {
    this.wiring.resetSome(names, () => {
      for (const name of names) this.devices.get(name)?.reset(true);
    });
  }

  private resetForStandby(): void {
    const stops = (type: string) => this.types.get(type)?.stopsInStandby;
    const names = this.claims.devices.flatMap(([name, type]) => (stops(type) ? name : []));
    this.wiring.resetSome(names, () => {
      for (const [owner, event] of this.events) if (names.includes(owner)) event.cancel();
      for (const [index, [owner]] of this.claims.lines.entries())
        if (names.includes(owner)) this.shared.interrupts.lines[index].set(false);
      for (const name of names) this.devices.get(name)?.reset(false);
    });
  }

  private isBuiltIn(device: string): boolean {
    return this.builtInParts.has(`device ${device}`);
  }

  private typeOf({ type }: DeviceSpec): AnyDeviceType {
    return this.types.get(type) as AnyDeviceType;
  }

  private create(entry: DeviceSpec): void {
    const { name, address = 0 } = entry;
    const type = this.typeOf(entry);
    const { machine, bus, scheduler } = this.shared;
    const common = this.commonContext(name, address, this.waiting.get(entry));
    this.waiting.delete(entry);
    const options = Object.entries(type.options).map(([key, { fallback }]) => [key, entry[key] ?? fallback]);
    const earlierParts = new Set(machine.parts.keys());
    blaming(name, () => {
      const context = type.isBuiltIn ? this.builtInContext(common) : this.userContext(common);
      const device = type.create(context, Object.fromEntries(options));
      this.devices.set(name, device);
      machine.parts.set(`device ${name}`, device);
      const yields = type.isBuiltIn === true && !isFirstReleased(entry.type);
      for (const register of device.registers) bus.add(name, address, register, yields);
    });
    scheduler.claimUnnamed(name);
    this.claims.devices.push([name, entry.type]);
    for (const part of machine.parts.keys()) {
      if (earlierParts.has(part)) continue;
      this.claims.parts.push([name, part]);
      if (type.isBuiltIn) this.builtInParts.add(part);
    }
  }

  private requestsOf(device: string): RequestMaker {
    return (name, ...rest) => {
      this.claims.lines.push([device, name]);
      return this.shared.interrupts.add(name, ...rest);
    };
  }

  private addEvent(device: string, name: string, happen: (due: number) => void) {
    const event = this.shared.scheduler.add([device, name], happen);
    this.events.push([device, event]);
    return event;
  }

  private commonContext(name: string, address: number, ports: unknown): Omit<CommonContext, 'now'> {
    const { claims, shared } = this;
    const { machine, scheduler, interrupts, pins } = shared;
    return {
      name,
      address,
      ports,
      clockHz: this.spec.clock,
      event: (event, happen) => this.addEvent(name, event, happen),
      interrupt: this.requestsOf(name),
      controlInterrupts: (controller) => {
        interrupts.controller = controller;
        return () => interrupts.update();
      },
      pin: (pin, options) => {
        claims.pins.push([name, pin]);
        return pins.connect(pin, options);
      },
      analogue: (channel, onChange) => {
        claims.analogue.push([name, channel]);
        return pins.connectAnalogue(channel, onChange);
      },
      serial: (onInput, port = name) => {
        const line = new SerialPort(
          (byte) => shared.emit({ type: 'serial', cycle: scheduler.now, port, byte }),
          onInput,
        );
        claims.serial.push([name, port]);
        this.serialPorts.set(port, line);
        machine.parts.set(`serial ${port}`, line);
        return line;
      },
      emit: (data) => shared.emit({ type: 'device', cycle: scheduler.now, name, data }),
      moveRegisters: (distance) => shared.bus.move(distance),
      resetChip: shared.resetChip,
      unmodelled: (what) => shared.warnOnce(`${name} ${what}`, `${name}: ${what} is not modelled`),
      warn: (message) => machine.warn(message),
      exit: (status) => machine.stop({ reason: 'exit', status }),
    };
  }

  private builtInContext(common: Omit<CommonContext, 'now'>): Services {
    const { machine, scheduler, pins, bus, emit } = this.shared;
    return Object.assign(new Timed(this.shared.scheduler), {
      ...common,
      processor: machine,
      busMaster: machine.memory,
      memoryMap: machine.memory,
      mmuHost: machine,
      transfers: this.shared.interrupts.transfers,
      hasDevice: (type) => this.types.has(type),
      setVolts(name, volts) {
        emit({ type: 'analogue', cycle: scheduler.now, name, volts });
        pins.setVolts(name, volts);
      },
      resetForStandby: () => this.resetForStandby(),
      hideRegistersFromFetches() {
        bus.isDataOnly = true;
      },
      keep: (name, part) => void machine.parts.set(name, part),
    } satisfies Omit<Services, 'now'>);
  }

  private userContext(common: Omit<CommonContext, 'now'>): DeviceContext {
    const { machine, scheduler } = this.shared;
    return {
      ...common,
      get now() {
        return scheduler.now;
      },
      machine,
      alarm: (happen) => this.addEvent(common.name, '', happen),
      device: (name) => {
        // It is created on demand, so that finding it does not depend on the order.
        const entry = [...this.waiting.keys()].find((each) => each.name === name);
        if (entry) {
          scheduler.claimUnnamed(common.name);
          this.create(entry);
        }
        const device = this.devices.get(name);
        if (!device || !this.isBuiltIn(name)) return device;
        return withSignalsAsInputs(device, (input, isHigh) => this.wiring.force(name, input, isHigh));
      },
    };
  }
}

/** Marks an error in a device's settings with the device's name, so that a board file can say where it is. */
function blaming(device: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof DeviceError)
      ? new DeviceError(device, error.message)
      : error;
  }
}
