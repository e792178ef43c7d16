import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { AnalogueInput } from '../../io/pins.ts';
import { clearSeen, forceClear, noteRead } from './flags.ts';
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
  twelveChannels: option.withDefault(option.boolean("The H8/539's kind, with a result for each of AN0 to AN11"), false),
  controlOffset: option.optional(option.integer('Where ADCR is, if it does not follow ADCSR', 0, 255)),
};

function initialState(resultCount = 4) {
  /** `stale` counts the conversions that a scan still needs before its results stop changing. */
  const registers = {
    control: 0,
    adcr: 0,
    flags: 0,
    seen: 0,
    results: new Array<number>(resultCount).fill(0),
    firstEnd: 0,
    stale: 0,
    latch: 0,
  };
  /** With twelve channels, `select` has ADM and CH, and `control` has the rest as the other kind lays it out. */
  const select = 0;
  /** `held` has the inputs that changed during the conversion that ends at `heldUntil`, as they were at its start. */
  return { ...registers, select, held: {} as Record<number, number>, heldUntil: 0 };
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
    this.inputs = Array.from({ length: options.twelveChannels ? 12 : 8 }, (_, n) =>
      context.analogue(`AN${n}`, (previous) => this.hold(n, previous)),
    );
    this.converted = context.event('converted', () => this.convert());
    this.request = context.interrupt('ADI', options.vector);
    const trigger = (level: number) =>
      level === 0 && this.state.adcr & TRGE && this.setControl(this.state.control | ADCSR.ADST);
    if (options.triggerPin) context.pin(options.triggerPin, { idle: 1, onChange: trigger });
    context.transfers.onServed(this.request, () => {
      forceClear(this.state, ADCSR.ADF);
      this.update();
    });
    const { twelveChannels: isWide } = options;
    const names = [...(isWide ? '0123456789AB' : 'ABCD')];
    const status = () =>
      this.state.flags | (isWide ? (this.state.control & ADCSR.ADIE) | this.state.select : this.state.control);
    this.registers = [
      ...names.map((letter, n) =>
        latchedWord(this, { name: `ADDR${letter}`, offset: 2 * n, peek: () => this.state.results[n] << 6 }),
      ),
      {
        name: 'ADCSR',
        offset: 2 * names.length,
        bits: `ADF ADIE ${isWide ? 'ADM1 ADM0 CH3' : 'ADST SCAN CKS'} CH2 CH1 CH0`,
        peek: status,
        read: () => {
          noteRead(this.state);
          return status();
        },
        steadyUntil: () => Infinity,
        write: (value) => this.writeStatus(value),
      },
      {
        name: 'ADCR',
        offset: options.controlOffset ?? 2 * names.length + 1,
        bits: `TRGE ${isWide ? 'CKS ADST' : '- -'} - - - - -`,
        peek: () => this.state.adcr | (isWide ? (this.speed << 6) | (this.state.control & ADCSR.ADST) | 0x1f : 0x7f),
        write: (value) => this.writeControl(value),
      },
    ];
  }

  reset(): void {
    this.state = initialState(this.options.twelveChannels ? 12 : 4);
  }

  private writeStatus(value: number): void {
    const { state } = this;
    clearSeen(state, ~value);
    if (this.options.twelveChannels) {
      state.select = value & 0x3f;
      const kept = state.control & (ADCSR.ADST | ADCSR.CKS);
      this.setControl(kept | (value & ADCSR.ADIE) | (value & 0x30 ? ADCSR.SCAN : 0));
    } else this.setControl(value & ~ADCSR.ADF);
  }

  private writeControl(value: number): void {
    const { state, options } = this;
    state.adcr = value & TRGE;
    if (value & TRGE && !options.triggerPin) this.context.unmodelled('the external trigger');
    const kept = state.control & ~(ADCSR.ADST | ADCSR.CKS);
    if (options.twelveChannels) this.setControl(kept | (value & ADCSR.ADST) | (value & 0x40 ? ADCSR.CKS : 0));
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
    const { firstEnd } = this.state;
    return this.context.now < firstEnd
      ? firstEnd
      : firstEnd + (this.position + 1) * this.options.scanCycles[this.speed];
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
    this.state.stale = 1 + this.state.results.length;
    this.update();
  }

  private convert(): void {
    const { state } = this;
    const { control } = state;
    const last = this.options.twelveChannels ? state.select & 15 : control & 7;
    // A scan takes the same channels from each of its groups of four.
    const perGroup = (last & 3) + 1;
    const groups = Math.max(state.select >> 4, 1);
    const step = control & ADCSR.SCAN ? Math.max(this.position, 0) % (perGroup * groups) : perGroup - 1;
    const group = groups > 1 ? Math.floor(step / perGroup) : Math.min(last >> 2, 2);
    const channel = 4 * group + (step % perGroup);
    const held = state.heldUntil === this.context.now ? state.held[channel] : undefined;
    const steps = Math.round(((held ?? this.inputs[channel].volts) / this.options.reference) * STEPS);
    state.results[channel % state.results.length] = Math.min(Math.max(steps, 0), STEPS - 1) | 0;
    state.stale = Math.max(state.stale - 1, 0);
    if (step === perGroup * groups - 1) state.flags |= ADCSR.ADF;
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
