import type { Device, IoRegister } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

const OPTIONS = {
  directionAddress: option.optional(option.integer('Where DDR is; without it the port is only an input')),
  pullUpAddress: option.optional(option.integer('Where PCR is')),
  width: option.withDefault(option.integer('How many pins it has', 1, 8), 8),
  idleHigh: option.withDefault(option.integer('A bit for each pin that the board pulls up', 0, 0xff), 0),
};

/** Port P1 has the pins P10 to P17, and the registers P1DR, P1DDR and P1PCR. */
class Port implements Device {
  state = { data: 0, direction: 0, pullUps: 0 };
  readonly registers: IoRegister[];
  private readonly pins: Pin[];

  constructor(context: Services, { directionAddress, pullUpAddress, width, idleHigh }: OptionValues<typeof OPTIONS>) {
    const name = context.name.toUpperCase();
    this.pins = Array.from({ length: width }, (_, bit) =>
      context.pin(name + bit, { yields: true, idle: (idleHigh >> bit) & 1 ? 1 : 0 }),
    );
    const write = (key: keyof Port['state']) => (value: number) => {
      const changed = this.state[key] ^ value;
      this.state[key] = value;
      this.drive(changed);
    };
    this.registers = [{ name: `${name}DR`, offset: 0, peek: () => this.read(), write: write('data') }];
    // DDR cannot be read, which is why BSET on it sets every bit.
    if (directionAddress !== undefined)
      this.registers.push({
        name: `${name}DDR`,
        offset: directionAddress - context.address,
        peek: () => this.state.direction,
        read: () => 0xff,
        write: write('direction'),
      });
    if (pullUpAddress !== undefined)
      this.registers.push({
        name: `${name}PCR`,
        offset: pullUpAddress - context.address,
        peek: () => this.state.pullUps,
        write: write('pullUps'),
      });
  }

  reset(): void {
    this.state = { data: 0, direction: 0, pullUps: 0 };
    this.drive(0xff);
  }

  private read(): number {
    const { data, direction } = this.state;
    let levels = 0;
    for (let bit = 0; bit < this.pins.length; bit++) levels |= this.pins[bit].level << bit;
    return ((data & direction) | (levels & ~direction) | (0xff << this.pins.length)) & 0xff;
  }

  private drive(changed: number): void {
    const { data, direction, pullUps } = this.state;
    for (let bit = 0; bit < this.pins.length; bit++) {
      if (!((changed >> bit) & 1)) continue;
      this.pins[bit].pullUp(((pullUps >> bit) & 1) === 1);
      this.pins[bit].drive((direction >> bit) & 1 ? (data >> bit) & 1 : undefined);
    }
  }
}

export const port = defineBuiltIn({
  summary: 'A port of an H8. Its address is that of DR, and its pins are named after it',
  options: OPTIONS,
  create: (context, options) => new Port(context, options),
});
