// Turns the pin of a speaker into samples.
import type { Board } from '../core/board.ts';

export interface SpeakerView {
  kind: 'speaker';
  pin: string;
}

export const MOST_SOUND_SAMPLES = 2 ** 26;
const AMPLITUDE = 16_000;
/** A speaker's cone drifts back to rest, so a steady level is silence. */
const CUTOFF_HZ = 20;

/** The pin of the board's speaker, if it has one. */
export function speakerPin(board: Board): string | undefined {
  const views = [...board.devices.values()].map((device) => device.view?.() as SpeakerView | undefined);
  return views.find((view) => view?.kind === 'speaker')?.pin;
}

/** Turns a pin's changes into samples, up to `limit`. Each is the pin's mean over its time. */
export class SoundRenderer {
  level: number;
  private samples = new Int16Array(0);
  private rest: number;
  private position = 0;
  private sum = 0;
  private readonly drift: number;

  constructor(private readonly options: { start: number; level: number; clock: number; rate: number; limit?: number }) {
    this.level = options.level;
    this.rest = options.level;
    this.drift = 1 - Math.exp((-2 * Math.PI * CUTOFF_HZ) / options.rate);
  }

  change(cycle: number, level: number): void {
    this.advance(cycle);
    this.level = level;
  }

  samplesUntil(cycle: number): Int16Array {
    this.advance(cycle);
    return this.samples.subarray(0, Math.floor(this.position));
  }

  private advance(cycle: number): void {
    const { start, clock, rate, limit = MOST_SOUND_SAMPLES } = this.options;
    const end = Math.min(((cycle - start) * rate) / clock, limit);
    if (end > this.samples.length) {
      const earlier = this.samples;
      this.samples = new Int16Array(Math.min(Math.ceil(2 * end), limit));
      this.samples.set(earlier);
    }
    for (let next = Math.floor(this.position) + 1; next <= end; this.position = next++) {
      const mean = this.sum + this.level * (next - this.position);
      this.samples[next - 1] = (mean - this.rest) * AMPLITUDE;
      this.rest += (mean - this.rest) * this.drift;
      this.sum = 0;
    }
    this.sum += this.level * Math.max(end - this.position, 0);
    this.position = Math.max(end, this.position);
  }
}

/** Starts a recording. The result gives the samples so far. */
export function recordSound(board: Board, pin: string, rate: number, limit?: number): () => Int16Array {
  const { machine, spec } = board;
  const sound = new SoundRenderer({
    start: machine.cycles,
    level: board.pinLevel(pin),
    clock: spec.clock,
    rate,
    limit,
  });
  board.listen((output) => {
    if (output.type === 'pin' && output.name === pin) sound.change(output.cycle, output.level);
  });
  return () => sound.samplesUntil(machine.cycles);
}
