// Read here rather than by a library, to say where a damaged file goes wrong.
import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';
import { FULL_SCALE, type Recording, wordOfFraction } from './recording.ts';

const TAGS = { pcm: 1, float: 3, aLaw: 6, muLaw: 7, extensible: 0xfffe };
/** The data size that a program leaves when it writes to a pipe and cannot go back. */
const isOpenEnded = (size: number) => size >= 0x7fff0000;

function expandMuLaw(byte: number): number {
  const code = ~byte;
  const magnitude = ((((code & 15) << 3) + 0x84) << ((code >> 4) & 7)) - 0x84;
  return code & 0x80 ? -magnitude : magnitude;
}

function expandALaw(byte: number): number {
  const code = byte ^ 0x55;
  const [segment, step] = [(code >> 4) & 7, ((code & 15) << 4) + 8];
  const magnitude = segment === 0 ? step : (step + 0x100) << (segment - 1);
  return code & 0x80 ? magnitude : -magnitude;
}

/** Each gives a fraction of full scale. They are listed by format tag and bytes per sample. */
const DECODERS: Record<string, (view: DataView, at: number) => number> = {
  [`${TAGS.pcm} 1`]: (view, at) => (view.getUint8(at) - 128) / 128,
  [`${TAGS.pcm} 2`]: (view, at) => view.getInt16(at, true) / FULL_SCALE,
  [`${TAGS.pcm} 3`]: (view, at) => (view.getInt16(at + 1, true) + view.getUint8(at) / 256) / FULL_SCALE,
  [`${TAGS.pcm} 4`]: (view, at) => view.getInt32(at, true) / 2 ** 31,
  [`${TAGS.float} 4`]: (view, at) => view.getFloat32(at, true),
  [`${TAGS.float} 8`]: (view, at) => view.getFloat64(at, true),
  [`${TAGS.aLaw} 1`]: (view, at) => expandALaw(view.getUint8(at)) / FULL_SCALE,
  [`${TAGS.muLaw} 1`]: (view, at) => expandMuLaw(view.getUint8(at)) / FULL_SCALE,
};

export const fourCharacters = (bytes: Uint8Array, at: number) => String.fromCharCode(...bytes.subarray(at, at + 4));

/** `channel` counts from 1. */
export function readWav(name: string, bytes: Uint8Array, channel?: number): Recording {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const error = (at: number, cause: string) => InputError.at(name, `offset ${hex(at)}`, cause);
  if (fourCharacters(bytes, 0) !== 'RIFF') throw error(0, 'not a WAV file that can be read: it must begin with "RIFF"');
  if (bytes.length < 12) throw error(bytes.length, 'the file ends inside its header');
  if (fourCharacters(bytes, 8) !== 'WAVE') throw error(8, 'a RIFF file, but not a WAV file');

  function chunk(id: string): { start: number; size: number } {
    for (let start = 20; start <= bytes.length; ) {
      const [found, stated] = [fourCharacters(bytes, start - 8), view.getUint32(start - 4, true)];
      const left = bytes.length - start;
      const size = found === 'data' && isOpenEnded(stated) ? left : stated;
      if (size > left)
        throw error(start - 8, `the ${JSON.stringify(found)} chunk is cut short: it has ${left} of its ${size} bytes`);
      if (found === id) return { start, size };
      start += size + (size % 2) + 8;
    }
    throw error(bytes.length, `the file ends without a "${id}" chunk`);
  }

  const { start: format, size: formatSize } = chunk('fmt ');
  const field = (offset: number) => view.getUint16(format + offset, true);
  if (formatSize < 16 || (field(0) === TAGS.extensible && formatSize < 26))
    throw error(format - 4, `the "fmt " chunk is too short, at ${formatSize} bytes`);
  const tag = field(field(0) === TAGS.extensible ? 24 : 0);
  const [channels, rate, frameBytes, bits] = [field(2), view.getUint32(format + 4, true), field(12), field(14)];
  const sampleBytes = Math.ceil(bits / 8);
  const decode = DECODERS[`${tag} ${sampleBytes}`];
  if (!decode)
    throw error(
      format,
      `format ${tag} with ${bits} bits cannot be read; save it as PCM, floating point, A-law or µ-law`,
    );
  if (channels === 0) throw error(format + 2, 'it has no channels');
  if (rate === 0) throw error(format + 4, 'its sample rate is 0');
  if (frameBytes !== channels * sampleBytes)
    throw error(format + 12, `a frame of ${frameBytes} bytes does not suit ${channels} channels of ${bits} bits`);
  if (channel !== undefined && channel > channels)
    throw error(format + 2, `it has no channel ${channel}, only ${channels}`);

  const data = chunk('data');
  const samples = new Int16Array(Math.floor(data.size / frameBytes));
  if (samples.length === 0) throw error(data.start - 4, 'it holds no samples');
  let clipped = 0;
  for (let index = 0, at = data.start + ((channel ?? 1) - 1) * sampleBytes; index < samples.length; at += frameBytes) {
    const fraction = decode(view, at);
    if (Number.isNaN(fraction)) throw error(at, `sample ${index + 1} is not a number`);
    if (Math.abs(fraction) > 1) clipped++;
    samples[index++] = wordOfFraction(fraction);
  }
  const notes = [];
  if (channels > 1 && channel === undefined) notes.push(`${name} has ${channels} channels; the first is used`);
  if (data.size % frameBytes !== 0) notes.push(`${name} ends in the middle of a sample, which is left out`);
  if (clipped > 0) notes.push(`${name} has ${clipped} samples beyond full scale, which are clipped`);
  return { samples, format: 'wav', rate, notes };
}

/** One channel of 16-bit PCM. */
export function writeWav(samples: Int16Array, rate: number): Uint8Array {
  const bytes = new Uint8Array(44 + 2 * samples.length);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode('RIFF....WAVEfmt ....................data'));
  const longs = { 4: bytes.length - 8, 16: 16, 24: rate, 28: 2 * rate, 40: 2 * samples.length };
  const shorts = { 20: TAGS.pcm, 22: 1, 32: 2, 34: 16 };
  for (const [at, number] of Object.entries(longs)) view.setUint32(Number(at), number, true);
  for (const [at, number] of Object.entries(shorts)) view.setUint16(Number(at), number, true);
  for (let index = 0; index < samples.length; index++) view.setInt16(44 + 2 * index, samples[index], true);
  return bytes;
}
