import * as fs from 'node:fs';
import { pipeline } from 'node:stream';
import { crc32, createGunzip } from 'node:zlib';
import { type Command, Option } from 'commander';
import { InputError } from '../../errors.ts';
import { type Chunks, concatenate } from '../../trace/chunks.ts';
import { DEFAULT_QUANTUM, type InterleaveOptions, interleave } from '../../trace/interleave.ts';
import { openTrace, TRACE_FORMATS, type TraceFormat } from '../../trace/open.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { displayName, fileError, MAX_FILE_BYTES, whenReady } from '../host/files.ts';
import { wholeNumber } from '../options/options.ts';
import { addTargetOptions, type TargetFlags } from '../options/target-options.ts';
import { printWarning } from '../terminal/messages.ts';

export interface SourceOptions extends TargetFlags {
  /** Reads the input as this trace format, instead of recognising it. */
  inputFormat?: TraceFormat;
  /** By default, warnings go to standard error. */
  onWarning?(message: string): void;
  /** What messages call it, if not its path. */
  name?: string;
  /** Starts an input that proves to be a program, instead of the usual way. */
  start?(bytes: Uint8Array): Promise<ReferenceSource>;
}

/** What `addSourceOptions` parses. */
export interface SourceFlags extends SourceOptions {
  interleave?: InterleaveOptions['as'];
  quantum?: number;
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

/** The program's own output goes to standard error, as standard output carries the results. */
async function openProgram(path: string, bytes: Uint8Array, options: SourceOptions): Promise<ReferenceSource> {
  const [{ openTarget }, { programReferences }] = await Promise.all([
    import('./targets.ts'),
    import('../../debug/observers/references.ts'),
  ]);
  return programReferences(await openTarget(path, options, { bytes, stdout: 2 }), options.maxCycles, options.onWarning);
}

/** A file that is no program either was more likely meant as a trace. */
async function rethrowFor(name: string, error: unknown): Promise<never> {
  if (!(error instanceof (await import('../../program/recognise.ts')).UnrecognisedError)) throw error;
  throw new InputError(
    `${name} is not a known trace format (${TRACE_FORMATS.join(', ')}), nor a program: it is ${error.content}. ` +
      'If it is a trace, name its format with --input-format; if it is a ROM dump, name its board with --board',
  );
}

/** Opens a file, or standard input for `-`, and recognises what it holds. */
export async function openSource(path: string, options: SourceOptions = {}): Promise<ReferenceSource> {
  const { inputFormat, onWarning = printWarning, name = displayName(path) } = options;
  const start = options.start ?? ((bytes: Uint8Array) => openProgram(path, bytes, { ...options, onWarning }));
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
      crc32,
      otherwise: async (chunks) => start(await readProgram(name, chunks)).catch((error) => rethrowFor(name, error)),
    },
  );
}

/** The options of a command that reads references. */
export function addSourceOptions(command: Command): Command {
  const { tasks, cores } = DEFAULT_QUANTUM;
  return addTargetOptions(command)
    .addOption(new Option('--input-format <format>', 'skip recognition by content').choices(TRACE_FORMATS))
    .addOption(new Option('--interleave <as>', 'merge the inputs into one stream').choices(['tasks', 'cores']))
    .option(
      '--quantum <n>',
      `instructions in a turn (default: ${tasks} for tasks, ${cores} for cores)`,
      wholeNumber(1),
    );
}

/** One input, or several merged as `--interleave` says. */
export async function openTogether(paths: readonly string[], flags: SourceFlags): Promise<ReferenceSource> {
  const { interleave: as, quantum } = flags;
  if (!as && paths.length > 1) throw new InputError('several inputs need --interleave tasks or --interleave cores');
  if (!as && quantum !== undefined) throw new InputError('--quantum needs --interleave tasks or --interleave cores');
  if (paths.indexOf('-') !== paths.lastIndexOf('-')) throw new InputError('standard input can be read only once');
  const sources: ReferenceSource[] = [];
  for (const path of paths) sources.push(await openSource(path, flags));
  return as ? interleave(sources, { as, quantum }) : sources[0];
}
