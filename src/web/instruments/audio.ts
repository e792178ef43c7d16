import { FULL_SCALE } from '../../samples/recording.ts';
import { duration } from '../format.ts';
import { download } from '../state/machine.ts';
import { announce } from '../state/notices.ts';
import type { Sound } from '../worker/instruments/instruments.ts';
import { fileNamed } from './reading.ts';

/** Every browser takes a buffer at these rates. Others are reached by playing it faster or slower. */
const RATES = { least: 8000, most: 96_000 };

let context: AudioContext | undefined;

/** The first call must come from a click or a key, or the browser keeps it silent. */
export function audio(): AudioContext {
  context ??= new AudioContext();
  void context.resume();
  return context;
}

/** `when` is by the clock of `audio()`. */
export function play({ rate, samples }: Sound, when = 0): AudioBufferSourceNode {
  const sampleRate = Math.min(Math.max(rate, RATES.least), RATES.most);
  const buffer = new AudioBuffer({ sampleRate, length: Math.max(samples.length, 1) });
  buffer.copyToChannel(
    Float32Array.from(samples, (sample) => sample / FULL_SCALE),
    0,
  );
  const source = new AudioBufferSourceNode(audio(), { buffer, playbackRate: rate / sampleRate });
  source.connect(audio().destination);
  source.start(when);
  return source;
}

export async function saveSound(sound: Sound | undefined, ending: string): Promise<void> {
  if (!sound) return;
  const { samples, rate, first } = sound;
  const name = fileNamed(ending);
  if (ending.endsWith('.csv')) download(name, (await import('../../samples/csv.ts')).writeCsv(samples));
  else download(name, (await import('../../samples/wav.ts')).writeWav(samples, rate));
  const cut = first > 0 ? `, from ${duration(first / rate)} on; what came before is not held` : '';
  announce(`${name} has ${duration(samples.length / rate)} of sound${cut}.`);
}
