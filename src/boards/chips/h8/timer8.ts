import type { Device, IoRegister } from '../../core/device.ts';
import { type InterruptLine, setLines } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { LinkType, Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { Counter, type CounterState, isEdge, MATCH_A, MATCH_B, OVERFLOW, outputAfter } from './counter.ts';
import { gather, spread } from './flags.ts';
import { dividers, suffix, vector } from './options.ts';

/** Where match A, match B and overflow have their bits in TCR and TCSR. */
const EVENT_BITS = [6, 7, 5];
const CLEAR_SOURCES = [0, MATCH_A, MATCH_B, 0];
const CLEAR_BY_PIN = 3;
const CLOCK_FROM_PARTNER = 4;

const OPTIONS = {
  vectors: option.list(vector('Match A, match B and overflow'), 3, 3),
  dividers: dividers('Cycles in a tick, for clocks 1 to 3', 3),
  otherDividers: option.optional(dividers('The same while its input otherDividers is high', 3)),
  stride: option.withDefault(option.integer('The distance between its registers', 1, 2), 1),
  outputPin: option.optional(option.text('TMO')),
  clockPin: option.optional(option.text('TMCI')),
  resetPin: option.optional(option.text('TMRI')),
  statusBit4: option.withDefault(option.choice('Bit 4 of TCSR', ['reserved', 'trigger', 'capture']), 'reserved'),
  suffix,
};

const TIMER: LinkType<Timer8> = { name: 'h8-timer8' };

const PORTS = {
  otherDividers: { input: 'level', about: 'Makes it count by its option otherDividers' },
  lowHalf: { input: TIMER, about: 'The timer that it joins for 16 bits, and that can count its A matches' },
  counter: { output: TIMER, about: 'Offers it as the low half of another timer' },
} as const satisfies PortTable;

class Timer8 implements Device {
  state = { tcr: 0, tcsr: 0, level: 0, usesOtherDividers: false };
  readonly registers: IoRegister[];
  private readonly counter: Counter;
  private readonly lines: InterruptLine[];
  private readonly output?: Pin;
  private high?: Timer8;
  private low?: Timer8;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    const { suffix, stride, vectors, outputPin, clockPin, resetPin } = options;
    const counter = new Counter(context, context.name, 0xff, this);
    this.counter = counter;
    context.ports.counter.offer(this);
    context.ports.otherDividers.listen((isHigh) => this.reconfigure(() => (this.state.usesOtherDividers = isHigh)));
    this.lines = ['CMIA', 'CMIB', 'TOVI'].map((name, index) => context.interrupt(name + suffix, vectors[index]));
    counter.clearOnTransfer(this.lines);
    if (outputPin) this.output = context.pin(outputPin);
    if (clockPin)
      context.pin(clockPin, { onChange: (level) => this.clock > 4 && isEdge(this.clock - 4, level) && this.tick() });
    if (resetPin)
      context.pin(resetPin, {
        onChange: (level) => level && this.clearSource === CLEAR_BY_PIN && this.write('count', 0),
      });
    const status = () =>
      spread(counter.flags, EVENT_BITS) | this.state.tcsr | (options.statusBit4 === 'reserved' ? 0x10 : 0);
    const own = (value: number) => (this.isHighHalf ? value >> 8 : value);
    const registers: Omit<IoRegister, 'offset'>[] = [
      {
        name: 'TCR',
        bits: 'CMIEB CMIEA OVIE CCLR1 CCLR0 CKS2 CKS1 CKS0',
        peek: () => this.state.tcr,
        write: (value) => this.writeControl(value),
      },
      {
        name: 'TCSR',
        bits: 'CMFB CMFA OVF - OS3 OS2 OS1 OS0',
        peek: status,
        read: () => {
          counter.readFlags();
          return status();
        },
        steadyUntil: () => counter.nextFlag,
        write: (value) => this.writeStatus(value),
      },
      { name: 'TCORA', peek: () => own(counter.state.a), write: (value) => this.write('a', value) },
      { name: 'TCORB', peek: () => own(counter.state.b), write: (value) => this.write('b', value) },
      {
        name: 'TCNT',
        peek: () => own(counter.count),
        steadyUntil: () => counter.nextTick,
        write: (value) => this.write('count', value),
      },
    ];
    this.registers = registers.map((register, index) => ({
      ...register,
      name: `T8${register.name}${suffix}`,
      offset: index * stride,
    }));
  }

  reset(): void {
    this.low = this.context.ports.lowHalf.target;
    if (this.low) this.low.high = this;
    this.state = { tcr: 0, tcsr: 0, level: 0, usesOtherDividers: false };
    this.counter.reset();
    this.output?.drive(undefined);
  }

  happened(events: number): void {
    const { state, low } = this;
    const action = Math.max(events & MATCH_A ? state.tcsr & 3 : 0, events & MATCH_B ? (state.tcsr >> 2) & 3 : 0);
    state.level = outputAfter(state.level, action);
    if (this.isHighHalf && events & this.counter.state.clearOn) low?.counter.change((half) => (half.count = 0));
    if (!this.isHighHalf && events & MATCH_A && low?.clock === CLOCK_FROM_PARTNER) low.counter.tick();
  }

  refresh(): number {
    const { tcr, tcsr, level } = this.state;
    const { flags, clearOn } = this.counter.state;
    const enabled = gather(tcr, EVENT_BITS);
    setLines(this.lines, flags & enabled);
    this.output?.drive(tcsr & 0x0f ? level : undefined);
    const forOutput = this.output ? (tcsr & 0x03 ? MATCH_A : 0) | (tcsr & 0x0c ? MATCH_B : 0) : 0;
    const forPartner = this.isHighHalf ? clearOn : this.low?.clock === CLOCK_FROM_PARTNER ? MATCH_A : 0;
    return (enabled & ~flags & (MATCH_A | MATCH_B | OVERFLOW)) | forOutput | forPartner;
  }

  private get clock(): number {
    return this.state.tcr & 7;
  }

  private get clearSource(): number {
    return (this.state.tcr >> 3) & 3;
  }

  /** Then its counter holds all 16 bits, and the low half's ticks in step with it. */
  private get isHighHalf(): boolean {
    return this.low !== undefined && this.clock === CLOCK_FROM_PARTNER;
  }

  private get divider(): number {
    const { dividers, otherDividers = dividers } = this.options;
    return (this.state.usesOtherDividers ? otherDividers : dividers)[this.clock - 1] ?? 0;
  }

  private tick(): void {
    this.counter.tick();
    if (this.high?.isHighHalf) this.high.counter.tick();
  }

  private write(key: 'a' | 'b' | 'count', value: number): void {
    if (this.isHighHalf) this.counter.change((state) => (state[key] = (value << 8) | (state[key] & 0xff)));
    else this.counter.change((state) => (state[key] = value));
    if (this.high?.isHighHalf) this.high.counter.change((state) => (state[key] = (state[key] & 0xff00) | value));
  }

  private writeControl(value: number): void {
    this.reconfigure(() => (this.state.tcr = value));
    if (this.clock > 4 && !this.options.clockPin) this.context.unmodelled('an external clock');
    if (this.clearSource === CLEAR_BY_PIN && !this.options.resetPin) this.context.unmodelled('clearing by a pin');
  }

  private writeStatus(value: number): void {
    const { statusBit4 } = this.options;
    if (value & 0x10 && statusBit4 !== 'reserved')
      this.context.unmodelled(statusBit4 === 'trigger' ? 'starting the A/D converter' : 'input capture');
    this.counter.change(() => (this.state.tcsr = value & 0x1f));
    this.counter.clearFlags(gather(~value, EVENT_BITS));
  }

  /** Either timer of a pair may change how the other counts. */
  private reconfigure(mutate: () => void): void {
    const pair = [this.low ?? this, this.high ?? this];
    for (const timer of pair) timer.counter.change();
    mutate();
    for (const timer of pair) timer.counter.change((state) => timer.configure(state));
  }

  private configure(state: CounterState): void {
    const joined = this.isHighHalf ? this.low : undefined;
    if (state.max !== (joined ? 0xffff : 0xff)) {
      for (const key of ['a', 'b', 'count', 'max'] as const)
        state[key] = joined ? (state[key] << 8) | joined.counter.state[key] : state[key] >> 8;
    }
    state.divider = (joined ?? this).divider;
    state.clearOn = this.high?.isHighHalf ? 0 : CLEAR_SOURCES[this.clearSource];
  }
}

export const timer8 = defineBuiltIn({
  summary: 'One 8-bit timer of an H8',
  options: OPTIONS,
  stopsInStandby: true,
  ports: PORTS,
  create: (context, values): Device => new Timer8(context, values),
});
