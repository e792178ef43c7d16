import type { Device, IoRegister } from '../../core/device.ts';
import { type InterruptLine, setLines } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { Counter, MATCH_A, MATCH_B } from './counter.ts';
import { gather, spread } from './flags.ts';
import { dividers, pinList, suffix, vector } from './options.ts';
import { latchedWord } from './word-latch.ts';

const FIRST_CAPTURE = 8;
const EXTERNAL_CLOCK = 3;

const OPTIONS = {
  vector: vector('The first of its vectors: the captures, then match A, match B and overflow'),
  dividers: dividers('Cycles in a tick, for clocks 0 to 2', 3),
  outputPins: pinList('FTOA and FTOB', 2),
  capturePins: pinList('FTIA to FTID, or FTI', 4),
  clockPin: option.optional(option.text('FTCI')),
  suffix,
};

type Options = OptionValues<typeof OPTIONS>;

function initialState() {
  return {
    // These have a bit for each event, as the counter's flags do.
    enabled: 0,
    outputsOn: 0,
    levelsOnMatch: 0,
    levels: 0,
    // These have a bit for each capture register.
    risingEdges: 0,
    buffered: 0,
    captured: [0, 0, 0, 0],
    clock: 0,
    selectsB: 0,
    latch: 0,
  };
}

/** The 16-bit free-running timer. The H8/300 and the H8/500 lay out its registers differently. */
abstract class FreeRunningTimer implements Device {
  state = initialState();
  abstract readonly registers: IoRegister[];
  protected readonly counter: Counter;
  private readonly lines: InterruptLine[];
  private readonly outputs: Pin[];

  constructor(
    context: Services,
    private readonly options: Options,
    captures: string[],
  ) {
    const { vector, suffix, outputPins, capturePins, clockPin } = options;
    this.counter = new Counter(context, context.name, 0xffff, this);
    const line = (first: number) => (name: string, index: number) => context.interrupt(name + suffix, first + index);
    this.lines = [...['OCIA', 'OCIB', 'FOVI'].map(line(vector + captures.length)), ...captures.map(line(vector))];
    this.counter.clearOnTransfer(this.lines);
    this.outputs = outputPins.map((name) => context.pin(name));
    for (const [index, name] of capturePins.slice(0, captures.length).entries())
      context.pin(name, {
        onChange: (level) => this.capturesOn(index, level) && this.capture(index),
      });
    if (clockPin)
      context.pin(clockPin, {
        onChange: (level) => level && this.state.clock === EXTERNAL_CLOCK && this.counter.tick(),
      });
  }

  reset(): void {
    this.state = initialState();
    this.counter.reset();
    this.set({});
  }

  happened(events: number): void {
    const { state } = this;
    state.levels = (state.levels & ~events) | (state.levelsOnMatch & events);
  }

  refresh(): number {
    const { enabled, outputsOn, levels, levelsOnMatch } = this.state;
    const { flags } = this.counter.state;
    setLines(this.lines, flags & enabled);
    for (let index = 0; index < this.outputs.length; index++)
      this.outputs[index].drive((outputsOn >> index) & 1 ? (levels >> index) & 1 : undefined);
    return (enabled & ~flags) | (outputsOn & (levels ^ levelsOnMatch));
  }

  protected set(changes: Partial<ReturnType<typeof initialState>>): void {
    this.counter.change((counter) => {
      Object.assign(this.state, changes);
      counter.divider = this.options.dividers[this.state.clock] ?? 0;
    });
  }

  /** TCSR: the flags at `flagBits`, clear on match A in bit 0, and whatever else the layout keeps there. */
  protected status(flagBits: number[], others = () => 0, writeOthers?: (value: number) => void) {
    const { counter } = this;
    const peek = () => spread(counter.flags, flagBits) | others() | (counter.state.clearOn ? 1 : 0);
    const read = () => {
      counter.readFlags();
      return peek();
    };
    const write = (value: number) => {
      writeOthers?.(value);
      counter.change((state) => (state.clearOn = value & 1 ? MATCH_A : 0));
      counter.clearFlags(gather(~value, flagBits));
    };
    return { peek, read, write, steadyUntil: () => counter.nextFlag };
  }

  protected word(name: string, offset: number, key: () => 'count' | 'a' | 'b'): IoRegister {
    const { counter } = this;
    return latchedWord(this, {
      name,
      offset,
      readsDirectly: key() !== 'count',
      peek: () => (key() === 'count' ? counter.count : counter.state[key()]),
      write: (value) => counter.change((state) => (state[key()] = value)),
    });
  }

  protected captureRegister(name: string, offset: number, index: number): IoRegister {
    return latchedWord(this, { name, offset, peek: () => this.state.captured[index] });
  }

