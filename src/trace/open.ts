import { InputError } from '../errors.ts';
import { CHAMPSIM_LAYOUTS, ChampSimDecoder, recogniseChampSim } from './champsim.ts';
import { type Chunks, type Decoder, peek } from './chunks.ts';
import { type Decompressor, decompressed } from './compression.ts';
import type { Crc32 } from './native/format.ts';
import { isNative, NativeDecoder } from './native/reader.ts';
import type { ReferenceSink, ReferenceSource } from './references.ts';
import { asUtf8, recogniseText, TEXT_FORMATS } from './text/formats.ts';
import { LineDecoder } from './text/lines.ts';

export const TRACE_FORMATS = ['native', 'din', 'xdin', 'lackey', 'pin', 'dynamorio', 'champsim', 'cloudsuite'] as const;
export type TraceFormat = (typeof TRACE_FORMATS)[number];

export interface TraceInput {
  name: string;
  chunks: Chunks;
  /** In bytes as stored, for showing progress. */
  size?: number;
}

export interface TraceOptions {
  /** Skips recognition. */
  format?: TraceFormat;
  /** Hears of signs that a readable trace is incomplete. */
  onWarning?(message: string): void;
  /** Gets the unpacked bytes of an input that is no trace. Without it such an input is an error. */
  otherwise?(chunks: Chunks): Promise<ReferenceSource>;
  /** Replaces the portable gzip decoder with the host's. */
  gunzip?: Decompressor;
  /** Likewise for the native format's checksum. */
  crc32?: Crc32;
}

/** How much is looked at to recognise a format, which bounds the length of a banner. */
const HEAD_BYTES = 1 << 16;
/** The most that is decoded before the sink can hold the source back. */
const SLICE_BYTES = 1 << 18;

export function notATrace(name: string): InputError {
  return new InputError(`${name} is not a trace in a known format (${TRACE_FORMATS.join(', ')})`);
}

function createDecoder(name: string, format: TraceFormat, sink: ReferenceSink, options: TraceOptions): Decoder {
  if (format === 'native') return new NativeDecoder(name, sink, options.crc32);
  if (format === 'champsim' || format === 'cloudsuite') {
    return new ChampSimDecoder(name, CHAMPSIM_LAYOUTS[format], sink);
  }
  return new LineDecoder(name, TEXT_FORMATS[format], sink, (message) => options.onWarning?.(message));
}

/** Recognises a trace, compressed or not, by its first bytes. The rest is streamed when the source plays. */
export async function openTrace(input: TraceInput, options: TraceOptions = {}): Promise<ReferenceSource> {
  const { name, size } = input;
  let consumed = 0;
  async function* counted(): Chunks {
    for await (const chunk of input.chunks) {
      for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
        const slice = chunk.subarray(at, at + SLICE_BYTES);
        consumed += slice.length;
        yield slice;
      }
    }
  }
  const { head, chunks } = await peek(await decompressed(name, counted(), options.gunzip), HEAD_BYTES);
  if (head.length === 0) throw new InputError(`${name} is empty`);
  const format =
    options.format ?? (isNative(head) ? 'native' : undefined) ?? recogniseChampSim(head) ?? recogniseText(head);
  if (!format) {
    if (options.otherwise) return options.otherwise(chunks);
    await chunks[Symbol.asyncIterator]().return?.();
    throw notATrace(name);
  }
  let played = false;
  return {
    name,
    async play(sink, onProgress) {
      if (played) throw new Error(`${name} has been played; open it again`);
      played = true;
      const decoder = createDecoder(name, format, sink, options);
      for await (const chunk of format in TEXT_FORMATS ? asUtf8(head, chunks) : chunks) {
        decoder.write(chunk);
        onProgress?.(size ? Math.min(consumed / size, 1) : undefined);
        await sink.ready?.();
      }
      decoder.end();
    },
  };
}
