import { DATA_START, WORD_BYTES } from '../../../cpus/hsp/memory-map.ts';
import { ENDED, SIGNALS, SIR, SOR } from '../../../cpus/hsp/registers.ts';
import { InputError } from '../../../errors.ts';
import type { Device, DeviceReport } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { SampleOutput, SampleStream, StreamView } from '../../io/stream.ts';
import { coreOf, endTransfers } from './chip.ts';

/** The first sample comes this late, which leaves a program time to set itself up. */
const START_SECONDS = 1e-3;
/** A program that sets the pace, and takes no sample for this long, has stopped. */
const STALL_SECONDS = 1;

const OPTIONS = {
  pace: option.withDefault(
    option.choice('What brings the next sample: the clock, or reading SIR; auto is the clock if the program uses STR', [
      'auto',
      'clock',
      'program',
    ]),
    'auto',
  ),
};

const freshRun = () => ({
  startCycle: 0,
  /** Samples that have come in, and that have gone out. */
  arrived: 0,
  sent: 0,
  arrivalCycle: 0,
  isUnread: false,
  isAnswered: false,
  /** The period before this one sent nothing. */
  isAnswerPending: false,
  reads: 0,
  writes: 0,
  lostSamples: 0,
  lateSamples: 0,
  worstCycles: 0,
});

/** A converter on the serial port. Each period brings a sample into SIR, and at its end takes one from SOR. */
class Codec implements Device {
  state = { stream: -1, isPacedByProgram: false, ...freshRun() };
  readonly registers = [];
  /** Kept out of `state`, which snapshots copy. */
  private readonly streams: SampleStream[] = [];
  private readonly core;
  private readonly nextSample;

  constructor(
    private readonly context: Services,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.core = coreOf(context);
    this.nextSample = context.event('sample', () => (this.state.isPacedByProgram ? this.finish() : this.tick()));
  }

  reset(): void {
    if (this.stream) this.schedule();
  }

  receive(data: unknown): void {
    const { rate, samples } = (data ?? {}) as Partial<SampleStream>;
    const { clockHz, now } = this.context;
    if (typeof samples?.length !== 'number') throw new InputError(`${this.context.name} takes { rate, samples }`);
    if (rate === undefined || !(rate >= 1 && rate <= clockHz))
      throw new InputError(`the sample rate must be from 1 to ${clockHz} Hz, not ${rate}`);
    const { pace } = this.options;
    const isPacedByProgram = pace === 'auto' ? this.cannotWait() : pace === 'program';
    const startCycle = now + Math.round(START_SECONDS * clockHz);
    this.state = { ...freshRun(), stream: this.state.stream + 1, isPacedByProgram, startCycle };
    this.streams[this.state.stream] = { rate, samples };
    if (isPacedByProgram) this.core.set(SIR, samples[0] ?? 0);
    this.schedule();
  }

  signal(name: string): void {
    const { state, stream } = this;
    if (!stream) return;
    if (name === SIGNALS.serialRead) {
      state.reads++;
      state.isUnread = false;
      if (state.isPacedByProgram) this.takeOnDemand(stream);
    } else if (name === SIGNALS.serialWritten && state.arrived > 0) {
      state.writes++;
      if (state.isAnswerPending && state.isUnread && state.reads > 0) state.lateSamples++;
      state.isAnswerPending = false;
      state.isAnswered = true;
      this.noteTime();
    }
  }

  view(): StreamView {
    const { rate = 0, samples = [] } = this.stream ?? {};
    return { kind: 'stream', rate, length: samples.length, position: this.state.sent };
  }