  /** A register that has a buffer captures on the buffer's edge too. */
  private capturesOn(index: number, level: number): boolean {
    const { risingEdges, buffered } = this.state;
    const isChosen = (register: number) => level === ((risingEdges >> register) & 1);
    return isChosen(index) || (((buffered >> index) & 1) === 1 && isChosen(index + 2));
  }

  private capture(index: number): void {
    const { captured, buffered } = this.state;
    this.counter.change((counter) => {
      counter.flags |= FIRST_CAPTURE << index;
      // C and D may serve as buffers of A and B.
      if (index >= 2 && (buffered >> (index - 2)) & 1) return;
      if ((buffered >> index) & 1) captured[index + 2] = captured[index];
      captured[index] = counter.count;
    });
  }
}

class Timer300 extends FreeRunningTimer {
  readonly registers: IoRegister[];

  constructor(context: Services, options: Options) {
    super(context, options, ['ICIA', 'ICIB', 'ICIC', 'ICID']);
    const [events, edges, buffers, outputs, levels] = [
      [3, 2, 1, 7, 6, 5, 4],
      [7, 6, 5, 4],
      [3, 2],
      [3, 2],
      [1, 0],
    ];
    const registers: IoRegister[] = [
      {
        name: 'TIER',
        offset: 0,
        bits: 'ICIAE ICIBE ICICE ICIDE OCIAE OCIBE OVIE -',
        peek: () => spread(this.state.enabled, events) | 1,
        write: (value) => this.set({ enabled: gather(value, events) }),
      },
      { name: 'TCSR', offset: 1, bits: 'ICFA ICFB ICFC ICFD OCFA OCFB OVF CCLRA', ...this.status(events) },
      this.word('FRC', 2, () => 'count'),
      this.word('OCR', 4, () => (this.state.selectsB ? 'b' : 'a')),
      {
        name: 'TCR',
        offset: 6,
        bits: 'IEDGA IEDGB IEDGC IEDGD BUFEA BUFEB CKS1 CKS0',
        peek: () => spread(this.state.risingEdges, edges) | spread(this.state.buffered, buffers) | this.state.clock,
        write: (value) =>
          this.set({ risingEdges: gather(value, edges), buffered: gather(value, buffers), clock: value & 3 }),
      },
      {
        name: 'TOCR',
        offset: 7,
        bits: '- - - OCRS OEA OEB OLVLA OLVLB',
        peek: () =>
          0xe0 |
          (this.state.selectsB << 4) |
          spread(this.state.outputsOn, outputs) |
          spread(this.state.levelsOnMatch, levels),
        write: (value) =>
          this.set({
            selectsB: (value >> 4) & 1,
            outputsOn: gather(value, outputs),
            levelsOnMatch: gather(value, levels),
          }),
      },
      ...[...'ABCD'].map((letter, index) => this.captureRegister(`ICR${letter}`, 8 + 2 * index, index)),
    ];
    this.registers = registers.map((register) => ({ ...register, name: register.name + options.suffix }));
  }
}

class Timer500 extends FreeRunningTimer {
  readonly registers: IoRegister[];

  constructor(context: Services, options: Options) {
    super(context, options, ['ICI']);
    const events = [5, 6, 4, 7];
    const outputsIn = (value: number) => (value >> 2) & (MATCH_A | MATCH_B);
    const registers: IoRegister[] = [
      {
        name: 'TCR',
        offset: 0,
        bits: 'ICIE OCIEB OCIEA OVIE OEB OEA CKS1 CKS0',
        peek: () => spread(this.state.enabled, events) | (this.state.outputsOn << 2) | this.state.clock,
        write: (value) => this.set({ enabled: gather(value, events), outputsOn: outputsIn(value), clock: value & 3 }),
      },
      {
        name: 'TCSR',
        offset: 1,
        bits: 'ICF OCFB OCFA OVF OLVLB OLVLA IEDG CCLRA',
        ...this.status(
          events,
          () => (this.state.levelsOnMatch << 2) | (this.state.risingEdges << 1),
          (value) => this.set({ levelsOnMatch: outputsIn(value), risingEdges: (value >> 1) & 1 }),
        ),
      },
      this.word('FRC', 2, () => 'count'),
      this.word('OCRA', 4, () => 'a'),
      this.word('OCRB', 6, () => 'b'),
      this.captureRegister('ICR', 8, 0),
    ];
    this.registers = registers.map((register) => ({ ...register, name: register.name + options.suffix }));
  }
}

export const freeRunningTimer300 = defineBuiltIn({
  summary: 'The 16-bit free-running timer of an H8/300, with four captures',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Timer300(context, options),
});

export const freeRunningTimer500 = defineBuiltIn({
  summary: 'One 16-bit free-running timer of an H8/500',
  options: OPTIONS,
  stopsInStandby: true,
  create: (context, options) => new Timer500(context, options),
});
