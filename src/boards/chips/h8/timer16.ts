import type { Device, IoRegister } from '../../core/device.ts';
import { type InterruptLine, setLines } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { Counter, isEdge, MATCH_A, MATCH_B, OVERFLOW, outputAfter } from './counter.ts';
import { pinList, vector } from './options.ts';

/** Where each channel's registers start. */
const CHANNELS = { 'h8-3069': [0x08, 0x10, 0x18], 'h8-3048': [0x04, 0x0e, 0x18, 0x22, 0x32] };
const CLEAR_SOURCES = [0, MATCH_A, MATCH_B, 0];
/** In a nibble of TIOR. */
const CAPTURES = 4;

const OPTIONS = {
  vector: vector('Match A of channel 0. Match B and overflow follow, and each channel has four vectors'),
  pins: pinList('TIOCA0, TIOCB0, TIOCA1 and so on', 10),
  chip: option.withDefault(option.choice('Whose registers it has', ['h8-3069', 'h8-3048']), 'h8-3069'),
  clockPins: pinList('TCLKA to TCLKD', 4),
};

function initialState(count: number) {
  const channels = Array.from({ length: count }, () => ({ tcr: 0, tior: 0, enabled: 0, levels: [0, 0] }));
  return { tstr: 0, tsnc: 0, tmdr: 0, channels };
}

/** Bit 0 for a rising edge and bit 1 for a falling one, from the two bits that choose them. */
const edgesOf = (code: number) => Math.min((code & 3) + 1, 3);

class Timer16 implements Device {
  state = initialState(0);
  readonly registers: IoRegister[];
  private readonly counters: Counter[];
  private readonly lines: InterruptLine[][];
  private readonly pins: Pin[];

  constructor(context: Services, { vector, pins, clockPins, chip }: OptionValues<typeof OPTIONS>) {
    const bases = CHANNELS[chip];
    const isItu = chip === 'h8-3048';
    this.state = initialState(bases.length);
    this.counters = bases.map(
      (_, n) =>
        new Counter(context, `${context.name} ${n}`, 0xffff, {
          happened: (events) => this.happened(n, events),
          refresh: () => this.refresh(n),
        }),
    );
    this.lines = bases.map((_, n) =>
      ['IMIA', 'IMIB', 'OVI'].map((name, index) => context.interrupt(name + n, vector + 4 * n + index)),
    );
    for (const [n, counter] of this.counters.entries()) counter.clearOnTransfer(this.lines[n]);
    this.pins = pins
      .slice(0, 2 * bases.length)
      .map((name, index) => context.pin(name, { onChange: (level) => this.capture(index >> 1, index & 1, level) }));
    for (const [index, name] of clockPins.entries())
      context.pin(name, { onChange: (level) => this.clockEdge(index, level) });
    const shared = (key: 'tstr' | 'tsnc' | 'tmdr', ones: number, unmodelledBits = 0, feature = '') => ({
      peek: () => this.state[key] | ones,
      write: (value: number) => {
        if (value & unmodelledBits) context.unmodelled(feature);
        this.configure(() => (this.state[key] = value & ~ones));
      },
    });
    const all = (1 << bases.length) - 1;
    const lowBits = (stem: string) => [4, 3, 2, 1, 0].map((n) => (n < bases.length ? stem + n : '-')).join(' ');
    this.registers = [
      { name: 'TSTR', offset: 0, bits: `- - - ${lowBits('STR')}`, ...shared('tstr', 0xff - all) },
      {
        name: 'TSNC',
        offset: 1,
        bits: `- - - ${lowBits('SYNC')}`,
        ...shared('tsnc', 0xff - all, all, 'synchronous operation'),
      },
      {
        name: 'TMDR',
        offset: 2,
        bits: `- MDF FDIR ${lowBits('PWM')}`,
        ...shared('tmdr', 0x9f - all, 0x40, 'phase counting'),
      },
      ...(isItu ? bases.flatMap((base, n) => this.ownStatus(n, base + 2)) : this.sharedStatus()),
      ...bases.flatMap((base, n) => this.channelRegisters(n, base, base + (isItu ? 4 : 2))),
    ];
  }

  /** TIER and TSR of one channel of an H8/3048. */
  private ownStatus(n: number, offset: number): IoRegister[] {
    const counter = this.counters[n];
    const peek = () => 0xf8 | counter.flags;
    return [
      {
        name: `TIER${n}`,
        offset,
        bits: '- - - - - OVIE IMIEB IMIEA',
        peek: () => 0xf8 | this.state.channels[n].enabled,
        write: (value) => counter.change(() => (this.state.channels[n].enabled = value & 7)),
      },
      {
        name: `TSR${n}`,
        offset: offset + 1,
        bits: '- - - - - OVF IMFB IMFA',
        peek,
        read: () => {
          counter.readFlags();
          return peek();
        },
        steadyUntil: () => counter.nextFlag,
        write: (value) => counter.clearFlags(~value),
      },
    ];
  }

  private sharedStatus(): IoRegister[] {
    return [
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
    ];
  }

  reset(): void {
    this.state = initialState(this.counters.length);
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
      for (const n of counters.keys()) {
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

  private channelRegisters(n: number, base: number, words: number): IoRegister[] {
    const counter = this.counters[n];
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
      { name: `T16TCNT${n}`, offset: words, ...word('count') },
      { name: `GRA${n}`, offset: words + 2, ...word('a') },
      { name: `GRB${n}`, offset: words + 4, ...word('b') },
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
  summary: 'The three 16-bit timers of an H8/3069, or the five of an H8/3048',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Timer16(context, options),
});
