// The statements of a file, with whatever its includes, macros and repeats bring in.
import { Fault, placeOfLine } from './diagnostics.ts';
import type { Line, SourceFile, Trail } from './text.ts';

/** How a dialect tells statements from comments. */
export interface LineRules {
  /** Where the statement that starts at `start` ends: at a comment, a separator or the end of the line. */
  endOfStatement(text: string, start: number): number;
  readonly separator?: string;
  /** A line that starts with this goes on from the one before. */
  readonly continuation?: string;
  /** It has C's comments, which may span lines. */
  readonly hasBlockComments?: boolean;
}

export interface Statement {
  readonly line: Line;
  /** The line up to the statement's end, with blanks for comments before it. */
  readonly text: string;
  readonly start: number;
  /** Nothing but a comment to the end of the line follows it. */
  readonly isLast?: boolean;
}

interface Source {
  next(): Line | undefined;
  readonly trail?: Trail;
  readonly file?: SourceFile;
  /** The rest of a line that has several statements. */
  pending?: Statement;
  isInComment?: boolean;
  onEnd?(): void;
}

const MAX_DEPTH = 200;
/** Blanking a comment copies its line. */
const MAX_COMMENTS_IN_LINE = 1000;
export const MAX_EXPANDED_LINES = 2_000_000;
const MAX_EXPANDED_CHARACTERS = 128 * 1024 * 1024;
export const EXPANSION_LIMIT = `macros, repeats and includes may expand to ${MAX_EXPANDED_LINES} lines and ${MAX_EXPANDED_CHARACTERS >> 20} MiB`;

export class Input {
  private readonly sources: Source[] = [];
  private readonly opened = new Set<SourceFile>();
  private lines = 0;
  private characters = 0;
  private commented = { line: undefined as Line | undefined, count: 0 };
  /** Where a comment starts that has not ended yet. */
  openComment?: Line;
  /** Sees each line once, before it is assembled. */
  onLine?: (line: Line) => void;
  /** May deal with a whole line at once, and gives true if it has. */
  shortcut?: (line: Line) => boolean;

  constructor(private readonly rules: LineRules) {}

  get depth(): number {
    return this.sources.length;
  }

  pushFile(file: SourceFile, trail?: Trail): void {
    // A file may include itself once more, which its own guard can stop.
    if (this.sources.filter((source) => source.file === file).length > 1) {
      throw new Fault(`${file.name} includes itself`, undefined, true);
    }
    if (this.opened.has(file)) this.spend(file.lines.length, 0);
    this.opened.add(file);
    let number = 0;
    const { lines } = file;
    const { continuation, endOfStatement } = this.rules;
    function next(): Line | undefined {
      if (number >= lines.length) return undefined;
      const first = number + 1;
      let text = lines[number++];
      if (continuation && lines[number]?.startsWith(continuation)) {
        const parts = [text];
        while (lines[number]?.startsWith(continuation)) parts.push(lines[number++].slice(1).trimStart());
        text = parts.map((part) => part.slice(0, endOfStatement(part, 0)).trimEnd()).join('');
      }
      return { file, number: first, text, trail };
    }
    this.push({ next, trail, file });
  }

  /** The lines of a file as the C preprocessor gives them. */
  pushPreprocessed(file: SourceFile, next: () => Line | undefined): void {
    this.push({ next, file });
  }

  pushExpansion(lines: Iterator<Line>, trail: Trail, onEnd?: () => void): void {
    const next = () => {
      const { value: line } = lines.next() as { value?: Line };
      this.spend(1, line?.text.length ?? 0);
      return line;
    };
    this.push({ next, trail, onEnd });
  }

  spend(lines: number, characters: number): void {
    this.lines += lines;
    this.characters += characters;
    if (this.lines > MAX_EXPANDED_LINES || this.characters > MAX_EXPANDED_CHARACTERS) {
      throw new Fault(EXPANSION_LIMIT, undefined, true);
    }
  }

  private push(source: Source): void {
    if (this.sources.length >= MAX_DEPTH) {
      throw new Fault(
        `macros and includes nest more than ${MAX_DEPTH} deep; is this an endless recursion?`,
        undefined,
        true,
      );
    }
    this.sources.push(source);
  }

  /** Leaves the innermost macro, or failing that the innermost repeat. Gives false if there is neither. */
  exit(): boolean {
    const innermost = (kind: Trail['kind']) => this.sources.findLastIndex(({ trail }) => trail?.kind === kind);
    const index = innermost('macro') >= 0 ? innermost('macro') : innermost('repeat');
    if (index >= 0) this.popTo(index);
    return index >= 0;
  }

  /** Leaves the file being read. */
  endFile(): void {
    this.popTo(this.sources.findLastIndex(({ file }) => file));
  }

  private popTo(depth: number): void {
    while (this.sources.length > depth) this.sources.pop()?.onEnd?.();
  }

  next(): Statement | undefined {
    while (this.sources.length > 0) {
      const statement = this.nextHere(this.shortcut);
      if (statement) return statement;
      this.popTo(this.sources.length - 1);
    }
    return undefined;
  }

  /** The next statement of the innermost file or expansion. */
  nextHere(shortcut?: Input['shortcut']): Statement | undefined {
    const source = this.sources[this.sources.length - 1];
    const { pending } = source;
    source.pending = undefined;
    let line = pending?.line;
    while (!line) {
      line = source.next();
      if (!line) return undefined;
      this.onLine?.(line);
      if (!source.isInComment && shortcut?.(line)) line = undefined;
    }
    const start = pending?.start ?? 0;
    let text = pending?.text ?? line.text;
    if (source.isInComment) text = this.withoutComment(source, text, 0, 0);
    let end = this.rules.endOfStatement(text, start);
    while (end < text.length && this.rules.hasBlockComments && text.startsWith('/*', end)) {
      this.countComment(line);
      this.openComment = line;
      text = this.withoutComment(source, text, end, end + 2);
      end = this.rules.endOfStatement(text, end);
    }
    if (end === text.length) return { line, text, start, isLast: text === line.text };
    if (text[end] === this.rules.separator) source.pending = { line, text, start: end + 1 };
    return { line, text: text.slice(0, end), start, isLast: text === line.text && !source.pending };
  }

  private countComment(line: Line): void {
    if (this.commented.line !== line) this.commented = { line, count: 0 };
    if (++this.commented.count > MAX_COMMENTS_IN_LINE)
      throw new Fault(`${placeOfLine(line)} has more than ${MAX_COMMENTS_IN_LINE} comments`, undefined, true);
  }

  private withoutComment(source: Source, text: string, start: number, searchFrom: number): string {
    const close = text.indexOf('*/', searchFrom);
    source.isInComment = close < 0;
    if (close >= 0) this.openComment = undefined;
    return close < 0
      ? text.slice(0, start)
      : text.slice(0, start) + ' '.repeat(close + 2 - start) + text.slice(close + 2);
  }
}
