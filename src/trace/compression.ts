import { InputError } from '../errors.ts';
import { type Chunks, peek, startsWith } from './chunks.ts';

export type Decompressor = (chunks: Chunks) => Chunks;

/** Input is fed in small pieces, because a piece may expand a thousandfold before anything can consume it. */
const PIECE_BYTES = 4096;
const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
const XZ_SHA256 = 0x0a;

async function* pieces(chunks: Chunks, length: number): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += length) yield new Uint8Array(chunk.subarray(at, at + length));
  }
}

async function* throughStream(
  chunks: Chunks,
  transform: (input: ReadableStream<Uint8Array<ArrayBuffer>>) => ReadableStream<Uint8Array>,
): Chunks {
  const source = pieces(chunks, PIECE_BYTES);
  const input = new ReadableStream<Uint8Array<ArrayBuffer>>({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const reader = transform(input).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await source.return(undefined);
  }
}

const webGunzip: Decompressor = (chunks) =>
  throughStream(chunks, (input) => input.pipeThrough(new DecompressionStream('gzip')));

async function* unxz(chunks: Chunks): Chunks {
  const { XzReadableStream } = (await import('xz-decompress')).default;
  // The library lets one stream run at a time, which would hang two interleaved traces. Each has its own context.
  Object.assign(XzReadableStream, { _contextMutex: { acquire() {}, release() {} } });
  yield* throughStream(chunks, (input) => new XzReadableStream(input));
}

async function* unzstd(chunks: Chunks): Chunks {
  yield* (await import('./zstd.ts')).unzstd(chunks);
}

async function* reportingDamage(name: string, method: string, chunks: Chunks): Chunks {
  let offset = 0;
  try {
    for await (const chunk of chunks) {
      offset += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw InputError.at(name, `offset ${offset} of the unpacked data`, `the ${method} stream is cut short or corrupt`);
  }
}

/** The content of a gzip, xz or zstd stream; any other bytes pass unchanged. */
export async function decompressed(name: string, source: Chunks, gunzip = webGunzip): Promise<Chunks> {
  const { head, chunks } = await peek(source, 10);
  if (startsWith(head, [0x1f, 0x8b, 8])) return reportingDamage(name, 'gzip', gunzip(chunks));
  if (startsWith(head, [...XZ_MAGIC, 0, XZ_SHA256])) {
    throw new InputError(`${name} has xz's SHA-256 check, which is not supported: pipe it through xz -dc`);
  }
  if (startsWith(head, XZ_MAGIC)) return reportingDamage(name, 'xz', unxz(chunks));
  // pzstd begins with a skippable frame.
  if (startsWith(head, [0x28, 0xb5, 0x2f, 0xfd]) || startsWith(head, [0x50, 0x2a, 0x4d, 0x18])) {
    return reportingDamage(name, 'zstd', unzstd(chunks));
  }
  const text = String.fromCharCode(...head);
  const unpacker = /^BZh\d1AY&SY/.test(text) ? 'bzip2 -dc' : text.startsWith('PK\x03\x04') ? 'unzip -p' : undefined;
  if (unpacker) throw new InputError(`${name} is packed, but not with gzip, xz or zstd: pipe it through ${unpacker}`);
  return chunks;
}
