import { InputError } from '../../errors.ts';
import { type Line, readable } from './text.ts';

export interface Diagnostic {
  severity: 'error' | 'warning';
  message: string;
  /** Absent for a fault of the program as a whole. */
  file?: string;
  line?: number;
  column?: number;
  /** The whole report: place, message, the line with a caret, and the macros and includes that led to it. */
  text: string;
}

/** Source that does not assemble. The message reports every fault. */
export class AssemblyError extends InputError {
  override readonly name = 'AssemblyError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    const count = diagnostics.filter(({ severity }) => severity === 'error').length;
    super(`${count} error${count === 1 ? '' : 's'} in assembly\n${diagnostics.map(({ text }) => text).join('\n')}`);
  }
}

/** Abandons one statement. It is no `Error`, since a stack trace would be of no use and is slow to take. */
export class Fault {
  constructor(
    readonly message: string,
    readonly at?: number,
    /** Going on would only repeat it. */
    readonly isFatal = false,
  ) {}
}

const MAX_REPORTS = 200;
/** An error in a loop is reported once, but costs time in each round. */
const MAX_REPEATS = 1000;
const TRAIL_ENDS = 3;
const SHOWN_COLUMNS = 160;

export class Diagnostics {
  private readonly reports = new Map<string, { diagnostic: Diagnostic; place: number[] }>();
  private readonly fileOrder = new Map<string, number>();
  private repeats = 0;
  errorCount = 0;

  /** Reports are sorted by file in the order of `files`. */
  constructor(files: readonly string[] = []) {
    for (const file of new Set(files)) this.fileOrder.set(file, this.fileOrder.size);
  }

  error(message: string, line?: Line, at?: number): void {
    if (this.add('error', message, line, at)) {
      if (++this.errorCount === MAX_REPORTS) this.stop(`${MAX_REPORTS} errors`);
    } else if (++this.repeats === MAX_REPEATS) this.stop(`the same errors came up ${MAX_REPEATS} times`);
  }

  private stop(after: string): void {
    this.add('error', `stopping after ${after}`);
    this.failOnErrors();
  }

  warn(message: string, line?: Line, at?: number): void {
    if (this.reports.size - this.errorCount < MAX_REPORTS) this.add('warning', message, line, at);
  }

  /** Reports what was thrown while working on a line. */
  caught(thrown: unknown, line?: Line, at?: number): void {
    if (!(thrown instanceof Fault)) throw thrown;
    this.error(thrown.message, line, thrown.at ?? at);
    if (thrown.isFatal) this.failOnErrors();
  }

  failOnErrors(): void {
    if (this.errorCount > 0) throw new AssemblyError(this.inSourceOrder());
  }

  inSourceOrder(): Diagnostic[] {
    const compare = (a: number[], b: number[]) => a[0] - b[0] || a[1] - b[1];
    return [...this.reports.values()].sort((a, b) => compare(a.place, b.place)).map(({ diagnostic }) => diagnostic);
  }

  private add(severity: Diagnostic['severity'], cause: string, line?: Line, at?: number): boolean {
    const diagnostic = line
      ? describe(severity, cause, line, at)
      : { severity, message: cause, text: `${severity}: ${cause}` };
    if (this.reports.has(diagnostic.text)) return false;
    let outermost = line;
    while (outermost?.trail) outermost = outermost.trail.from;
    const file = outermost?.file.name;
    if (file !== undefined && !this.fileOrder.has(file)) this.fileOrder.set(file, this.fileOrder.size);
    const place = outermost ? [this.fileOrder.get(outermost.file.name) ?? 0, outermost.number] : [2 ** 31, 0];
    this.reports.set(diagnostic.text, { diagnostic, place });
    return true;
  }
}

export function placeOfLine({ file, number }: Line): string {
  return `${file.name}:${number}`;
}

function describe(severity: Diagnostic['severity'], cause: string, line: Line, at?: number): Diagnostic {
  const { file, number, text } = line;
  const shown = (piece: string) => readable(piece, file).replace(/[^\P{Cc}\t]/gu, '?');
  const index = Math.min(at ?? Math.max(text.search(/\S/), 0), text.length);
  const start = Math.max(0, index - SHOWN_COLUMNS / 2);
  const before = shown(text.slice(start, index));
  const column = start + before.length + 1;
  const message = cause.length > 1000 ? `${cause.slice(0, 1000)}...` : cause;
  const gutter = String(number).padStart(5);
  const rows = [
    `${file.name}:${number}:${column}: ${severity}: ${message}`,
    `${gutter} | ${shown(text.slice(start, start + SHOWN_COLUMNS))}`,
    `${' '.repeat(gutter.length)} | ${before.replace(/[^\t]/g, ' ')}^`,
    ...trailOf(line),
  ];
  return { severity, message, file: file.name, line: number, column, text: rows.join('\n') };
}

function trailOf(line: Line): string[] {
  const steps: string[] = [];
  for (let { trail } = line; trail; trail = trail.from.trail) {
    const how = { macro: `in macro ${trail.name}, used at`, repeat: `in ${trail.name} at`, include: 'included from' };
    steps.push(`  ${how[trail.kind]} ${placeOfLine(trail.from)}`);
  }
  const hidden = steps.length - 2 * TRAIL_ENDS;
  if (hidden > 1) steps.splice(TRAIL_ENDS, hidden, `  ... and ${hidden} more`);
  return steps;
}
