export interface OscillatorState {
  /** The cycles for which it has stood still. */
  lost: number;
  stoppedAt?: number;
}

/** A clock that can be stopped, and otherwise makes `ticks` ticks in every `cycles` of the board's cycles. */
export class Oscillator {
  constructor(
    private readonly ticks: number,
    private readonly cycles: number,
    private readonly state: () => OscillatorState,
  ) {}

  /** Ticks since power-up. Whole periods are split off to keep the arithmetic exact in a run of any length. */
  ticksAt(cycle: number): number {
    const { lost, stoppedAt = cycle } = this.state();
    const running = stoppedAt - lost;
    return (
      Math.floor(running / this.cycles) * this.ticks + Math.floor(((running % this.cycles) * this.ticks) / this.cycles)
    );
  }

  /** The first cycle by which it has made that many ticks; Infinity while it stands still. */
  cycleOf(tick: number): number {
    const { lost, stoppedAt } = this.state();
    if (stoppedAt !== undefined) return Infinity;
    return (
      lost + Math.floor(tick / this.ticks) * this.cycles + Math.ceil(((tick % this.ticks) * this.cycles) / this.ticks)
    );
  }

  run(isRunning: boolean, now: number): void {
    const state = this.state();
    if (!isRunning) {
      state.stoppedAt ??= now;
    } else if (state.stoppedAt !== undefined) {
      state.lost += now - state.stoppedAt;
      state.stoppedAt = undefined;
    }
  }
}
