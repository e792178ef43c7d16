import type { ClockEvent, Device } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { DisplayView } from '../../io/display.ts';
import type { Pin } from '../../io/pins.ts';
import { glassView } from './glass.ts';

const WRITE_ADDRESS = 0x7c;
const COMMAND = { continues: 0x80, kind: 0x60, pointer: 0x00, mode: 0x40, enable: 0x08 };
/** The memory has four bits for each of its segment outputs. */
const OUTPUTS = 24;
/** Firmware may send a byte at a time, so a picture is shown once it rests this long, or has waited the longest time. */
const SECONDS = { rest: 0.04, longest: 0.2 };

const OPTIONS = { clockPin: option.text('SCL'), dataPin: option.text('SDA') };

function initialState() {
  return {
    expects: 'nothing' as 'nothing' | 'address' | 'command' | 'data',
    /** Rising edges of the clock in this byte. The ninth is the acknowledgement. */
    bits: 0,
    byte: 0,
    pointer: 0,
    isOn: false,
    nibbles: new Array<number>(OUTPUTS).fill(0),
    changedAt: 0,
    shown: '',
  };
}

/** A PCF8566 on an I2C bus, with the RCX's glass. */
class Lcd implements Device {
  state = initialState();
  readonly registers = [];
  private readonly data: Pin;
  private readonly settled: ClockEvent;

  constructor(
    private readonly context: Services,
    { clockPin, dataPin }: OptionValues<typeof OPTIONS>,
  ) {
    const clock = context.pin(clockPin, { idle: 1, onChange: (level) => this.clockEdge(level) });
    this.data = context.pin(dataPin, { idle: 1, onChange: (level) => clock.level && this.startOrStop(level) });
    this.settled = context.event('settled', () => this.show());
  }

  /** The controller has no reset pin. */
  reset(isPowerUp: boolean): void {
    if (isPowerUp) this.state = initialState();
    this.state.expects = 'nothing';
    this.data.drive(undefined);
    this.changed();
  }

  view(): DisplayView {
    const { nibbles, isOn } = this.state;
    const byteAt = (_: unknown, index: number) => (isOn ? (nibbles[2 * index] << 4) | nibbles[2 * index + 1] : 0);
    return glassView(Array.from({ length: OUTPUTS / 2 }, byteAt));
  }

  private startOrStop(level: number): void {
    this.state.expects = level ? 'nothing' : 'address';
    this.state.bits = 0;
  }

  private clockEdge(level: number): void {
    const { state, data } = this;
    if (state.expects === 'nothing') return;
    if (level) {
      if (state.bits++ < 8) state.byte = ((state.byte << 1) | data.level) & 0xff;
    } else if (state.bits === 8) {
      if (this.take(state.byte)) data.drive(0);
    } else if (state.bits > 8) {
      state.bits = 0;
      data.drive(undefined);
    }
  }

  /** Says whether it acknowledges the byte. */
  private take(byte: number): boolean {
    const { state } = this;
    if (state.expects === 'address') {
      state.expects = byte === WRITE_ADDRESS ? 'command' : 'nothing';
      return byte === WRITE_ADDRESS;
    }
    if (state.expects === 'data') {
      for (const nibble of [byte >> 4, byte & 0xf]) {
        state.nibbles[state.pointer] = nibble;
        state.pointer = (state.pointer + 1) % OUTPUTS;
      }
    } else {
      if ((byte & COMMAND.kind) === COMMAND.pointer) state.pointer = (byte & 0x1f) % OUTPUTS;
      if ((byte & COMMAND.kind) === COMMAND.mode) state.isOn = (byte & COMMAND.enable) !== 0;
      if (!(byte & COMMAND.continues)) state.expects = 'data';
    }
    this.changed();
    return true;
  }

  private changed(): void {
    const { now, clockHz } = this.context;
    if (this.settled.at === Infinity) this.state.changedAt = now;
    const due = Math.min(now + SECONDS.rest * clockHz, this.state.changedAt + SECONDS.longest * clockHz);
    this.settled.set(Math.ceil(due));
  }

  private show(): void {
    const { state } = this;
    const picture = state.isOn && state.nibbles.some(Boolean) ? state.nibbles.join() : '';
    if (picture === state.shown) return;
    state.shown = picture;
    this.context.emit(this.view());
  }
}

export const lcd = defineBuiltIn({
  summary: "The RCX's display, with its I2C controller",
  options: OPTIONS,
  create: (context, options) => new Lcd(context, options),
});
