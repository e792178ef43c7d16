import type { CommonContext } from '../../core/device.ts';
import { cycleAt, type ModuleClock, moduleTime } from '../module-clock.ts';

export interface ClockSettings {
  readonly module: ModuleClock;
  /** The period of the baud rate generator, if that is the source. */
  readonly generated?: number;
  /** The edges that the pin has had. It is odd while the pin is low. */
  readonly edges: number;
}

/** The clock of a transmitter or a receiver. Its time is the module's, or the count of edges if its pin drives it. */
export class ShiftClock {
  private readonly pin;
  private readonly nextEdge;

  /** Without `externalHz`, the pin works in both directions. With it, the pin is idle and that is the outside clock. */
  constructor(
    private readonly context: CommonContext,
    name: string,
    private readonly externalHz: number | undefined,
    private readonly settings: () => ClockSettings,
    owner: { edge(level: number): void; showClocks(): void },
  ) {
    this.pin = context.pin(name, { idle: 1, onChange: (level) => this.usesPin && owner.edge(level) });
    this.nextEdge = context.event(`${name} edge`, () => owner.showClocks());
  }

  get usesPin(): boolean {
    return this.externalHz === undefined;
  }

  get isDrivenByPin(): boolean {
    return this.usesPin && this.settings().generated === undefined;
  }

  get level(): number {
    return this.pin.level;
  }

  get now(): number {
    const { module, edges } = this.settings();
    return this.isDrivenByPin ? edges : moduleTime(this.context, module);
  }

  get period(): number {
    return this.settings().generated ?? (this.externalHz === undefined ? 2 : this.context.clockHz / this.externalHz);
  }

  /** When a character can start: TXD changes as the clock falls. */
  get nextFall(): number {
    const { now, period } = this;
    if (!this.usesPin) return now;
    return this.isDrivenByPin ? now + 1 - (now % 2) : Math.ceil(now / period) * period;
  }

  cycleAt(time: number): number {
    if (!this.isDrivenByPin) return cycleAt(this.settings().module, time);
    return time <= this.now ? this.context.now : Infinity;
  }

  /** The same for a sample, which is taken as the clock rises. */
  cycleOfRise(time: number): number {
    return this.cycleAt(this.isDrivenByPin ? 2 * Math.ceil(time / 2) : time);
  }

  /** Puts the generator's pulses on the pin between two times. A period of one cycle is too short to show. */
  show(from: number, until: number): void {
    if (!this.usesPin) return;
    const { now, period, isDrivenByPin } = this;
    const lowFor = period >> 1;
    const pulses = !isDrivenByPin && lowFor > 0 && now < until;
    const phase = now % period;
    const isLow = pulses && now >= from && phase < lowFor;
    this.nextEdge.set(pulses ? this.cycleAt(now - phase + (isLow ? lowFor : period)) : Infinity);
    this.pin.drive(isDrivenByPin ? undefined : Number(!isLow));
  }
}
