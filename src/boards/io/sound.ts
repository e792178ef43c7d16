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

/** Starts a recording. The result gives the samples so far, up to `limit`. Each is the pin's mean over its time. */
export function recordSound(board: Board, pin: string, rate: number, limit = MOST_SOUND_SAMPLES): () => Int16Array {
  const start = board.machine.cycles;
  const drift = 1 - Math.exp((-2 * Math.PI * CUTOFF_HZ) / rate);
  let samples = new Int16Array(0);
  let level = board.pinLevel(pin);
  let rest = level;
  let position = 0;
  let sum = 0;

  function advance(cycle: number): void {
    const end = Math.min(((cycle - start) * rate) / board.spec.clock, limit);
    if (end > samples.length) {
      const earlier = samples;
      samples = new Int16Array(Math.min(Math.ceil(2 * end), limit));
      samples.set(earlier);
    }
    for (let next = Math.floor(position) + 1; next <= end; position = next++) {
      const mean = sum + level * (next - position);
      samples[next - 1] = (mean - rest) * AMPLITUDE;
      rest += (mean - rest) * drift;
      sum = 0;
    }
    sum += level * Math.max(end - position, 0);
    position = Math.max(end, position);
  }

  board.listen((output) => {
    if (output.type !== 'pin' || output.name !== pin) return;
    advance(output.cycle);
    level = output.level;
  });
  return () => {
    advance(board.machine.cycles);
    return samples.subarray(0, Math.floor(position));
  };
}