  report(): DeviceReport | undefined {
    if (!this.stream) return undefined;
    const { rate, samples } = this.stream;
    const { sent, reads, writes, lateSamples, worstCycles, isPacedByProgram } = this.state;
    const period = this.context.clockHz / rate;
    // A generator has no use for its input.
    const lostSamples = reads > 0 ? this.state.lostSamples : 0;
    const budget = `${Number(period.toFixed(1))} cycles`;
    const faults = [
      reads + writes === 0 && 'it never used the serial port',
      lostSamples > 0 && `${lostSamples} of ${sent} samples were lost unread`,
      lateSamples > 0 && `${lateSamples} answer${lateSamples === 1 ? '' : 's'} came after the ${budget} of a period`,
      isPacedByProgram &&
        worstCycles > period &&
        `a sample takes up to ${worstCycles} cycles, and a period has ${budget}`,
      this.hasStalled && `it stopped reading after ${sent} of ${samples.length} samples`,
    ].filter(Boolean);
    const keepsUp = faults.length === 0;
    const load = writes > 0 ? `each done in at most ${worstCycles} of its ${budget}` : 'but it never wrote SOR';
    const verdict = keepsUp
      ? `keeps up with ${rate} Hz: ${sent} sample${sent === 1 ? '' : 's'}, ${load}`
      : `does not keep up with ${rate} Hz: ${faults.join('; ')}`;
    const pacing = isPacedByProgram ? ' (each read of SIR took the next sample)' : '';
    return {
      text: `the program ${verdict}${pacing}`,
      figures: { keepsUp, sampleRate: rate, samples: sent, lostSamples, lateSamples, worstCycles },
    };
  }

  private get stream(): SampleStream | undefined {
    return this.streams[this.state.stream];
  }

  private get hasStalled(): boolean {
    const { isPacedByProgram, sent } = this.state;
    return (
      isPacedByProgram && this.context.processor.ending?.reason === 'exit' && sent < (this.stream?.samples.length ?? 0)
    );
  }

  /** A program that reads SIR but never touches STR has no way to tell when a sample has come. */
  private cannotWait(): boolean {
    const { processor, busMaster } = this.context;
    const opcodes = processor.cpu.reconstruction?.values ?? {};
    const wordAt = (address: number) =>
      [1, 2, 3].reduce((word, byte) => word * 256 + (busMaster.peek(address * WORD_BYTES + byte) ?? 0), 0);
    const program = new Set(Array.from({ length: DATA_START }, (_, address) => wordAt(address)));
    const uses = (register: string) =>
      Object.entries(opcodes).some(([name, word]) => name.includes(register) && program.has(word));
    return uses('SIR') && !uses('STR');
  }

  private schedule(): void {
    const { clockHz, now } = this.context;
    const { isPacedByProgram, startCycle, arrived } = this.state;
    const { rate } = this.stream as SampleStream;
    this.nextSample.set(
      isPacedByProgram ? now + STALL_SECONDS * clockHz : startCycle + Math.ceil((arrived * clockHz) / rate),
    );
  }

  private noteTime(): void {
    const { state } = this;
    state.worstCycles = Math.max(state.worstCycles, this.context.now - state.arrivalCycle);
  }

  private tick(): void {
    const { state, core } = this;
    const { samples } = this.stream as SampleStream;
    if (state.arrived === samples.length) {
      this.finish();
      return;
    }
    this.endPeriod();
    core.set(SIR, samples[state.arrived++]);
    state.arrivalCycle = this.context.now;
    state.isUnread = true;
    endTransfers(core, ENDED.serialIn | ENDED.serialOut);
    this.schedule();
  }

  private takeOnDemand({ samples }: SampleStream): void {
    const { state } = this;
    if (state.arrived > 0) this.noteTime();
    if (state.arrived === samples.length) {
      this.finish();
      return;
    }
    this.endPeriod();
    state.arrivalCycle = this.context.now;
    this.core.set(SIR, samples[++state.arrived] ?? 0);
    this.schedule();
  }

  private endPeriod(): void {
    const { state, core } = this;
    if (state.sent === state.arrived) return;
    if (state.isUnread) state.lostSamples++;
    state.isAnswerPending = !state.isAnswered;
    state.isAnswered = false;
    state.sent++;
    this.context.emit({ kind: 'sample', value: (core.get(SOR) << 16) >> 16 } satisfies SampleOutput);
    core.set(SOR, 0);
  }

  private finish(): void {
    this.endPeriod();
    this.context.exit(0);
  }
}

export const codec = defineBuiltIn({
  summary: "A converter on the HSP's serial port, which plays a stream of samples and records the answers",
  options: OPTIONS,
  create: (context, options) => new Codec(context, options),
});
