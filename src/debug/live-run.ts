// A run that meets the outside as it goes, at full speed or paced to a clock.
import type { Machine } from '../engine/machine.ts';
import { drive, type Task } from './task.ts';

/** The terminal, the sockets or the page at the other end of a board's ports. */
export interface Outside {
  /** Input may yet come that wakes a sleeping chip. */
  readonly mayWake: boolean;
  /** Hands the board what has arrived, and says whether there was any. */
  deliver?(): boolean;
  /** Takes what the board has sent. */
  flush?(): Promise<void>;
  /** Lets the event loop turn. */
  turn(): Promise<unknown>;
}

export interface Runner<Halt extends { reason: string }> {
  resume(until: number): Task<Halt>;
  pause(): void;
}

/** A paced run gets this far ahead of the clock before it waits. */
const PACE_MS = 10;
/** One that falls further behind than this does not hurry to catch up. */
const MAX_LAG_MS = 250;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export class LiveRun<Halt extends { reason: string }> {
  private cyclesPerSecond = Infinity;
  private isPaused = false;
  private hasNews = false;
  private endWait = () => {};
  /** The host's time at which the machine's present cycle is due, in milliseconds. */
  private due = 0;

  constructor(
    private readonly machine: Machine,
    private readonly runner: Runner<Halt>,
    private readonly outside: Outside,
  ) {}

  /** It may be changed during the run. Infinity is full speed. */
  setSpeed(cyclesPerSecond: number): void {
    if (cyclesPerSecond === this.cyclesPerSecond) return;
    this.cyclesPerSecond = cyclesPerSecond;
    this.due = performance.now();
    this.runner.pause();
    this.endWait();
  }

  /** Input has arrived, or has ended. */
  wake(): void {
    this.hasNews = true;
    this.endWait();
  }

  pause(): void {
    this.isPaused = true;
    this.runner.pause();
    this.endWait();
  }

  /**
   * Runs until something stops it. A chip that sleeps for good waits for input: for as long as a chip at `clockHz`
   * would take to reach `lastCycle`.
   */
  async run(lastCycle = Infinity, clockHz = 1): Promise<Halt | { reason: 'paused' }> {
    const { machine, outside } = this;
    this.due = performance.now();
    while (!this.isPaused) {
      this.hasNews = false;
      const halt = await this.runStretch(lastCycle);
      if (halt.reason === 'asleep') {
        const patience = ((lastCycle - machine.cycles) * 1000) / clockHz;
        if (!(await this.awaitInput(patience)) && !this.isPaused) return halt;
        this.due = performance.now();
      } else if (halt.reason !== 'paused' && (halt.reason !== 'limit' || machine.cycles >= lastCycle)) return halt;
      do await (this.due > performance.now() ? this.wait(this.due - performance.now()) : outside.turn());
      while (this.due - performance.now() >= 1 && !this.isPaused);
    }
    return { reason: 'paused' };
  }

  private async runStretch(lastCycle: number): Promise<Halt> {
    const { machine, outside, cyclesPerSecond } = this;
    const first = machine.cycles;
    const exchange = async () => {
      await outside.flush?.();
      await outside.turn();
      outside.deliver?.();
    };
    outside.deliver?.();
    // Paced, time passes even while the chip sleeps.
    machine.expectsInput = cyclesPerSecond < Infinity && outside.mayWake;
    try {
      const until = Math.min(first + Math.ceil((cyclesPerSecond * PACE_MS) / 1000), lastCycle);
      const halt = await drive(this.runner.resume(until), exchange);
      await outside.flush?.();
      const now = performance.now();
      if (cyclesPerSecond === this.cyclesPerSecond)
        this.due = Math.max(this.due, now - MAX_LAG_MS) + (1000 * (machine.cycles - first)) / cyclesPerSecond;
      return halt;
    } finally {
      machine.expectsInput = false;
    }
  }

  /** False if none comes in time, or none can. */
  private async awaitInput(milliseconds: number): Promise<boolean> {
    const { outside } = this;
    const end = performance.now() + milliseconds;
    await outside.turn();
    while (!this.isPaused) {
      if (outside.deliver?.() || this.hasNews) return true;
      if (!outside.mayWake || performance.now() >= end) break;
      await this.wait(end - performance.now());
    }
    return false;
  }

  private wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER_MS));
      this.endWait = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}
