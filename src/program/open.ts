// The one way from files to a program. The command line, sweeps, the page and the library all come through here.
import { AssemblyError, type Diagnostic } from '../assembler/source/diagnostics.ts';
import type { BoardSpec } from '../boards/core/spec.ts';
import { cpuEntry } from '../cpus/registry.ts';
import { InputError } from '../errors.ts';
import { readImage } from '../image/read.ts';
import { namedBoard } from './choose-board.ts';
import { type ProgramFiles, readNamed } from './files.ts';
import { type LoadOptions, loadProgram, plainDiagnostic } from './load.ts';
import type { Program } from './program.ts';
import type { StartOptions, Target } from './start.ts';
import type { SymbolRequest } from './symbol-files.ts';

export interface ReadRequest extends Pick<LoadOptions, 'cpu' | 'origin' | 'format'> {
  path: string;
  /** The file's content, if it has been read already. */
  bytes?: Uint8Array;
  files: ProgramFiles;
  /** The name of a built-in board or of a board file, or a board as data. */
  board?: string | BoardSpec;
}

export interface OpenRequest extends ReadRequest, SymbolRequest, Omit<StartOptions, 'board' | 'otherImages'> {
  /** Images that go on the board before the program, such as a boot ROM. */
  load?: readonly { path: string; origin?: number }[];
  /** A file of timed input for the board. */
  input?: string;
}

/** A result or the error that prevented it, and every warning and error in the order of the source. */
export type Opened<Result> = { diagnostics: Diagnostic[] } & (
  | { result: Result; error?: undefined }
  | { result?: undefined; error: InputError }
);

/** A machine that is ready to run the program. Faults in the user's files are given back, not thrown. */
export function openProgram(request: OpenRequest): Promise<Opened<Target>> {
  return diagnosed(async (onWarning) => {
    let program = await load(request, { onWarning });
    if (request.symbols?.length || request.hints !== undefined) {
      const { withSymbolFiles } = await import('./symbol-files.ts');
      program = await withSymbolFiles(program, request, (message) => onWarning(plainDiagnostic('warning', message)));
    }
    const { files, input, args, entry } = request;
    if (!program.board) refuseWithoutBoard({ '--load': request.load, '--entry': entry, '--input': input });
    else if (args?.length) throw new InputError('a program on a board takes no arguments');
    const otherImages = request.load?.map(({ path, origin = program.board?.origin }) => {
      const { name, bytes } = readNamed(files, path);
      return { name, image: readImage(bytes, name, { origin }) };
    });
    const { startProgram } = await import('./start.ts');
    const target = await startProgram(program, { ...request, board: program.board, otherImages });
    if (target.board && input !== undefined) {
      const { readTimedInput } = await import('../boards/io/timed-input.ts');
      const { name, bytes } = readNamed(files, input);
      target.board.schedule(readTimedInput(name, bytes, target.board));
    }
    return target;
  });
}

/** The same, for a program that is only read: there is no machine, and the file may be an object file. */
export function readProgram(request: ReadRequest): Promise<Opened<Program>> {
  return diagnosed((onWarning) => load(request, { onWarning, isForReading: true }));
}

/** For a front end that stops at an error. */
export function resultOf<Result>(opened: Opened<Result>, onWarning?: (warning: Diagnostic) => void): Result {
  // An assembly error's message has the warnings in it.
  if (!(opened.error instanceof AssemblyError))
    for (const diagnostic of opened.diagnostics) if (diagnostic.severity === 'warning') onWarning?.(diagnostic);
  if (opened.error) throw opened.error;
  return opened.result;
}

/** Refuses the options that were given, for a hosted program. */
export function refuseWithoutBoard(options: Record<string, unknown>): void {
  const given = Object.keys(options).find((name) => options[name] !== undefined);
  if (given) throw new InputError(`${given} needs a board; add --board (see "coresmith list boards")`);
}

async function load(request: ReadRequest, options: Pick<LoadOptions, 'onWarning' | 'isForReading'>): Promise<Program> {
  const { path, files, origin, format, bytes = files.read(path) } = request;
  const cpu = request.cpu === undefined ? undefined : cpuEntry(request.cpu).name;
  const board =
    typeof request.board === 'string'
      ? await namedBoard(request.board, files, (message) => options.onWarning?.(plainDiagnostic('warning', message)))
      : request.board;
  if (board && cpu !== undefined && !options.isForReading && ![board.cpu, ...(board.otherCpus ?? [])].includes(cpu))
    throw new InputError(`the board ${board.name} has the ${board.cpu}, not the ${cpu}`);
  const readFile = (included: string) => files.find(included);
  return loadProgram(files.nameOf?.(path) ?? path, bytes, { ...options, cpu, board, origin, format, readFile });
}

async function diagnosed<Result>(
  open: (onWarning: (warning: Diagnostic) => void) => Promise<Result>,
): Promise<Opened<Result>> {
  const diagnostics: Diagnostic[] = [];
  try {
    return { result: await open((warning) => diagnostics.push(warning)), diagnostics };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const errors = error instanceof AssemblyError ? error.diagnostics : [plainDiagnostic('error', error.message)];
    return { error, diagnostics: [...diagnostics, ...errors] };
  }
}
