// `--in` and `--out`: a board's stream of samples, from and to files.
import type { Board } from '../../boards/core/board.ts';
import { MOST_SOUND_SAMPLES, recordSound, speakerPin } from '../../boards/io/sound.ts';
import { playSamples, streamDevice } from '../../boards/io/stream.ts';
import { InputError } from '../../errors.ts';
import { writeCsv } from '../../samples/csv.ts';
import { readSamples } from '../../samples/read.ts';
import type { Recording } from '../../samples/recording.ts';
import { writeWav } from '../../samples/wav.ts';
import { displayName, OutputFile, readInput } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';

export interface SampleFlags {
  in?: string;
  out?: string;
  rate?: number;
  channel?: number;
  samples?: number;
}

const DEFAULT_RATE = 8000;
const SOUND_RATE = 44_100;

function inputOf(flags: SampleFlags): Recording {
  if (flags.in === undefined && flags.samples === undefined)
    throw new InputError('there are no samples to play; add --in FILE, or --samples N for silence');
  const recording: Recording =
    flags.in === undefined
      ? { samples: new Int16Array(), format: 'csv', notes: [] }
      : readSamples(displayName(flags.in), readInput(flags.in), flags.channel);
  if (flags.samples === undefined) return recording;
  const samples = new Int16Array(flags.samples);
  samples.set(recording.samples.subarray(0, samples.length));
  return { ...recording, samples };
}

function openRecording(board: Board, pin: string, flags: SampleFlags): (hasSucceeded: boolean) => void {
  const { out, rate = SOUND_RATE, samples: limit } = flags;
  if (out === undefined || flags.in !== undefined || flags.channel !== undefined)
    throw new InputError(`the board ${board.spec.name} takes no samples; --out FILE records its speaker`);
  const file = new OutputFile(out);
  const recorded = recordSound(board, pin, rate, limit);
  return (hasSucceeded) => {
    if (!hasSucceeded) return file.discard();
    const samples = recorded();
    if (limit === undefined && samples.length === MOST_SOUND_SAMPLES)
      printWarning(`${out} has only the first ${Math.floor(samples.length / rate)} seconds`);
    file.write(/\.(csv|txt)$/i.test(out) ? writeCsv(samples, false) : writeWav(samples, rate));
    file.commit();
  };
}

/** Starts the stream. The result writes what came back, or drops it if the run failed. */
export function openSampleFiles(board: Board | undefined, flags: SampleFlags): (hasSucceeded: boolean) => void {
  const pin = board && !streamDevice(board) ? speakerPin(board) : undefined;
  if (board && pin !== undefined) return openRecording(board, pin, flags);
  if (!board || !streamDevice(board))
    throw new InputError(
      '--in, --out and their options need a board that plays samples, such as a signal processor has',
    );
  const input = inputOf(flags);
  const rate = flags.rate ?? input.rate ?? DEFAULT_RATE;
  const answers = playSamples(board, { rate, samples: input.samples });
  for (const note of input.notes) printWarning(note);
  const { out } = flags;
  if (out === undefined) return () => {};
  const file = new OutputFile(out);
  const isWav = /\.wave?$/i.test(out) || (input.format === 'wav' && !/\.(csv|txt)$/i.test(out) && out !== '-');
  return (hasSucceeded) => {
    if (!hasSucceeded) return file.discard();
    file.write(isWav ? writeWav(answers(), rate) : writeCsv(answers(), input.isFractional));
    file.commit();
  };
}
