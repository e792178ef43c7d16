import { InputError } from '../errors.ts';
import { describeBytes } from '../text/resemblance.ts';
import { CHAMPSIM_LAYOUTS, ChampSimDecoder, recogniseChampSim } from './champsim.ts';
import { type Chunks, close, type Decoder } from './chunks.ts';
import { drDecoder, drEntryBytes } from './drmemtrace/reader.ts';
import { isNative, NativeDecoder } from './native/reader.ts';
import type { ReferenceSink, ReferenceSource } from './references.ts';
import { asUtf8, recogniseText, TEXT_FORMATS } from './text/formats.ts';
import { LineDecoder } from './text/lines.ts';
import { type TraceInput, type UnpackOptions, unpack } from './unpack.ts';

export type { TraceInput };

export const TRACE_FORMATS = [
  'native',
  'din',
  'xdin',
  'plain',
  'lackey',
  'pin',
  'dynamorio',
  'drmemtrace',
  'champsim',
  'cloudsuite',
] as const;
export type TraceFormat = (typeof TRACE_FORMATS)[number];

export interface TraceOptions extends UnpackOptions {
  /** Skips recognition. */
  format?: TraceFormat;
  /** Gets the unpacked bytes of an input that is no trace. Without it such an input is an error. */
  otherwise?(chunks: Chunks): Promise<ReferenceSource>;
}

export function recogniseTrace(head: Uint8Array): TraceFormat | undefined {
  if (isNative(head)) return 'native';
  return drEntryBytes(head) ? 'drmemtrace' : (recogniseChampSim(head) ?? recogniseText(head));
}

function createDecoder(
  name: string,
  format: TraceFormat,
  head: Uint8Array,
  sink: ReferenceSink,
  options: TraceOptions,
): Decoder {
  const warn = (message: string) => options.onWarning?.(message);
  if (format === 'native') return new NativeDecoder(name, sink, options.crc32);
  if (format === 'drmemtrace') return drDecoder(name, head, sink, warn);
  if (format === 'champsim' || format === 'cloudsuite') {
    return new ChampSimDecoder(name, CHAMPSIM_LAYOUTS[format], sink);
  }
  return new LineDecoder(name, TEXT_FORMATS[format], sink, warn);
}

/** Recognises a trace, packed or not, by its first bytes. The rest is streamed when the source plays. */
export async function openTrace(input: TraceInput, options: TraceOptions = {}): Promise<ReferenceSource> {
  const { name, size } = input;
  const formatOf = (head: Uint8Array) => options.format ?? recogniseTrace(head);
  let consumed = 0;
  const { head, chunks } = await unpack(input, options, formatOf, (bytes) => {
    consumed += bytes;
  });
  const format = formatOf(head);
  if (!format) {
    if (options.otherwise) return options.otherwise(chunks);
    await close(chunks);
    throw new InputError(
      `${name} is not a trace in a known format (${TRACE_FORMATS.join(', ')}): it is ${describeBytes(head)}`,
    );
  }
  let played = false;
  return {
    name,
    async play(sink, onProgress) {
      if (played) throw new Error(`${name} has been played; open it again`);
      played = true;
      const decoder = createDecoder(name, format, head, sink, options);
      for await (const chunk of format in TEXT_FORMATS ? asUtf8(head, chunks) : chunks) {
        decoder.write(chunk);
        onProgress?.(size ? Math.min(consumed / size, 1) : undefined);
        await sink.ready?.();
      }
      decoder.end();
    },
  };
}
