import { InputError } from '../../errors.ts';
import type { Target } from '../../program/start.ts';
import type { Session } from '../session.ts';
import type { Task } from '../task.ts';

/** What a monitor needs of the place where it runs. */
export interface MonitorHost {
  print(line: string): void;
  /** The lines of a source file that the program names, if it can be had. */
  readSource(file: string): readonly string[] | undefined;
  files?: { read(path: string): Uint8Array; write(path: string, data: Uint8Array | string): void };
}

/** What a command works on. */
export interface Context {
  readonly session: Session;
  readonly target: Target;
  readonly host: MonitorHost;
  /** The one that names are looked up in. Any motion chooses the innermost again. */
  frame: number;
}

export interface MonitorCommand {
  /** The name, and then its short forms. */
  names: readonly string[];
  usage?: string;
  summary: string;
  /** An empty line at the prompt runs it again. */
  repeats?: boolean;
  /** It came later than the others, and takes none of their abbreviations from scripts that use them. */
  yieldsAbbreviations?: boolean;
  run(context: Context, text: string): Task<void> | undefined;
}

export function countOf(
  { session, frame }: Context,
  text: string,
  usual: number,
  most = Number.MAX_SAFE_INTEGER,
): number {
  const count = text.trim() === '' ? usual : session.variables(frame).parse(text).evaluate();
  if (count < 1) throw new InputError('a count must be at least 1');
  if (count > most) throw new InputError(`the count can be at most ${most}`);
  return count;
}

/** Splits `first, second`. A quoted comma is a character. */
export function commaParts(text: string): string[] {
  return text.split(/,(?!')/).map((part) => part.trim());
}

export function filesOf({ host }: Context, path: string): NonNullable<MonitorHost['files']> {
  if (!host.files) throw new InputError('there are no files here');
  if (path === '') throw new InputError('name a file');
  return host.files;
}

export function printAll({ host }: Context, lines: Iterable<string>): undefined {
  for (const line of lines) host.print(line);
}
