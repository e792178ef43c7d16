import type { CommonContext } from '../../core/device.ts';

/** A frame that is being read from the pin. Its first bit is the start bit. */
export interface Sampling {
  bits: number;
  count: number;
  next: number;
}

export interface Receiver {
  readonly state: { sampling?: Sampling; isInBreak: boolean };
  /** By the module's clock. */
  readonly now: number;
  readonly listensToPin: boolean;
  readonly bitCycles: number;
  /** From the start bit to the first stop bit, both counted. */
  readonly frameLength: number;
  cycleAt(time: number): number;
  assemble(frame: number): void;
  endBreak(): void;
}

/** Reads asynchronous frames from RXD, in the middle of each bit. */
export class Sampler {
  readonly pin;
  private readonly sample;

  constructor(
    context: CommonContext,
    name: string,
    private readonly receiver: () => Receiver,
  ) {
    this.pin = context.pin(name, { idle: 1, onChange: (level) => this.edge(level) });
    this.sample = context.event('sample', () => this.takeSample());
  }

  /** Call it when the receiver's state or clock has changed. */
  update(): void {
    const { state, listensToPin, cycleAt } = this.receiver();
    if (!listensToPin) state.sampling = undefined;
    this.sample.set(cycleAt(Math.ceil(state.sampling?.next ?? Infinity)));
  }

  private edge(level: number): void {
    const { state, now, bitCycles } = this.receiver();
    if (!state.sampling && level === Number(state.isInBreak))
      state.sampling = { bits: 0, count: 0, next: now + bitCycles / 2 };
    this.update();
  }

  private takeSample(): void {
    const { state, bitCycles, frameLength, assemble, endBreak } = this.receiver();
    const { sampling, isInBreak } = state;
    if (!sampling) return;
    sampling.bits |= this.pin.level << sampling.count++;
    sampling.next += bitCycles;
    const isFalseStart = (sampling.bits & 1) === 1;
    if (isInBreak || isFalseStart || sampling.count >= frameLength) {
      state.sampling = undefined;
      if (isInBreak && this.pin.level === 1) endBreak();
      else if (!isInBreak && !isFalseStart) assemble(sampling.bits >> 1);
    }
    this.update();
  }
}
