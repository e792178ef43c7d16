import type { Session } from '../../debug/session.ts';
import { InputError } from '../../errors.ts';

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

type Kinds = { string: string; number: number; boolean: boolean; list: unknown[] };

/** A request's arguments, which are checked as they are read. */
export class Arguments {
  private readonly values: Record<string, unknown>;

  constructor(values: unknown) {
    this.values = typeof values === 'object' && values !== null ? (values as Record<string, unknown>) : {};
  }

  optional<Kind extends keyof Kinds>(name: string, kind: Kind): Kinds[Kind] | undefined {
    const value = this.values[name] ?? undefined;
    const fits =
      kind === 'list' ? Array.isArray(value) : kind === 'number' ? Number.isSafeInteger(value) : typeof value === kind;
    if (value !== undefined && !fits)
      throw new InputError(`"${name}" must be a ${kind === 'number' ? 'whole number' : kind}`);
    return value as Kinds[Kind] | undefined;
  }

  required<Kind extends keyof Kinds>(name: string, kind: Kind): Kinds[Kind] {
    const value = this.optional(name, kind);
    if (value === undefined) throw new InputError(`"${name}" is missing`);
    return value;
  }

  /** One that is not negative. */
  count(name: string, most: number, usual = 0): number {
    const value = this.optional(name, 'number') ?? usual;
    if (value < 0 || value > most) throw new InputError(`"${name}" must be from 0 to ${most}`);
    return value;
  }

  part(name: string): Arguments {
    return new Arguments(this.values[name]);
  }

  each(name: string): Arguments[] {
    return (this.optional(name, 'list') ?? []).map((value) => new Arguments(value));
  }

  strings(name: string): string[] | undefined {
    return this.optional(name, 'list')?.map(String);
  }

  /** A memory or instruction reference. */
  address(name: string): number {
    const text = this.required(name, 'string');
    const address = Number(text) + (this.optional('offset', 'number') ?? 0);
    if (!Number.isSafeInteger(address) || text.trim() === '') throw new InputError(`"${text}" is no address`);
    return address;
  }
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
