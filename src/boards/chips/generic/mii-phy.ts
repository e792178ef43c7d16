// An Ethernet transceiver with the standard registers of IEEE 802.3, clause 22. Its partner can do every mode.
import type { Device } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

const CONTROL = { reset: 0x8000, fast: 0x2000, negotiates: 0x1000, off: 0x0c00, restart: 0x0200 } as const;
const STATUS = { abilities: 0x7809, negotiated: 0x20, link: 0x04 } as const;
const MODES = { all: 0x01e1, fast: 0x0180, acknowledge: 0x4000 } as const;
const OPERATION = { write: 0b0101, read: 0b0110 } as const;
/** After the preamble, a frame has this many bits of start, operation and addresses, and this many in all. */
const BITS = { preamble: 32, header: 14, frame: 32 } as const;

const OPTIONS = {
  station: option.withDefault(option.integer('Its address on the management bus', 0, 31), 0),
  id: option.withDefault(option.integer('What its registers 2 and 3 hold'), 0),
  dataPin: option.withDefault(option.text('The pin for management data'), 'MDIO'),
  clockPin: option.withDefault(option.text('The pin for the management clock'), 'MDC'),
  cablePin: option.withDefault(option.text('A pin that is high while the cable is plugged in'), 'CABLE'),
};

const PORTS = {
  slow: { output: 'level', about: 'The link runs at 10 Mbit/s, not 100' },
  down: { output: 'level', about: 'There is no link' },
} as const satisfies PortTable;

const settings = () => ({ control: CONTROL.fast | CONTROL.negotiates, advertised: MODES.all as number });
/** `count` bits of a frame have been shifted into `bits`. `answer` is the register that is being read. */
const betweenFrames = () => ({ ones: 0, count: 0, bits: 0, answer: undefined as number | undefined });

class Phy implements Device {
  state = { ...settings(), ...betweenFrames() };
  readonly registers = [];
  private readonly data: Pin;
  private readonly cable: Pin;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.data = context.pin(options.dataPin, { idle: 1 });
    context.pin(options.clockPin, { onChange: (level) => level === 1 && this.clock() });
    this.cable = context.pin(options.cablePin, { idle: 1, onChange: () => context.ports.down.update() });
    context.ports.down.follow(() => !this.hasLink);
    context.ports.slow.follow(() => {
      const { control, advertised } = this.state;
      return !(control & CONTROL.negotiates ? advertised & MODES.fast : control & CONTROL.fast);
    });
  }

  reset(): void {
    this.state = { ...settings(), ...betweenFrames() };
    this.data.drive(undefined);
  }

  private get hasLink(): boolean {
    return this.cable.level === 1 && !(this.state.control & CONTROL.off);
  }

  private clock(): void {
    const { state } = this;
    const bit = this.data.level;
    if (state.count === 0 && (bit === 1 || state.ones < BITS.preamble)) {
      state.ones = bit === 1 ? Math.min(state.ones + 1, BITS.preamble) : 0;
      return;
    }
    state.bits = (state.bits << 1) | bit;
    state.count++;
    if (state.count === BITS.header && this.isFor(state.bits, OPERATION.read))
      state.answer = this.read(state.bits & 31);
    else if (state.count === BITS.frame) this.endFrame();
    // The second bit of the turnaround is a zero, as bit 16 of the answer is.
    else if (state.answer !== undefined) this.data.drive((state.answer >> (BITS.frame - 1 - state.count)) & 1);
  }

  private isFor(header: number, operation: number): boolean {
    return header >> 5 === ((operation << 5) | this.options.station);
  }

  private endFrame(): void {
    const { bits } = this.state;
    const header = bits >>> (BITS.frame - BITS.header);
    Object.assign(this.state, betweenFrames());
    this.data.drive(undefined);
    if (this.isFor(header, OPERATION.write)) this.write(header & 31, bits & 0xffff);
  }

  private read(register: number): number {
    const { control, advertised } = this.state;
    const { id } = this.options;
    const hasNegotiated = this.hasLink && (control & CONTROL.negotiates) !== 0;
    const status = STATUS.abilities | (this.hasLink ? STATUS.link : 0) | (hasNegotiated ? STATUS.negotiated : 0);
    const partner = hasNegotiated ? MODES.all | MODES.acknowledge : 0;
    return [control, status, id >>> 16, id & 0xffff, advertised, partner, Number(hasNegotiated)][register] ?? 0;
  }

  private write(register: number, word: number): void {
    if (register === 0 && word & CONTROL.reset) Object.assign(this.state, settings());
    else if (register === 0) this.state.control = word & ~CONTROL.restart;
    else if (register === 4) this.state.advertised = word;
    this.context.ports.slow.update();
    this.context.ports.down.update();
  }
}

export const miiPhy = defineBuiltIn({
  summary: 'An Ethernet PHY for 10 and 100 Mbit/s, managed through two pins',
  options: OPTIONS,
  ports: PORTS,
  create: (context, options) => new Phy(context, options),
});
