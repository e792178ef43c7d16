import { InputError } from '../errors.ts';
import { sniffEncoding } from '../text/decode.ts';
import { resemblanceError, resemblanceOf } from '../text/resemblance.ts';
import { readCsv } from './csv.ts';
import type { Recording } from './recording.ts';
import { fourCharacters, readWav } from './wav.ts';

/** Reads a WAV or CSV file, whichever it is. `channel` counts from 1. */
export function readSamples(name: string, bytes: Uint8Array, channel?: number): Recording {
  if (/^(RIFF|RIFX|RF64)$/.test(fourCharacters(bytes, 0))) return readWav(name, bytes, channel);
  const resemblance = resemblanceOf(bytes);
  if (resemblance?.isCertain) throw resemblanceError(name, { ...resemblance, advice: 'samples must be WAV or CSV' });
  const isBinary = sniffEncoding(bytes).encoding === 'utf-8' && bytes.subarray(0, 512).some((byte) => byte < 9);
  try {
    if (isBinary) throw InputError.at(name, 'offset 0x0', 'neither a WAV file nor CSV text');
    return readCsv(name, bytes, channel);
  } catch (error) {
    // What is wrong with it as a WAV file is the better clue.
    if (/\.wave?$/i.test(name)) return readWav(name, bytes, channel);
    throw error;
  }
}
