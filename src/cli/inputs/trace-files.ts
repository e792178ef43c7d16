// Traces on disk, read with Node's own decompressor.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../errors.ts';
import { type Chunks, close } from '../../trace/chunks.ts';
import { isThreadFile } from '../../trace/drmemtrace/threads.ts';
import { recogniseTrace, type TraceInput } from '../../trace/open.ts';
import { unpack } from '../../trace/unpack.ts';
import { fileError, whenReady } from '../host/files.ts';

const CHUNK_BYTES = 1 << 18;

/** Blocking reads into one buffer: several times cheaper than a stream, and there is nothing else to do meanwhile. */
async function* readChunks(path: string): Chunks {
  const buffer = new Uint8Array(CHUNK_BYTES);
  let descriptor = 0;
  try {
    if (path !== '-') descriptor = fs.openSync(path, 'r');
    for (;;) {
      const count = whenReady(() => fs.readSync(descriptor, buffer, 0, buffer.length, null));
      if (count === 0) return;
      yield buffer.subarray(0, count);
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    if (descriptor !== 0) fs.closeSync(descriptor);
  }
}

/** zlib inflates on another thread while this one parses. */
export async function* gunzip(chunks: Chunks): Chunks {
  let fed = 0;
  let dataEnd = 0;
  async function* copies() {
    for await (const chunk of chunks) {
      const last = chunk.findLastIndex((byte) => byte !== 0);
      if (last >= 0) dataEnd = fed + last + 1;
      fed += chunk.length;
      yield Buffer.from(chunk);
    }
  }
  // A failure anywhere in the pipeline also ends the iteration below, which reports it.
  const stream = pipeline(copies, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  // Plain arrays, so that the parsers' loops only ever meet one class.
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
  }
  // zlib takes a zero between two joined streams for the padding at the end.
  if (stream.bytesWritten < dataEnd) throw new Error('data after the end of the stream');
}

/** `-` is standard input. */
export function statsOf(path: string): fs.Stats {
  try {
    return path === '-' ? fs.fstatSync(0) : fs.statSync(path);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

/** The file is opened when it is first read. */
export function traceInput(path: string, name: string): TraceInput {
  const stats = statsOf(path);
  return { name, chunks: readChunks(path), size: stats.isFile() ? stats.size : undefined };
}

export async function storedHeadOf(path: string): Promise<Uint8Array> {
  for await (const chunk of readChunks(path)) return chunk;
  return new Uint8Array(0);
}

/** The first bytes of a plain file, unpacked. */
export async function headOf(path: string): Promise<Uint8Array> {
  const { head, chunks } = await unpack(traceInput(path, path), { gunzip }, recogniseTrace, () => {});
  await close(chunks);
  return head;
}

/** The files of a DynamoRIO recording, by their paths from its folder or from the folder above that. */
export function threadFilesIn(folder: string, name: string): string[] {
  try {
    const [inner = ''] = fs
      .readdirSync(folder, { withFileTypes: true })
      .flatMap((entry) => (entry.name === 'trace' && entry.isDirectory() ? entry.name : []));
    const names = fs.readdirSync(join(folder, inner));
    const threads = names.filter(isThreadFile).sort();
    if (threads.length > 0) return threads.map((file) => join(inner, file));
    const isRaw = names.some((file) => /^raw$|\.raw(\.\w+)?$/.test(file));
    throw new InputError(
      isRaw
        ? `${name} holds DynamoRIO's raw files; convert them first with "drraw2trace -indir"`
        : `cannot read ${name}: it is a folder, and holds none of DynamoRIO's .trace.zip files`,
    );
  } catch (error) {
    throw fileError(error, 'read', name);
  }
}
