// The one loop that runs a machine. It runs in slices, between which whoever drives it can serve the host.
import type { Machine, RunLimits } from '../engine/machine.ts';
import type { Stop } from '../engine/stop.ts';
import type { Task } from './task.ts';

export interface RunLoopOptions {
  /** Slices are sized to take about this long. */
  sliceMs?: number;
  /** Or else they have a fixed size, for a listener that must hear the same in every run. */
  slice?: { cycles?: number; instructions?: number };
  /** Stands in for the machine's own `run`. It may stop for `limit` early. */
  runSlice?(limits: Required<RunLimits>): Stop;
}

export interface RunGoal extends RunLimits {
  /** Hears how each slice stopped, and says whether to run on past a breakpoint or a watchpoint. */
  passes?(stop: Stop): boolean | undefined;
  /** `pause` does not end it. */
  mustFinish?: boolean;
}

const SLICE_MS = 5;
const FEWEST_INSTRUCTIONS = 4096;
/** Slices are capped, as a program may turn from quick code to slow, and a sleeping chip may wake up busy. */
const MOST_INSTRUCTIONS_PER_MS = 1_000_000;
const CYCLES_PER_INSTRUCTION = 64;

export class RunLoop {
  /** Set by `pause`, and cleared by whoever starts the next command. */
  isPausing = false;
  private cycles: number;
  private instructions: number;

  constructor(
    private readonly machine: Machine,
    private readonly options: RunLoopOptions = {},
  ) {
    const { slice } = options;
    this.cycles = slice ? (slice.cycles ?? Infinity) : FEWEST_INSTRUCTIONS * CYCLES_PER_INSTRUCTION;
    this.instructions = slice ? (slice.instructions ?? Infinity) : FEWEST_INSTRUCTIONS;
  }

  /** Ends the run that is under way, at its next slice. */
  pause(): void {
    this.isPausing = true;
  }

  /** It stops for `limit` only once one of the goal's limits is reached. */
  *run({
    until = Infinity,
    untilInstruction = Infinity,
    resume = false,
    passes,
    mustFinish,
  }: RunGoal = {}): Task<Stop> {
    const { machine } = this;
    for (;;) {
      const stop = this.runSlice({ until, untilInstruction, resume });
      const isPassed = passes?.(stop) && (stop.reason === 'breakpoint' || stop.reason === 'watchpoint');
      if (stop.reason !== 'limit' && !isPassed) return stop;
      if (machine.cycles >= until || machine.instructions >= untilInstruction) return { reason: 'limit' };
      resume = stop.reason === 'breakpoint';
      yield;
      if (this.isPausing && !mustFinish) return { reason: 'paused' };
    }
  }

  private runSlice({ until, untilInstruction, resume }: Required<RunLimits>): Stop {
    const { machine, options } = this;
    const [lastCycle, lastInstruction] = [machine.cycles + this.cycles, machine.instructions + this.instructions];
    const limits = {
      until: Math.min(until, lastCycle),
      untilInstruction: Math.min(untilInstruction, lastInstruction),
      resume,
    };
    const started = options.slice ? 0 : performance.now();
    const stop = options.runSlice ? options.runSlice(limits) : machine.run(limits);
    if (!options.slice)
      this.resize(performance.now() - started, machine.cycles >= lastCycle, machine.instructions >= lastInstruction);
    return stop;
  }

  private resize(ms: number, usedCycles: boolean, usedInstructions: boolean): void {
    const { sliceMs = SLICE_MS } = this.options;
    const most = sliceMs * MOST_INSTRUCTIONS_PER_MS;
    const resized = (size: number, isUsedUp: boolean, scale: number) => {
      if (ms > sliceMs) return Math.max(Math.floor(size / 2), FEWEST_INSTRUCTIONS * scale);
      return isUsedUp && ms < sliceMs / 2 ? Math.min(size * 4, most * scale) : size;
    };
    this.instructions = resized(this.instructions, usedInstructions, 1);
    this.cycles = resized(this.cycles, usedCycles, CYCLES_PER_INSTRUCTION);
  }
}
