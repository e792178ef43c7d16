import type { Part } from '../../engine/machine.ts';

export interface PinOptions {
  /** The level while nothing drives the pin. It is 0 unless some device asks for 1. */
  idle?: 0 | 1;
  /** Gives way to any other device that drives the pin, as a port does to a timer's output. */
  yields?: boolean;
  onChange?(level: number): void;
}

/** One device's hold on a pin. */
export interface Pin {
  /** What the chip drives; failing that, what the world drives; failing that, the idle level. */
  readonly level: number;
  /** `undefined` lets go of the pin. */
  drive(level: number | undefined): void;
  /** A pull-up gives way to whatever drives the pin. */
  pullUp(isOn: boolean): void;
}

export interface AnalogueInput {
  readonly volts: number;
}

interface Net {
  name: string;
  index: number;
  idle: number;
  /** Indexes into `state.drives`, strongest first. The world's and the pull-up are the last two. */
  drivers: number[];
  listeners: ((level: number) => void)[];
}

export const RELEASED = -1;

function levelOf({ drivers, idle }: Net, drives: readonly number[]): number {
  for (const driver of drivers) if (drives[driver] !== RELEASED) return drives[driver];
  return idle;
}

/** Puts P2 before P10. */
const byName = (a: string, b: string) => {
  const [first, second] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(8, '0')));
  return first < second ? -1 : 1;
};

class Hold implements Pin {
  constructor(
    private readonly pins: Pins,
    private readonly net: Net,
    private readonly driver: number,
  ) {}

  get level(): number {
    return this.pins.state.levels[this.net.index];
  }

  drive(level: number | undefined): void {
    this.pins.drive(this.net, this.driver, level ?? RELEASED);
  }

  pullUp(isOn: boolean): void {
    this.pins.drive(this.net, this.net.drivers[this.net.drivers.length - 1], isOn ? 1 : RELEASED);
  }
}

class Channel implements AnalogueInput {
  constructor(
    private readonly pins: Pins,
    private readonly index: number,
  ) {}

  get volts(): number {
    return this.pins.state.volts[this.index];
  }
}

/** The digital and analogue pins of a board. */
export class Pins implements Part {
  state = { drives: [] as number[], levels: [] as number[], volts: [] as number[] };
  private readonly nets = new Map<string, Net>();
  private readonly channels = new Map<string, { index: number; listeners: ((previousVolts: number) => void)[] }>();

  constructor(private readonly announce: (name: string, level: number) => void) {}

  get names(): string[] {
    return [...this.nets.keys()].sort(byName);
  }

  get analogueNames(): string[] {
    return [...this.channels.keys()];
  }

  level(name: string): number | undefined {
    const net = this.nets.get(name);
    return net && this.state.levels[net.index];
  }

  volts(name: string): number | undefined {
    const channel = this.channels.get(name);
    return channel && this.state.volts[channel.index];
  }

  /** The `levels` of a state that has these `drives`. */
  levelsUnder(drives: readonly number[]): number[] {
    return [...this.nets.values()].map((net) => levelOf(net, drives));
  }

  connect(name: string, { idle = 0, yields, onChange }: PinOptions = {}): Pin {
    const newDriver = () => this.state.drives.push(RELEASED) - 1;
    const net = this.nets.get(name) ?? {
      name,
      index: this.nets.size,
      idle,
      drivers: [newDriver(), newDriver()],
      listeners: [],
    };
    this.nets.set(name, net);
    net.idle |= idle;
    this.state.levels[net.index] = net.idle;
    const driver = newDriver();
    net.drivers.splice(yields ? -2 : 0, 0, driver);
    if (onChange) net.listeners.push(onChange);
    return new Hold(this, net, driver);
  }

  connectAnalogue(name: string, onChange?: (previousVolts: number) => void): AnalogueInput {
    const channel = this.channels.get(name) ?? { index: this.state.volts.push(0) - 1, listeners: [] };
    this.channels.set(name, channel);
    if (onChange) channel.listeners.push(onChange);
    return new Channel(this, channel.index);
  }

  driveFromOutside(name: string, level: number): void {
    const net = this.nets.get(name);
    if (net) this.drive(net, net.drivers[net.drivers.length - 2], level);
  }

  setVolts(name: string, volts: number): void {
    const channel = this.channels.get(name);
    if (!channel) return;
    const previous = this.state.volts[channel.index];
    this.state.volts[channel.index] = volts;
    for (const listener of channel.listeners) listener(previous);
  }

  drive(net: Net, driver: number, value: number): void {
    const { drives, levels } = this.state;
    if (drives[driver] === value) return;
    drives[driver] = value;
    const level = levelOf(net, drives);
    if (level === levels[net.index]) return;
    levels[net.index] = level;
    this.announce(net.name, level);
    for (const listener of net.listeners) listener(level);
  }
}
