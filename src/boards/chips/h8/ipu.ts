// The integrated timer pulse unit, by section 11 of the H8/538 and H8/539 Hardware Manual.
import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { Counter, isEdge, MATCH_A, MATCH_B, OVERFLOW } from './counter.ts';
import { pinList, vector } from './options.ts';

/** Each four are a bank, with its own status and output registers. */
const COMPARATORS = ['GR1', 'GR2', 'DR1', 'DR2', 'GR3', 'GR4', 'DR3', 'DR4'];
const NONE = -1;
/** By the channel's number of comparators: which one clears it for each CCLR, and which ones end the pulses of PWM. */
const KINDS: Record<number, { clears: number[]; pulseEnds: number[] }> = {
  2: { clears: [NONE, 0, 1], pulseEnds: [1] },
  4: { clears: [NONE, 0, 3], pulseEnds: [2, 3] },
  8: { clears: [NONE, NONE, NONE, NONE, 0, 3, 4, 7], pulseEnds: [4, 5, 6] },
};
const FIRST_EXTERNAL_CLOCK = 13;
const OVERFLOW_BIT = 8;

const OPTIONS = {
  vector: vector('IMI1. IMI2, CMI and OVI follow, and then IMI3, IMI4 and CMI of a second bank'),
  comparators: option.choice('How many GR and DR registers it has', ['2', '4', '8']),
  pins: pinList('Those of GR1, GR2, DR1, DR2, GR3, GR4, DR3 and DR4', 8),
  clockPins: pinList('TCLK1 to TCLK3', 3),
};

const PORTS = {
  runs: { input: 'level', about: 'Its bit of TSTR' },
  pwm: { input: 'level', about: 'Its bit of TMDRB' },
} as const;

/** `enabled` and `levels` have a bit for each comparator, and `edges` and `outputs` have two. */
const initialState = () => ({
  clock: 0,
  clear: 0,
  edges: 0,
  outputs: 0,
  enabled: 0,
  levels: 0,
  runs: false,
  pwm: false,
});

type State = ReturnType<typeof initialState>;

