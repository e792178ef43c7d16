import type { Session } from '../../debug/session.ts';
import type { Arguments } from '../arguments.ts';

/** The arguments of a launch request, beside the protocol's own. */
export interface Launch {
  program: string;
  cpu?: string;
  board?: string;
  args?: string[];
  stopOnEntry?: boolean;
  cwd?: string;
  /** A file for a hosted program's standard input, or to type on a board's console. */
  stdin?: string;
  input?: string;
  hints?: string;
  symbols?: string[];
  load?: string[];
  /** Folders to search for source files. */
  sources?: string[];
  realtime?: boolean;
}

export interface Launched {
  session: Session;
  /** The path on this machine of a file that the program names. */
  findSource(file: string): string | undefined;
  readSource(file: string): readonly string[] | undefined;
  /** Adds to a hosted program's standard input; without bytes, ends it. Absent if that is a file. */
  typeInput?(bytes?: Uint8Array): void;
  /** Whether its next instruction reads standard input that has not been typed yet. */
  awaitsInput?(): boolean;
}

/** What the adapter needs of the place where it runs. */
export interface AdapterHost {
  send(message: object): void;
  /** It throws `InputError`. `print` takes warnings, and a hosted program's output. */
  launch(launch: Launch, print: (category: 'stdout' | 'stderr' | 'console', text: string) => void): Promise<Launched>;
  turn(): Promise<unknown>;
  exit(): void;
}

export function launchOf(given: Arguments): Launch {
  const [cpu, board, cwd, stdin, input, hints] = ['cpu', 'board', 'cwd', 'stdin', 'input', 'hints'].map(
    (name) => given.optional(name, 'string') || undefined,
  );
  const [args, symbols, load, sources] = ['args', 'symbols', 'load', 'sources'].map((name) => given.strings(name));
  const [stopOnEntry, realtime] = ['stopOnEntry', 'realtime'].map((name) => given.optional(name, 'boolean'));
  return {
    program: given.required('program', 'string'),
    cpu,
    board,
    cwd,
    stdin,
    input,
    hints,
    args,
    symbols,
    load,
    sources,
    stopOnEntry,
    realtime,
  };
}
