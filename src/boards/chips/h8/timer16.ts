import type { Device, IoRegister } from '../../core/device.ts';
import { type InterruptLine, setLines } from '../../core/interrupts.ts';
import type { OptionValues } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { Counter, isEdge, MATCH_A, MATCH_B, OVERFLOW, outputAfter } from './counter.ts';
import { pinList, vector } from './options.ts';

const CHANNELS = [0, 1, 2];
const CLEAR_SOURCES = [0, MATCH_A, MATCH_B, 0];
/** In a nibble of TIOR. */
const CAPTURES = 4;

const OPTIONS = {
  vector: vector('Match A of channel 0. Match B and overflow follow, and each channel has four vectors'),
  pins: pinList('TIOCA0, TIOCB0, TIOCA1 and so on', 6),
  clockPins: pinList('TCLKA to TCLKD', 4),
};

function initialState() {
  const channels = CHANNELS.map(() => ({ tcr: 0, tior: 0, enabled: 0, levels: [0, 0] }));
  return { tstr: 0, tsnc: 0, tmdr: 0, channels };
}

/** Bit 0 for a rising edge and bit 1 for a falling one, from the two bits that choose them. */
const edgesOf = (code: number) => Math.min((code & 3) + 1, 3);

class Timer16 implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly counters: Counter[];
  private readonly lines: InterruptLine[][];
  private readonly pins: Pin[];

  constructor(context: Services, { vector, pins, clockPins }: OptionValues<typeof OPTIONS>) {
    this.counters = CHANNELS.map(
      (n) =>
        new Counter(context, `${context.name} ${n}`, 0xffff, {
          happened: (events) => this.happened(n, events),
          refresh: () => this.refresh(n),
        }),
    );
    this.lines = CHANNELS.map((n) =>
      ['IMIA', 'IMIB', 'OVI'].map((name, index) => context.interrupt(name + n, vector + 4 * n + index)),
    );
    this.pins = pins.map((name, index) =>
      context.pin(name, { onChange: (level) => this.capture(index >> 1, index & 1, level) }),
    );
    for (const [index, name] of clockPins.entries())
      context.pin(name, { onChange: (level) => this.clockEdge(index, level) });
    const shared = (key: 'tstr' | 'tsnc' | 'tmdr', ones: number, unmodelledBits = 0, feature = '') => ({
      peek: () => this.state[key] | ones,
      write: (value: number) => {
        if (value & unmodelledBits) context.unmodelled(feature);
        this.configure(() => (this.state[key] = value & ~ones));
      },
    });
    this.registers = [
      { name: 'TSTR', offset: 0, bits: '- - - - - STR2 STR1 STR0', ...shared('tstr', 0xf8) },
      {
        name: 'TSNC',
        offset: 1,
        bits: '- - - - - SYNC2 SYNC1 SYNC0',
        ...shared('tsnc', 0xf8, 0x07, 'synchronous operation'),
      },
      {
        name: 'TMDR',
        offset: 2,
        bits: '- MDF FDIR - - PWM2 PWM1 PWM0',
        ...shared('tmdr', 0x98, 0x40, 'phase counting'),
      },
      {
        name: 'TOLR',
        offset: 3,
        bits: '- - TOB2 TOA2 TOB1 TOA1 TOB0 TOA0',
        peek: () => 0xff,
        write: (value) => this.setLevels(value),
      },
      this.statusRegister('TISRA', 0, '- IMIEA2 IMIEA1 IMIEA0 - IMFA2 IMFA1 IMFA0'),
      this.statusRegister('TISRB', 1, '- IMIEB2 IMIEB1 IMIEB0 - IMFB2 IMFB1 IMFB0'),
      this.statusRegister('TISRC', 2, '- OVIE2 OVIE1 OVIE0 - OVF2 OVF1 OVF0'),
      ...CHANNELS.flatMap((n) => this.channelRegisters(n)),
    ];
  }

  reset(): void {
    this.state = initialState();
    for (const counter of this.counters) counter.reset();
    this.configure(() => {});
  }

  private statusRegister(name: string, index: number, bits: string): IoRegister {
    const { counters } = this;
    const event = 1 << index;
    const bitsOf = (n: number) =>
      (counters[n].flags & event ? 1 << n : 0) | (this.state.channels[n].enabled & event ? 0x10 << n : 0);
    const peek = () => 0x88 | bitsOf(0) | bitsOf(1) | bitsOf(2);
    const read = () => {
      for (const counter of counters) counter.readFlags(event);
      return peek();
    };
    const write = (value: number) => {
      for (const n of CHANNELS) {
        const channel = this.state.channels[n];
        const enabled = (channel.enabled & ~event) | (value & (0x10 << n) ? event : 0);
        const clears = value & (1 << n) ? 0 : event & counters[n].state.seen;
        if (enabled === channel.enabled && clears === 0) continue;
        channel.enabled = enabled;
        counters[n].clearFlags(clears);
      }
    };
    const steadyUntil = () => counters.reduce((next, { nextFlag }) => Math.min(next, nextFlag), Infinity);
    return { name, offset: 4 + index, bits, peek, read, write, steadyUntil };
  }

  private channelRegisters(n: number): IoRegister[] {
    const counter = this.counters[n];
    const base = 8 + 8 * n;
    const control = (key: 'tcr' | 'tior', ones: number) => ({
      peek: () => this.state.channels[n][key] | ones,
      write: (value: number) => this.configure(() => (this.state.channels[n][key] = value & ~ones)),
    });
    const word = (key: 'count' | 'a' | 'b') => ({
      size: 2 as const,
      peek: () => (key === 'count' ? counter.count : counter.state[key]),
      steadyUntil: () => (key === 'count' ? counter.nextTick : Infinity),
      write: (value: number) => counter.change((state) => (state[key] = value)),
    });
    return [
      {
        name: `T16TCR${n}`,
        offset: base,
        bits: '- CCLR1 CCLR0 CKEG1 CKEG0 TPSC2 TPSC1 TPSC0',
        ...control('tcr', 0x80),
      },
      { name: `TIOR${n}`, offset: base + 1, bits: '- IOB2 IOB1 IOB0 - IOA2 IOA1 IOA0', ...control('tior', 0x88) },
      { name: `T16TCNT${n}`, offset: base + 2, ...word('count') },
      { name: `GRA${n}`, offset: base + 4, ...word('a') },
      { name: `GRB${n}`, offset: base + 6, ...word('b') },
    ];
  }

  private configure(mutate: () => void): void {
    for (const counter of this.counters) counter.change();
    mutate();
    for (const [n, { tcr }] of this.state.channels.entries()) {
      const compares = (side: number) => (this.mode(n, side) & CAPTURES ? 0 : MATCH_A << side);
      this.counters[n].change((state) => {
        state.divider = this.isRunning(n) && (tcr & 7) < 4 ? 1 << (tcr & 3) : 0;
        state.clearOn = CLEAR_SOURCES[tcr >> 5];
        state.active = compares(0) | compares(1) | OVERFLOW;
      });
    }
  }

  private setLevels(value: number): void {
    this.configure(() => {
      for (const [n, channel] of this.state.channels.entries())
        if (!this.isRunning(n)) channel.levels = [(value >> (2 * n)) & 1, (value >> (2 * n + 1)) & 1];
    });
  }

  private isRunning(n: number): boolean {
    return (this.state.tstr & (1 << n)) !== 0;
  }

  private isPwm(n: number): boolean {
    return (this.state.tmdr & (1 << n)) !== 0;
  }

  /** What TIOR says of GRA (side 0) or GRB. PWM mode overrides it. */
  private mode(n: number, side: number): number {
    return this.isPwm(n) ? 0 : (this.state.channels[n].tior >> (4 * side)) & 7;
  }

  private happened(n: number, events: number): void {
    const { levels } = this.state.channels[n];
    const matches = events & (MATCH_A | MATCH_B);
    if (this.isPwm(n) && (matches === MATCH_A || matches === MATCH_B)) levels[0] = matches === MATCH_A ? 1 : 0;
    for (let side = 0; side < 2; side++) {
      // Channel 2 cannot toggle, and goes high instead.
      const action = Math.min(this.mode(n, side), n === 2 ? 2 : 3);
      if (events & (MATCH_A << side)) levels[side] = outputAfter(levels[side], action);
    }
  }

  private refresh(n: number): number {
    const { enabled, levels } = this.state.channels[n];
    const { flags } = this.counters[n].state;
    setLines(this.lines[n], flags & enabled);
    let wanted = (enabled & ~flags) | (this.isPwm(n) ? MATCH_A | MATCH_B : 0);
    for (let side = 0; side < 2; side++) {
      const mode = this.mode(n, side);
      const isOutput = (mode > 0 && mode < CAPTURES) || (side === 0 && this.isPwm(n));
      if (isOutput) wanted |= MATCH_A << side;
      this.pins[2 * n + side]?.drive(isOutput ? levels[side] : undefined);
    }
    return wanted;
  }

  private capture(n: number, side: number, level: number): void {
    const mode = this.mode(n, side);
    if (!(mode & CAPTURES) || !isEdge(edgesOf(mode), level)) return;
    this.counters[n].change((state) => {
      state[side === 0 ? 'a' : 'b'] = state.count;
      state.flags |= MATCH_A << side;
      if (state.clearOn === MATCH_A << side) state.count = 0;
    });
  }

  private clockEdge(pin: number, level: number): void {
    for (const [n, { tcr }] of this.state.channels.entries())
      if (this.isRunning(n) && (tcr & 7) === 4 + pin && isEdge(edgesOf(tcr >> 3), level)) this.counters[n].tick();
  }
}

export const timer16 = defineBuiltIn({
  summary: 'The three 16-bit timers of an H8/3069',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Timer16(context, options),
});