/** Each comparator has a counter of its own, with its value in `a` and the clearing value in `b`. They count in step. */
class Channel implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly counters: Counter[];
  private readonly lines: { line: InterruptLine; flags: number }[];
  private readonly pins: Pin[];
  private readonly kind: (typeof KINDS)[number];

  constructor(context: Services, { vector, comparators, pins, clockPins }: OptionValues<typeof OPTIONS>) {
    const count = Number(comparators);
    const name = context.name.toUpperCase();
    this.kind = KINDS[count];
    this.counters = COMPARATORS.slice(0, count).map(
      (each, n) =>
        new Counter(context, `${context.name} ${each}`, 0xffff, {
          happened: (events) => events & MATCH_A && this.matched(n),
          refresh: () => this.refresh(n),
        }),
    );
    const requests = { IMI1: 1, IMI2: 2, CMI12: 0x0c, OVI: 1 << OVERFLOW_BIT, IMI3: 0x10, IMI4: 0x20, CMI34: 0xc0 };
    this.lines = Object.entries(requests).flatMap(([request, flags], index) => {
      if (!(flags & (2 ** count - 1 + (1 << OVERFLOW_BIT)))) return [];
      const line = context.interrupt(name + request, vector + index);
      context.transfers.onServed(line, () => this.clear(flags & this.state.enabled, false));
      return { line, flags };
    });
    this.pins = pins.slice(0, count).map((pin, n) => context.pin(pin, { onChange: (level) => this.capture(n, level) }));
    for (const [index, pin] of clockPins.entries())
      context.pin(pin, { onChange: (level) => this.clockEdge(index, level) });
    const word = (register: string, offset: number, peek: () => number, write: (value: number) => void) =>
      ({ name: register, offset, size: 2, peek, write }) as const;
    const registers: IoRegister[] = [
      { name: 'CRH', offset: 0, bits: '- - CKEG1 CKEG0 TPSC3 TPSC2 TPSC1 TPSC0', ...this.field('clock', 0, 0x3f) },
      this.controlRegister(count === 8 ? 0x7f : 0x3f),
      ...this.bank(0, count === 8 ? 'A' : '', count),
      ...(count === 8 ? [{ name: 'CRA', offset: 0x11, ...this.field('edges', 8, 0x0f) }, ...this.bank(1, 'B', 4)] : []),
      word(
        'CNT',
        6,
        () => this.counters[0].count,
        (value) => this.configure(() => this.setCount(value)),
      ),
      ...this.counters.map((counter, n) =>
        word(
          COMPARATORS[n],
          (n < 4 ? 8 : 0x10) + 2 * n,
          () => counter.state.a,
          (value) => this.setComparator(n, value),
        ),
      ),
    ];
    this.registers = registers.map((register) => ({ ...register, name: name + register.name }));
  }

  reset(): void {
    this.state = initialState();
    for (const counter of this.counters) counter.reset();
    this.configure(() => {});
  }

  /** Catches up with the clock, lets `mutate` change the settings, and passes them on to the counters. */
  configure(mutate: () => void): void {
    const { counters } = this;
    for (const counter of counters) counter.sync();
    mutate();
    const { clock, runs } = this.state;
    const clearing = this.edgesOf(this.clearing) === 0 ? counters[this.clearing] : undefined;
    for (const [n, counter] of counters.entries())
      counter.change((state) => {
        state.divider = runs && (clock & 15) < FIRST_EXTERNAL_CLOCK ? 1 << (clock & 15) : 0;
        state.b = clearing?.state.a ?? 0xffff;
        state.clearOn = MATCH_B;
        state.active = (this.edgesOf(n) === 0 ? MATCH_A : 0) | (clearing ? MATCH_B : 0) | (n === 0 ? OVERFLOW : 0);
      });
  }

  private get clearing(): number {
    return this.kind.clears[this.state.clear] ?? NONE;
  }

  private edgesOf(n: number): number {
    return n === NONE ? 0 : (this.state.edges >> (2 * n)) & 3;
  }

  /** `isSynced` leaves out what has happened since the counters last caught up. */
  private flags(isSynced: boolean): number {
    let all = 0;
    for (let n = 0; n < this.counters.length; n++) {
      const { flags } = isSynced ? this.counters[n].state : this.counters[n];
      all |= ((flags & MATCH_A) << n) | (flags & OVERFLOW ? 1 << OVERFLOW_BIT : 0);
    }
    return all;
  }

  private clear(flags: number, needsRead: boolean): void {
    for (const [n, counter] of this.counters.entries()) {
      const events = ((flags >> n) & MATCH_A) | (n === 0 && flags >> OVERFLOW_BIT ? OVERFLOW : 0);
      if (events !== 0 && needsRead) counter.clearFlags(events);
      else if (events !== 0) counter.forceClear(events);
    }
  }

  private field(key: 'clock' | 'edges' | 'outputs', shift: number, mask: number) {
    return {
      peek: () => ((this.state[key] >> shift) & mask) | (0xff & ~mask),
      write: (value: number) =>
        this.configure(() => (this.state[key] = (this.state[key] & ~(mask << shift)) | ((value & mask) << shift))),
    };
  }

  private controlRegister(mask: number): IoRegister {
    const write = (value: number) =>
      this.configure(() =>
        Object.assign(this.state, { clear: (value & mask) >> 4, edges: (this.state.edges & ~15) | (value & 15) }),
      );
    const peek = () => (0xff & ~mask) | (this.state.clear << 4) | (this.state.edges & 15);
    return { name: 'CRL', offset: 1, peek, write };
  }

  private bank(bank: number, letter: string, count: number): IoRegister[] {
    const [shift, width] = [4 * bank, Math.min(count, 4)];
    const own = (1 << width) - 1;
    const overflow = bank === 0 ? 1 << width : 0;
    const toByte = (all: number) =>
      ((all >> shift) & own) | (all >> OVERFLOW_BIT ? overflow : 0) | (0xff & ~own & ~overflow);
    const fromByte = (byte: number) => ((byte & own) << shift) | (byte & overflow ? 1 << OVERFLOW_BIT : 0);
    const peek = () => toByte(this.flags(false));
    const counters = this.counters.slice(shift, shift + width);
    const base = 0x10 * bank;
    return [
      {
        name: `SR${letter}H`,
        offset: base + 2,
        peek: () => toByte(this.state.enabled),
        write: (value) =>
          this.configure(() => (this.state.enabled = (this.state.enabled & ~fromByte(0xff)) | fromByte(value))),
      },
      {
        name: `SR${letter}L`,
        offset: base + 3,
        peek,
        read: () => {
          for (const counter of counters) counter.readFlags();
          return peek();
        },
        steadyUntil: () => Math.min(...counters.map(({ nextFlag }) => nextFlag)),
        write: (value) => this.clear(fromByte(~value), true),
      },
      { name: `OER${letter}`, offset: base + 4, ...this.field('outputs', 8 * bank, 4 ** width - 1) },
    ];
  }

  private setCount(count: number): void {
    for (const counter of this.counters) counter.state.count = count;
  }

  /** Only the one that clears the count, or that takes part in PWM, matters to the other counters. */
  private setComparator(n: number, value: number): void {
    const counter = this.counters[n];
    const set = () => (counter.state.a = value);
    if (n === this.clearing || this.state.pwm) this.configure(set);
    else counter.change(set);
  }

  private isPulsed(n: number): boolean {
    return this.state.pwm && n < this.kind.pulseEnds.length;
  }

  private matched(n: number): void {
    const { state } = this;
    const action = this.isPulsed(n) ? 2 : (state.outputs >> (2 * n)) & 3;
    if (action !== 0) state.levels = action === 1 ? state.levels & ~(1 << n) : state.levels | (1 << n);
    const ended = state.pwm ? this.kind.pulseEnds.indexOf(n) : NONE;
    if (ended === NONE) return;
    state.levels &= ~(1 << ended);
    this.pins[ended]?.drive(0);
  }

  private refresh(n: number): number {
    const { enabled, outputs, levels, pwm } = this.state;
    const flags = enabled === 0 ? 0 : this.flags(true);
    const asking = flags & enabled;
    for (const each of this.lines) each.line.set((asking & each.flags) !== 0);
    const action = this.edgesOf(n) === 0 ? (outputs >> (2 * n)) & 3 : 0;
    const level = (levels >> n) & 1;
    this.pins[n]?.drive(action !== 0 || this.isPulsed(n) ? level : undefined);
    const awaited = enabled & ~flags;
    const moves =
      (action !== 0 && level !== action >> 1) || this.isPulsed(n) || (pwm && this.kind.pulseEnds.includes(n));
    return ((awaited >> n) & 1 || moves ? MATCH_A : 0) | (awaited >> OVERFLOW_BIT ? OVERFLOW : 0);
  }

  private capture(n: number, level: number): void {
    if (!isEdge(this.edgesOf(n), level)) return;
    this.configure(() => {
      const { state } = this.counters[n];
      state.a = state.count;
      state.flags |= MATCH_A;
      if (this.clearing === n) this.setCount(0);
    });
  }

  private clockEdge(pin: number, level: number): void {
    const { clock, runs } = this.state;
    if (runs && (clock & 15) === FIRST_EXTERNAL_CLOCK + pin && isEdge(Math.min((clock >> 4) + 1, 3), level))
      for (const counter of this.counters) counter.tick();
  }
}

export const ipuChannel = defineBuiltIn({
  summary: "One channel of an H8/539's timer unit. Its registers are named after it",
  options: OPTIONS,
  ports: PORTS,
  stopsInStandby: true,
  create(context, options) {
    const channel = new Channel(context, options);
    for (const key of ['runs', 'pwm'] satisfies (keyof State)[])
      context.ports[key].listen((isHigh) => channel.configure(() => (channel.state[key] = isHigh)));
    return channel;
  },
});
