import * as fs from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../errors.ts';
import { type Chunks, concatenate } from '../trace/chunks.ts';
import { openTrace, type TraceFormat } from '../trace/open.ts';
import type { ReferenceSource } from '../trace/references.ts';
import { displayName, fileError, MAX_FILE_BYTES, whenReady } from './files.ts';

export interface SourceOptions {
  /** Reads the input as this trace format, instead of recognising it. */
  inputFormat?: TraceFormat;
  /** Makes a source of an input that is no trace. Without it such an input is an error. */
  loadProgram?(path: string, bytes: Uint8Array): ReferenceSource | Promise<ReferenceSource>;
  /** By default, warnings go to standard error. */
  onWarning?(message: string): void;
}

const CHUNK_BYTES = 1 << 18;

/** Blocking reads into one buffer: several times cheaper than a stream, and there is nothing else to do meanwhile. */
async function* readChunks(path: string, descriptor: number): Chunks {
  const buffer = new Uint8Array(CHUNK_BYTES);
  try {
    for (;;) {
      const count = whenReady(() => fs.readSync(descriptor, buffer, 0, buffer.length, null));
      if (count === 0) return;
      yield buffer.subarray(0, count);
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    if (path !== '-') fs.closeSync(descriptor);
  }
}

/** zlib inflates on another thread while this one parses. */
async function* gunzip(chunks: Chunks): Chunks {
  async function* copies() {
    for await (const chunk of chunks) yield Buffer.from(chunk);
  }
  // A failure anywhere in the pipeline also ends the iteration below, which reports it.
  const stream = pipeline(copies, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  // Plain arrays, so that the parsers' loops only ever meet one class.
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    yield new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
  }
}

async function readProgram(name: string, chunks: Chunks): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    if (length > MAX_FILE_BYTES) {
      throw new InputError(
        `${name} is not a trace, and is over the limit of ${MAX_FILE_BYTES >> 20} MiB for a program`,
      );
    }
    parts.push(new Uint8Array(chunk));
  }
  return concatenate(parts);
}

function printWarning(message: string): void {
  process.stderr.write(`coresmith: warning: ${message}\n`);
}

/** Opens a file, or standard input for `-`, and recognises what it holds. */
export async function openSource(path: string, options: SourceOptions = {}): Promise<ReferenceSource> {
  const { inputFormat, loadProgram, onWarning = printWarning } = options;
  const name = displayName(path);
  let descriptor: number;
  try {
    descriptor = path === '-' ? 0 : fs.openSync(path, 'r');
  } catch (error) {
    throw fileError(error, 'read', path);
  }
  const stats = fs.fstatSync(descriptor);
  return openTrace(
    { name, chunks: readChunks(path, descriptor), size: stats.isFile() ? stats.size : undefined },
    {
      format: inputFormat,
      onWarning,
      gunzip,
      otherwise: loadProgram && (async (chunks) => loadProgram(path, await readProgram(name, chunks))),
    },
  );
}
