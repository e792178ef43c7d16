import { InputError } from '../../errors.ts';
import type { InterruptLine } from './interrupts.ts';
import type * as port from './ports.ts';
import { endsOf, type WireEnd } from './spec.ts';

/** A fault in one of a board's wires. */
export class WireError extends InputError {
  constructor(
    readonly wire: string,
    cause: string,
  ) {
    super(`the wire ${wire}: ${cause}`);
  }
}

/** A fault in one entry of a board's `devices`. */
export class DeviceError extends InputError {
  constructor(
    readonly device: string,
    message: string,
  ) {
    super(message);
  }
}

/** One port of one device, as `coresmith board --map` lists it. */
export interface PortInfo {
  readonly device: string;
  /** With its number, if it is one of a row. */
  readonly name: string;
  readonly spec: port.PortSpec;
  readonly isWired: boolean;
}

export type RequestMaker = (
  name: string,
  vector: number,
  onTaken?: () => void,
  onChange?: (isRaised: boolean) => void,
) => InterruptLine;

export function typeOfPort(spec: port.PortSpec): string {
  const type = 'input' in spec ? spec.input : spec.output;
  return typeof type === 'string' ? type : type.name;
}

/** A device sees only the part of it that suits the port's type. */
class Input implements PortInfo, port.LevelInput, port.PulseInput, port.InterruptInput, port.LinkInput<unknown> {
  readonly sources: Output[] = [];
  readonly listeners: ((isHigh: boolean) => void)[] = [];
  isHigh = false;

  constructor(
    readonly device: string,
    readonly name: string,
    readonly spec: port.PortSpec,
  ) {}

  get isWired(): boolean {
    return this.sources.length > 0;
  }

  get lines(): InterruptLine[] {
    return this.sources.flatMap(({ line }) => line ?? []);
  }

  get target(): unknown {
    return this.sources[0]?.target;
  }

  listen(listener: (isHigh: boolean) => void): void {
    this.listeners.push(listener);
  }

  hear(isHigh: boolean): void {
    for (const listener of this.listeners) listener(isHigh);
  }
}

class Output implements PortInfo, port.LevelOutput, port.PulseOutput, port.InterruptOutput, port.LinkOutput<unknown> {
  readonly sinks: Input[] = [];
  line?: InterruptLine = undefined;
  target: unknown = undefined;
  level = () => false;
  private isHigh = false;

  constructor(
    readonly device: string,
    readonly name: string,
    readonly spec: port.PortSpec,
    private readonly wiring: Wiring,
    private readonly makeRequest: RequestMaker,
  ) {}

  get isWired(): boolean {
    return this.sinks.length > 0;
  }

  follow(level: () => boolean): void {
    this.level = level;
  }

  update(): void {
    const isHigh = this.level();
    if (isHigh === this.isHigh || this.wiring.isInReset) return;
    this.hold(isHigh);
    this.send(isHigh);
  }

  pulse(): void {
    this.send(true);
  }

  request(name: string, vector: number, onTaken?: () => void): InterruptLine {
    this.line = this.makeRequest(name, vector, onTaken, (isRaised) => this.send(isRaised));
    return this.line;
  }

  offer(target: unknown): void {
    this.target = target;
  }

  /** Sets the level without telling the listeners. */
  hold(isHigh: boolean): void {
    this.isHigh = isHigh;
    for (const sink of this.sinks) sink.isHigh = isHigh;
  }

  private send(isHigh: boolean): void {
    if (!this.wiring.isInReset) for (const sink of this.sinks) sink.hear(isHigh);
  }
}

/** The ports of a board's devices, and the wires between them. */
export class Wiring {
  /** While this holds, wires carry nothing, so no device hears from one that has yet to be reset. */
  isInReset = true;
  private readonly byDevice = new Map<string, (Input | Output)[]>();
  private readonly levels: Output[] = [];

  get ports(): PortInfo[] {
    return [...this.byDevice.values()].flat();
  }

  /** Makes a device's ports, and gives them in the shape of `context.ports`. */
  add(device: string, table: port.PortTable, makeRequest: RequestMaker): Record<string, unknown> {
    const all: (Input | Output)[] = [];
    this.byDevice.set(device, all);
    const make = (name: string, spec: port.PortSpec) => {
      const end = 'input' in spec ? new Input(device, name, spec) : new Output(device, name, spec, this, makeRequest);
      if (end instanceof Output && typeOfPort(spec) === 'level') this.levels.push(end);
      all.push(end);
      return end;
    };
    return Object.fromEntries(
      Object.entries(table).map(([name, spec]) => [
        name,
        spec.count === undefined
          ? make(name, spec)
          : Array.from({ length: spec.count }, (_, n) => make(name + n, spec)),
      ]),
    );
  }

