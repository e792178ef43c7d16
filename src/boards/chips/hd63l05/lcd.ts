import type { IoName } from '../../../cpus/m6805/io-table.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { type DisplayView, displayView } from '../../io/display.ts';
import { ioTable } from './control-register.ts';
import {
  DEFAULT_GLASS,
  DEFAULT_WIRING,
  type Element,
  parseGlass,
  parseWiring,
  REGISTER_BITS,
  SEGMENT_PINS,
} from './lcd-wiring.ts';
import { CLOCKED_PORTS, type SystemControl } from './system.ts';

/** A change shows this much later, so that the writes of one update show together. */
const RESPONSE_SECONDS = 1 / 64;

const OPTIONS = {
  wiring: option.withDefault(
    option.list(option.line('For each of LCD1-LCD8, the SEG/COM that its bits drive, from bit 0'), 8, 8),
    DEFAULT_WIRING,
  ),
  glass: option.withDefault(
    option.list(option.line("From the left: a digit's SEG/COM for a to g, or a symbol and its SEG/COM"), 1, 64),
    DEFAULT_GLASS,
  ),
};

class LcdDriver implements Device {
  /** `driven` is what `elements` gave when the display last changed. */
  state = { data: REGISTER_BITS.map(() => 0), driven: Array<number>(SEGMENT_PINS).fill(0) };
  readonly registers: IoRegister[];
  private readonly table;
  private readonly wiring;
  private readonly glass;
  private readonly pins;
  private readonly strobe;
  private readonly strobeEnd;
  private readonly response;
  private system!: SystemControl;

  constructor(
    private readonly context: Services<Ports<typeof CLOCKED_PORTS>>,
    options: OptionValues<typeof OPTIONS>,
  ) {
    this.table = ioTable(context);
    this.wiring = parseWiring(options.wiring);
    this.glass = parseGlass(options.glass);
    this.pins = Array.from({ length: SEGMENT_PINS }, (_, pin) => context.pin(`SEG${pin + 1}`));
    this.strobe = context.pin('WRITE');
    this.strobeEnd = context.event('strobe end', () => this.strobe.drive(0));
    this.response = context.event('response', () => this.show());
    this.registers = REGISTER_BITS.map((bits, index) => {
      const name = `LCD${index + 1}` as IoName;
      const unused = (0xff << bits) & 0xff;
      const write = (byte: number) => this.write(index, byte & ~unused);
      return { name, offset: this.table[name], peek: () => this.state.data[index] | unused, write };
    });
  }

  reset(): void {
    this.system = this.context.ports.system.target;
    this.system.listeners.add(this.modeChanged);
    this.state.data.fill(0);
    this.strobe.drive(0);
    this.modeChanged();
  }

  view(): DisplayView {
    const driven = this.visibleElements();
    const level = (element?: Element) => (element ? (driven[element.pin] >> element.common) & 1 : 0);
    return displayView(
      this.glass.map((cell) =>
        'symbol' in cell
          ? { kind: 'mark', symbol: cell.symbol, isLit: level(cell.element) === 1 }
          : { kind: 'digit', segments: cell.segments.reduce((all, element, bit) => all | (level(element) << bit), 0) },
      ),
    );
  }

  private get isPort(): boolean {
    return this.system.state.control.DUTY === 0;
  }

  private write(index: number, bits: number): void {
    const hasChanged = bits !== this.state.data[index];
    this.state.data[index] = bits;
    if (!this.isPort) {
      if (hasChanged) this.showSoon();
      return;
    }
    this.drivePins();
    if (index !== 0 || !this.system.state.control.EXT) return;
    this.strobe.drive(1);
    this.strobeEnd.set(this.context.now + 1);
  }

  private readonly modeChanged = (): void => {
    this.drivePins();
    if (this.differsFromShown(this.visibleElements())) this.showSoon();
  };

  /** As a port, each pin carries its COM1 bit. */
  private drivePins(): void {
    const levels = this.isPort ? this.elements(0b001) : undefined;
    for (const [index, pin] of this.pins.entries()) pin.drive(levels?.[index]);
  }

  /** For each segment pin, a bit for each of `commons` that it is driven against. */
  private elements(commons: number): number[] {
    const driven = Array<number>(SEGMENT_PINS).fill(0);
    const { data } = this.state;
    for (const { register, bit, pin, common } of this.wiring)
      driven[pin] |= (((data[register] >> bit) & 1) << common) & commons;
    return driven;
  }

  private visibleElements(): number[] {
    const { control, isInStandby } = this.system.state;
    if (isInStandby || this.isPort) return this.elements(0);
    return this.elements(control.DUTY === this.table.DUTYSTATIC ? 0b001 : 0b111);
  }

  private differsFromShown(driven: number[]): boolean {
    return driven.some((commons, pin) => commons !== this.state.driven[pin]);
  }

  private showSoon(): void {
    const { now, clockHz } = this.context;
    if (this.response.at === Infinity) this.response.set(now + Math.ceil(clockHz * RESPONSE_SECONDS));
  }

  private show(): void {
    const driven = this.visibleElements();
    if (!this.differsFromShown(driven)) return;
    this.state.driven = driven;
    this.context.emit(this.view());
  }
}

export const lcd = defineBuiltIn({
  summary: "The HD63L05's LCD driver, and the display that is wired to it",
  options: OPTIONS,
  ports: CLOCKED_PORTS,
  create: (context, options) => new LcdDriver(context, options),
});
