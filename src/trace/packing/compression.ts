import { InputError } from '../../errors.ts';
import { type Chunks, close, peek, startsWith } from '../chunks.ts';

export type Decompressor = (chunks: Chunks) => Chunks;

/** Input is fed in small pieces, because a piece may expand a thousandfold before anything can consume it. */
const PIECE_BYTES = 4096;
const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
/** What XZ Embedded, inside the library, cannot read, by its error code. */
const XZ_LIMITS: Record<string, string> = {
  3: 'has an xz dictionary for which there is not enough memory',
  4: 'has an xz dictionary over the limit of 64 MiB',
  6: 'uses an xz filter or check that is not supported, such as delta, x86 or SHA-256',
};
/** Methods that are not read: how they start, what they are called, and what unpacks them. */
const OTHER_METHODS: [RegExp, string, string][] = [
  [/^425a683.314159265359/, 'bzip2', 'bzip2 -dc'],
  [/^02214c18/, "lz4's legacy format", 'lz4 -dc'],
  [/^5d0000.{4}f{10}/, 'lzma', 'xz -dc'],
  [/^4c5a495001/, 'lzip', 'lzip -dc'],
  [/^1f9d90/, 'compress', 'gzip -dc'],
  [/^ff060000734e61507059/, 'snappy', 'snzip -dc'],
];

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

export const webGunzip: Decompressor = (chunks) =>
  throughStream(chunks, (input) => input.pipeThrough(new DecompressionStream('gzip')));

async function* unxz(name: string, chunks: Chunks): Chunks {
  const { XzReadableStream } = (await import('xz-decompress')).default;
  // The library lets one stream run at a time, which would hang two interleaved traces. Each has its own context.
  Object.assign(XzReadableStream, { _contextMutex: { acquire() {}, release() {} } });
  try {
    yield* throughStream(chunks, (input) => new XzReadableStream(input));
  } catch (error) {
    const limit = XZ_LIMITS[/failed with error code (\d+)$/.exec(`${error}`)?.[1] ?? ''];
    throw limit ? new InputError(`${name} ${limit}: pipe it through xz -dc`) : error;
  }
}

export async function* reportingDamage(name: string, method: string, chunks: Chunks): AsyncGenerator<Uint8Array> {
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

/** pzstd begins with a skippable frame. */
export function isZstd(head: Uint8Array): boolean {
  return startsWith(head, [0x28, 0xb5, 0x2f, 0xfd]) || startsWith(head, [0x50, 0x2a, 0x4d, 0x18]);
}

/** The content of a gzip, xz, zstd or lz4 stream; any other bytes pass unchanged. */
export async function decompressed(name: string, source: Chunks, gunzip = webGunzip): Promise<Chunks> {
  const { head, chunks } = await peek(source, 10);
  if (startsWith(head, [0x1f, 0x8b, 8])) return reportingDamage(name, 'gzip', gunzip(chunks));
  if (startsWith(head, XZ_MAGIC)) return reportingDamage(name, 'xz', unxz(name, chunks));
  if (isZstd(head)) return reportingDamage(name, 'zstd', (await import('./zstd.ts')).unzstd(name, chunks));
  if (startsWith(head, [0x04, 0x22, 0x4d, 0x18]))
    return reportingDamage(name, 'lz4', (await import('./lz4.ts')).unlz4(name, chunks));
  const hex = Array.from(head, (byte) => byte.toString(16).padStart(2, '0')).join('');
  const [, method, command] = OTHER_METHODS.find(([start]) => start.test(hex)) ?? [];
  if (!method) return chunks;
  await close(chunks);
  throw new InputError(`${name} is packed with ${method}, which is not supported: pipe it through ${command}`);
}