  /** Checks and joins the wires, once every device has its ports. */
  connect(wires: readonly string[]): void {
    for (const wire of wires) this.join(wire);
    const ports = this.ports;
    const positions = new Map(ports.map((end, index) => [end, index]));
    const byPosition = (a: PortInfo, b: PortInfo) => (positions.get(a) ?? 0) - (positions.get(b) ?? 0);
    // The order of the wires must matter no more than that of the devices.
    for (const end of ports) {
      if (end instanceof Input) end.sources.sort(byPosition);
      else if (end instanceof Output) end.sinks.sort(byPosition);
    }
    for (const { device, name, spec, isWired } of ports) {
      if (isWired || !('input' in spec && spec.isRequired)) continue;
      const type = typeOfPort(spec);
      const offers = ports.filter((other) => other instanceof Output && typeOfPort(other.spec) === type);
      const hint = offers.length > 0 ? `, such as ${offers[0].device}.${offers[0].name}` : ', and the board has none';
      throw new DeviceError(device, `${device}.${name} needs a wire from an output of type ${type}${hint}`);
    }
  }

  /** Every level is low while `resetDevices` runs. Those that are high afterwards rise then. */
  reset(resetDevices: () => void): void {
    this.isInReset = true;
    for (const output of this.levels) output.hold(false);
    resetDevices();
    this.isInReset = false;
    for (const output of this.levels) output.update();
  }

  /** The same for some devices alone, while the others carry on. Only the levels to and from them rise. */
  resetSome(devices: readonly string[], resetDevices: () => void): void {
    this.isInReset = true;
    resetDevices();
    this.isInReset = false;
    this.restored();
    const rising = this.levels.flatMap(({ device, sinks }) =>
      sinks.filter((sink) => sink.isHigh && (devices.includes(device) || devices.includes(sink.device))),
    );
    for (const sink of rising) sink.hear(true);
  }

  /** Works the levels out again from the devices' states. */
  restored(): void {
    for (const output of this.levels) output.hold(output.level());
  }

  /** Drives an input as a wire would. */
  force(device: string, name: string, isHigh: boolean): void {
    const input = this.byDevice.get(device)?.find((end) => end.name === name);
    if (input instanceof Input) input.hear(isHigh);
  }

  private join(wire: string): void {
    const ends = endsOf(wire);
    if (!ends) throw new WireError(wire, 'expected DEVICE.OUTPUT -> DEVICE.INPUT');
    const [from, to] = [this.find(wire, ends[0], 'output'), this.find(wire, ends[1], 'input')] as [Output, Input];
    const [given, wanted] = [typeOfPort(from.spec), typeOfPort(to.spec)];
    if (given !== wanted) throw new WireError(wire, `the output is of type ${given}, but the input takes ${wanted}`);
    if (to.sources.includes(from)) throw new WireError(wire, 'it is listed twice');
    const [other] = to.sources;
    if (other && wanted !== 'pulse' && wanted !== 'interrupt')
      throw new WireError(wire, `the input takes one wire, and has one from ${other.device}.${other.name}`);
    if (from.device === to.device && 'input' in to.spec && typeof to.spec.input !== 'string')
      throw new WireError(wire, 'a device cannot be linked to itself');
    from.sinks.push(to);
    to.sources.push(from);
  }

  private find(wire: string, { device, port: name }: WireEnd, direction: 'input' | 'output'): Input | Output {
    const all = this.byDevice.get(device);
    if (!all)
      throw new WireError(wire, `no device is called ${device}; the board has ${[...this.byDevice.keys()].join(', ')}`);
    const candidates = all.filter(({ spec }) => direction in spec);
    const found = candidates.find((end) => end.name === name);
    if (found) return found;
    const known = rowsOf(candidates)
      .map(({ name }) => name)
      .join(', ');
    throw new WireError(wire, `${device} has no ${direction} called ${name}; it has ${known || 'none'}`);
  }
}

/** Names each row of ports once, by its first and last. */
export function rowsOf(ports: readonly PortInfo[]): Omit<PortInfo, 'isWired'>[] {
  const isSameRow = (a: PortInfo, b: PortInfo) => a.spec.count && a.spec === b.spec && a.device === b.device;
  return ports.flatMap((first, index) => {
    if (index > 0 && isSameRow(first, ports[index - 1])) return [];
    const last = ports.findLast((other) => isSameRow(first, other)) ?? first;
    return {
      device: first.device,
      spec: first.spec,
      name: last === first ? first.name : `${first.name} to ${last.name}`,
    };
  });
}
