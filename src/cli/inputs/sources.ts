import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { type Command, Option } from 'commander';
import { InputError } from '../../errors.ts';
import { type Chunks, concatenate } from '../../trace/chunks.ts';
import { openThreads } from '../../trace/drmemtrace/threads.ts';
import { excerpt } from '../../trace/excerpt.ts';
import { DEFAULT_QUANTUM, type InterleaveOptions, interleave } from '../../trace/interleave.ts';
import { openTrace, TRACE_FORMATS, type TraceFormat } from '../../trace/open.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { displayName, MAX_FILE_BYTES, readInput } from '../host/files.ts';
import { repeated, wholeNumber } from '../options/options.ts';
import { addTargetOptions, type TargetFlags } from '../options/target-options.ts';
import { printWarning } from '../terminal/messages.ts';
import { separateArguments } from './arguments.ts';
import { isWorthAThread, readInThread } from './read-ahead.ts';
import { gunzip, statsOf, threadFilesIn, traceInput } from './trace-files.ts';

export interface SourceOptions extends TargetFlags {
  /** Reads the input as this trace format, instead of recognising it. */
  inputFormat?: TraceFormat;
  /** The arguments of a program. */
  arg?: string[];
  /** For an operating system: see `SystemOptions`. */
  mode?: 'user' | 'kernel';
  linear?: boolean;
  userProgram?: string;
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

const NEWLINE = 10;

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
  const { maxCycles, onWarning, mode, linear, userProgram } = options;
  const userImage = userProgram === undefined ? undefined : await readUserProgram(userProgram);
  const target = await openTarget(path, options, { bytes, stdout: 2, args: options.arg });
  const { board } = target;
  let isMidLine = false;
  board?.listen((output) => {
    if (output.type !== 'serial' || output.port !== board.console) return;
    process.stderr.write(Uint8Array.of(output.byte));
    isMidLine = output.byte !== NEWLINE;
  });
  const endLine = () => {
    if (isMidLine) process.stderr.write('\n');
    isMidLine = false;
  };
  const warn = (message: string) => {
    endLine();
    onWarning?.(message);
  };
  const source = programReferences(target, maxCycles, warn, { mode, linear, userImage });
  return { ...source, play: (sink, onProgress) => source.play(sink, onProgress).finally(endLine) };
}

async function readUserProgram(path: string) {
  const { detectImageFormat, readImage } = await import('../../image/read.ts');
  const bytes = readInput(path);
  if (detectImageFormat(bytes) !== 'elf') throw new InputError(`${path}: --user-program needs an ELF file`);
  return readImage(bytes, displayName(path));
}

/** A file that is no program either was more likely meant as a trace. */
async function rethrowFor(name: string, error: unknown): Promise<never> {
  if (!(error instanceof (await import('../../program/recognise.ts')).UnrecognisedError)) throw error;
  throw new InputError(
    `${name} is not a known trace format (${TRACE_FORMATS.join(', ')}), nor a program: it is ${error.content}. ` +
      'If it is a trace, name its format with --input-format; if it is a ROM dump, name its board with --board',
  );
}

/** Opens a file, a folder of threads, or standard input for `-`, and recognises what it holds. */
export async function openSource(path: string, options: SourceOptions = {}): Promise<ReferenceSource> {
  const { inputFormat, onWarning = printWarning, name = displayName(path) } = options;
  const { maxCycles } = options;
  const limited = (trace: ReferenceSource) => {
    if (options.mode || options.linear || options.userProgram)
      throw new InputError(`${name} is a trace; --mode, --linear and --user-program apply when a system is run`);
    return maxCycles === undefined ? trace : excerpt(trace, { edges: [0, 0, maxCycles], unit: 'cycles' });
  };
  const start = options.start ?? ((bytes: Uint8Array) => openProgram(path, bytes, { ...options, onWarning }));
  if (path !== '-' && statsOf(path).isDirectory()) {
    const files = threadFilesIn(path, name).map((file) => traceInput(join(path, file), join(name, file)));
    return limited(await openThreads(name, files, { onWarning, gunzip, crc32 }));
  }
  let program: ReferenceSource | undefined;
  const source = await openTrace(traceInput(path, name), {
    format: inputFormat,
    onWarning,
    gunzip,
    crc32,
    otherwise: async (chunks) => {
      program = await start(await readProgram(name, chunks)).catch((error) => rethrowFor(name, error));
      return program;
    },
  });
  return program ? source : limited(source);
}

/** The options of a command that reads references. */
export function addSourceOptions(command: Command): Command {
  return addReadingOptions(addTargetOptions(command))
    .addOption(new Option('--mode <mode>', "keep only a system's references in this mode").choices(['user', 'kernel']))
    .option('--linear', "keep a kernel's references that bypass the TLB, too")
    .option('--user-program <file>', "take the regions of a system's tasks from this ELF file");
}

/** Those of them that do not set up a program's machine. */
export function addReadingOptions(command: Command): Command {
  const { tasks, cores } = DEFAULT_QUANTUM;
  return command
    .option('--arg <word>', "one of a program's arguments, which may also follow --", repeated)
    .hook('preAction', separateArguments)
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
  const isWhole = flags.maxCycles === undefined && !flags.mode && !flags.linear && !flags.userProgram;
  if (!as && isWhole && (await isWorthAThread(paths[0], flags.inputFormat)))
    return readInThread(paths[0], flags.inputFormat, flags.onWarning ?? printWarning);
  const sources: ReferenceSource[] = [];
  for (const path of paths) sources.push(await openSource(path, flags));
  return as ? interleave(sources, { as, quantum }) : sources[0];
}
