import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { AnalogueInput } from '../../io/pins.ts';
import { clearSeen, noteRead } from './flags.ts';
import { dividers, vector } from './options.ts';
import { latchedWord } from './word-latch.ts';

const ADCSR = { ADF: 0x80, ADIE: 0x40, ADST: 0x20, SCAN: 0x10, CKS: 0x08 };
const TRGE = 0x80;
const STEPS = 1024;

const OPTIONS = {
  vector: vector('ADI'),
  cycles: dividers('The time of a first conversion, with CKS 0 and 1', 2),
  scanCycles: dividers('The time of each later conversion of a scan, with CKS 0 and 1', 2),
  reference: option.withDefault(option.number('Full scale, in volts', 0.001, 1000), 5),
  triggerPin: option.optional(option.text('ADTRG, whose falling edge starts a conversion')),
};

function initialState() {
  /** `stale` counts the conversions that a scan still needs before its results stop changing. */
  const registers = { control: 0, adcr: 0, flags: 0, seen: 0, results: [0, 0, 0, 0], firstEnd: 0, stale: 0, latch: 0 };
  /** `held` has the inputs that changed during the conversion that ends at `heldUntil`, as they were at its start. */
  return { ...registers, held: {} as Record<number, number>, heldUntil: 0 };
}

class Adc implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly inputs: AnalogueInput[];
  private readonly converted: ClockEvent;
  private readonly request: InterruptLine;

  constructor(
    private readonly context: Services,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.inputs = Array.from({ length: 8 }, (_, n) => context.analogue(`AN${n}`, (previous) => this.hold(n, previous)));
    this.converted = context.event('converted', () => this.convert());
    this.request = context.interrupt('ADI', options.vector);
    const trigger = (level: number) =>
      level === 0 && this.state.adcr & TRGE && this.setControl(this.state.control | ADCSR.ADST);
    if (options.triggerPin) context.pin(options.triggerPin, { idle: 1, onChange: trigger });
    const status = () => this.state.control | this.state.flags;
    this.registers = [
      ...[...'ABCD'].map((letter, n) =>
        latchedWord(this, { name: `ADDR${letter}`, offset: 2 * n, peek: () => this.state.results[n] << 6 }),
      ),
      {
        name: 'ADCSR',
        offset: 8,
        bits: 'ADF ADIE ADST SCAN CKS CH2 CH1 CH0',
        peek: status,
        read: () => {
          noteRead(this.state);
          return status();
        },
        steadyUntil: () => Infinity,
        write: (value) => {
          clearSeen(this.state, ~value);
          this.setControl(value & ~ADCSR.ADF);
        },
      },
      {
        name: 'ADCR',
        offset: 9,
        bits: 'TRGE - - - - - - -',
        peek: () => this.state.adcr | 0x7f,
        write: (value) => {
          this.state.adcr = value & TRGE;
          if (value & TRGE && !options.triggerPin) context.unmodelled('the external trigger');
        },
      },
    ];
  }

  reset(): void {
    this.state = initialState();
  }

  private get speed(): number {
    return this.state.control & ADCSR.CKS ? 1 : 0;
  }

  /** How many conversions have ended since the first one did. */
  private get position(): number {
    return Math.floor((this.context.now - this.state.firstEnd) / this.options.scanCycles[this.speed]);
  }

  private setControl(value: number): void {
    const { state } = this;
    const starts = value & ~state.control & ADCSR.ADST;
    state.control = value;
    if (starts) state.firstEnd = this.context.now + this.options.cycles[this.speed];
    this.inputChanged();
  }

  private get nextEnd(): number {
    return this.state.firstEnd + Math.max(this.position + 1, 0) * this.options.scanCycles[this.speed];
  }

  /** A conversion samples its input as it starts. */
  private hold(channel: number, previousVolts: number): void {
    const { state, nextEnd, options } = this;
    const length = (nextEnd === state.firstEnd ? options.cycles : options.scanCycles)[this.speed];
    if (state.control & ADCSR.ADST && this.context.now > nextEnd - length) {
      if (state.heldUntil !== nextEnd) Object.assign(state, { held: {}, heldUntil: nextEnd });
      state.held[channel] ??= previousVolts;
    }
    this.inputChanged();
  }

  private inputChanged(): void {
    // The conversion that is under way, and then a whole scan.
    this.state.stale = 5;
    this.update();
  }

  private convert(): void {
    const { state } = this;
    const { control } = state;
    const last = control & 7;
    const channel = control & ADCSR.SCAN ? (last & 4) + (Math.max(this.position, 0) % ((last & 3) + 1)) : last;
    const held = state.heldUntil === this.context.now ? state.held[channel] : undefined;
    const steps = Math.round(((held ?? this.inputs[channel].volts) / this.options.reference) * STEPS);
    state.results[channel & 3] = Math.min(Math.max(steps, 0), STEPS - 1) | 0;
    state.stale = Math.max(state.stale - 1, 0);
    if (channel === last) state.flags |= ADCSR.ADF;
    if (!(control & ADCSR.SCAN)) state.control &= ~ADCSR.ADST;
    this.update();
  }

  private update(): void {
    const { control, flags, stale } = this.state;
    this.request.set(flags !== 0 && (control & ADCSR.ADIE) !== 0);
    const matters = control & ADCSR.ADST && (stale > 0 || flags === 0);
    this.converted.set(matters ? this.nextEnd : Infinity);
  }
}

export const adc = defineBuiltIn({
  summary: 'The 10-bit A/D converter of an H8, with inputs AN0 to AN7',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Adc(context, options),
});
