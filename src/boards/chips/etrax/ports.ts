import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { SETTINGS } from './links.ts';
import { merged } from './rates.ts';

const VECTOR = 0x2b;
/** With `enable`, these bits of R_PORT_PB_SET take over PB0 and PB1. */
const I2C = { releasesData: 24, clock: 25, data: 26, enable: 27 } as const;
/** The bits of port G that bits 24 to 27 of R_GEN_CONFIG turn round. The others have a pin for each direction. */
const G_GROUPS = [0x00000001, 0x0000ff00, 0x00ff0000, 0x01000000];
const G_TWO_WAY = G_GROUPS.reduce((all, group) => all | group);

const PORTS = {
  settings: { input: SETTINGS, about: "R_GEN_CONFIG, which has port G's directions" },
  pa: { output: 'interrupt', count: 8, about: 'The pin of port A is high' },
} as const satisfies PortTable;

const bitOf = (word: number, bit: number) => (word >>> bit) & 1;
const levelsOf = (pins: readonly Pin[]) => pins.reduce((word, { level }, bit) => word | (level << bit), 0);

function drive(pins: readonly Pin[], data: number, outputs: number): void {
  for (const [bit, pin] of pins.entries()) pin.drive(bitOf(outputs, bit) ? bitOf(data, bit) : undefined);
}

class GeneralPorts implements Device {
  state = { a: 0, b: 0, g: 0 };
  readonly registers = [
    this.register('R_PORT_G_DATA', 0x28, 'g'),
    this.register('R_PORT_PA_READ', 0x30, 'a'),
    this.register('R_PORT_PB_READ', 0x38, 'b'),
  ];
  private readonly inputs: Record<'a' | 'b' | 'g', Pin[]>;
  private readonly outputsOfG: Pin[];
  private readonly lines: InterruptLine[];
  private isListening = false;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    pullUps: { a: number; b: number },
  ) {
    const row = (count: number, pin: (bit: number) => Pin) => Array.from({ length: count }, (_, bit) => pin(bit));
    const idle = (mask: number, bit: number) => (bitOf(mask, bit) ? 1 : 0);
    this.lines = context.ports.pa.map((port, bit) => port.request(`pa${bit}`, VECTOR));
    this.inputs = {
      a: row(8, (bit) =>
        context.pin(`PA${bit}`, { idle: idle(pullUps.a, bit), onChange: (level) => this.lines[bit].set(level === 1) }),
      ),
      b: row(8, (bit) => context.pin(`PB${bit}`, { idle: idle(pullUps.b, bit) })),
      g: row(32, (bit) => context.pin(bitOf(G_TWO_WAY, bit) ? `G${bit}` : `IG${bit}`)),
    };
    this.outputsOfG = row(32, (bit) => (bitOf(G_TWO_WAY, bit) ? this.inputs.g[bit] : context.pin(`OG${bit}`)));
  }

  reset(): void {
    if (!this.isListening) this.context.ports.settings.target?.listen(() => this.update('g'));
    this.isListening = true;
    this.state = { a: 0, b: 0, g: 0 };
    for (const port of ['a', 'b', 'g'] as const) this.update(port);
    for (const [bit, line] of this.lines.entries()) line.set(this.inputs.a[bit].level === 1);
  }

  /** A read gives the pins. Writes set the data, and for A and B the directions in the second byte. */
  private register(name: string, offset: number, port: 'a' | 'b' | 'g'): IoRegister {
    const write = (bits: number, written: number) => {
      this.state[port] = merged(this.state[port], bits, written);
      this.update(port);
    };
    return { name, offset, size: 4, peek: () => levelsOf(this.inputs[port]), write };
  }

  private update(port: 'a' | 'b' | 'g'): void {
    const word = this.state[port];
    if (port === 'g') {
      const config = this.context.ports.settings.target?.word('R_GEN_CONFIG') ?? 0;
      const outputs = G_GROUPS.reduce((all, group, at) => (bitOf(config, 24 + at) ? all | group : all), ~G_TWO_WAY);
      drive(this.outputsOfG, word, outputs);
    } else if (port === 'b' && bitOf(word, I2C.enable)) {
      const data = (word & ~3) | (bitOf(word, I2C.clock) << 1) | bitOf(word, I2C.data);
      drive(this.inputs.b, data, ((word >> 8) | 3) ^ bitOf(word, I2C.releasesData));
    } else drive(this.inputs[port], word, word >> 8);
  }
}

export const ports = defineBuiltIn({
  summary: 'The general ports A, B and G of the ETRAX 100LX',
  options: {
    pullUpsA: option.withDefault(
      option.integer('The pins of port A that are high while nothing drives them', 0, 255),
      0,
    ),
    pullUpsB: option.withDefault(option.integer('The same for port B', 0, 255), 0),
  },
  ports: PORTS,
  create: (context, { pullUpsA, pullUpsB }) => new GeneralPorts(context, { a: pullUpsA, b: pullUpsB }),
});
