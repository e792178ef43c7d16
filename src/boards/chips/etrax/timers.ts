import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { merged, PRESCALER_INPUT_HZ, RATES } from './rates.ts';

const MODE = { stopAndLoad: 0, run: 2 } as const;
const ACKNOWLEDGE = 0x40;
const PRESCALE_TIMER_1 = 0x8000;
const FLEXIBLE_CLOCK = 15;
const DIVIDER_HZ = { low: 7_372_800, high: 76_800 } as const;

/** Ticks are numbered from power-up, so that a count needs no event to keep it. */
interface Ticks {
  upTo(cycle: number): number;
  cycleOf(tick: number): number;
}

/** `count` was its value once its clock had ticked `ticks` times. */
const stopped = () => ({ count: 256, ticks: 0 });
const powerUp = () => ({ control: 0, prescale: 0, timers: [stopped(), stopped()] });

const PORTS = {
  timer: { output: 'interrupt', count: 2, about: 'The timer has reloaded' },
} as const satisfies PortTable;

class Timers implements Device {
  state = powerUp();
  readonly registers: IoRegister[] = [
    {
      name: 'R_TIMER_DATA',
      offset: 0x20,
      size: 4,
      peek: () => {
        const divider = (hz: number) => this.steady(hz).upTo(this.context.now) % 256;
        return (
          (this.count(1) << 24) |
          ((this.count(0) & 0xff) << 16) |
          (divider(DIVIDER_HZ.high) << 8) |
          divider(DIVIDER_HZ.low)
        );
      },
      steadyUntil: (mask) => this.nextChange(mask),
      write: (bits, written) => this.control(merged(this.state.control, bits, written), bits & written),
    },
    {
      name: 'R_CLOCK_PRESCALE',
      offset: 0xf0,
      size: 4,
      peek: () => {
        const ticks = this.steady(PRESCALER_INPUT_HZ).upTo(this.context.now);
        const running = (divisor: number) => (divisor - (ticks % divisor)) & 0xffff;
        return (running(this.state.prescale >>> 16 || 0x10000) << 16) | running(this.prescaleDivisor);
      },
      write: (bits, written) => this.change({ prescale: merged(this.state.prescale, bits, written) }),
    },
  ];
  private readonly lines: InterruptLine[];
  private readonly reloads: ClockEvent[];

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    this.lines = context.ports.timer.map((port, timer) => port.request(`timer${timer}`, 0x22 + timer));
    this.reloads = this.lines.map((line) => context.event(line.name, () => line.set(true)));
  }

  reset(): void {
    this.state = powerUp();
  }

  private get prescaleDivisor(): number {
    return this.state.prescale & 0xffff || 0x10000;
  }

  private mode(timer: number): number {
    return (this.state.control >> (8 * timer + 4)) & 3;
  }

  private divisor(timer: number): number {
    return (this.state.control >> (8 * timer + 16)) & 0xff || 256;
  }

  private steady(hz: number, divisor = 1): Ticks {
    const cycles = this.context.clockHz * divisor;
    // In whole numbers, since a product can pass what a double holds exactly.
    const scaled = (a: number, b: number, by: number, up: number) => {
      const sum = a * b + up;
      return sum < 2 ** 53 ? (sum - (sum % by)) / by : Number((BigInt(a) * BigInt(b) + BigInt(up)) / BigInt(by));
    };
    return { upTo: (cycle) => scaled(cycle, hz, cycles, 0), cycleOf: (tick) => scaled(tick, cycles, hz, hz - 1) };
  }

  private clockOf(timer: number): Ticks {
    const code = (this.state.control >> (8 * timer)) & 15;
    const isPrescaled = timer === 0 ? code === FLEXIBLE_CLOCK : this.state.control & PRESCALE_TIMER_1;
    if (isPrescaled) return this.steady(PRESCALER_INPUT_HZ, this.prescaleDivisor);
    return code === FLEXIBLE_CLOCK ? this.reloadsOf(0) : this.steady(RATES[code]);
  }

  /** A timer's reloads since it was last changed, as a clock. */
  private reloadsOf(timer: number): Ticks {
    if (this.mode(timer) !== MODE.run) return { upTo: () => 0, cycleOf: () => Infinity };
    const [clock, divisor] = [this.clockOf(timer), this.divisor(timer)];
    const { count, ticks } = this.state.timers[timer];
    return {
      upTo: (cycle) => Math.max(0, Math.floor((clock.upTo(cycle) - ticks - count) / divisor) + 1),
      cycleOf: (reload) => clock.cycleOf(ticks + count + (reload - 1) * divisor),
    };
  }

  /** From the divisor down to 1. */
  private count(timer: number): number {
    const { count, ticks } = this.state.timers[timer];
    if (this.mode(timer) === MODE.stopAndLoad) return this.divisor(timer);
    if (this.mode(timer) !== MODE.run) return count;
    const past = this.clockOf(timer).upTo(this.context.now) - ticks - count;
    return past < 0 ? -past : this.divisor(timer) - (past % this.divisor(timer));
  }

  /** The next tick of any clock that counts in the bytes of R_TIMER_DATA that `mask` has. */
  private nextChange(mask: number): number {
    const running = (timer: number) => (this.mode(timer) === MODE.run ? this.clockOf(timer) : undefined);
    let next = Infinity;
    for (let byte = 0; byte < 4; byte++) {
      if (((mask >>> (8 * byte)) & 0xff) === 0) continue;
      const clock = byte < 2 ? this.steady(byte ? DIVIDER_HZ.high : DIVIDER_HZ.low) : running(byte - 2);
      if (clock) next = Math.min(next, clock.cycleOf(clock.upTo(this.context.now) + 1));
    }
    return next;
  }

  private control(control: number, ones: number): void {
    for (const [timer, line] of this.lines.entries()) if (ones & (ACKNOWLEDGE << (8 * timer))) line.set(false);
    this.change({ control });
  }

  private change(settings: { control: number } | { prescale: number }): void {
    const counts = [0, 1].map((timer) => (this.mode(timer) === MODE.stopAndLoad ? undefined : this.count(timer)));
    Object.assign(this.state, settings);
    for (const [timer, count = this.divisor(timer)] of counts.entries()) {
      this.state.timers[timer] = { count, ticks: this.clockOf(timer).upTo(this.context.now) };
      this.reloads[timer].set(this.lines[timer].isRaised ? Infinity : this.reloadsOf(timer).cycleOf(1));
    }
  }
}

export const timers = defineBuiltIn({
  summary: 'The two 8-bit timers of the ETRAX 100LX, and their prescaler',
  options: {},
  ports: PORTS,
  create: (context) => new Timers(context),
});
