import { Fault } from '../../assembler/source/diagnostics.ts';
import type { SourceFile } from '../../assembler/source/text.ts';
import { lastAtOrBefore } from '../../image/symbols.ts';
import type { Place } from './syntax.ts';

export class ScriptFault extends Fault {
  constructor(
    message: string,
    readonly place: Place,
  ) {
    super(message, place.at);
  }
}

const BLANKS = /(?:\s+|\/\*[\s\S]*?\*\/|#[^\n]*)*/y;
const QUOTED = /"[^"\n]*"/y;

/** What counts as a word depends on where it stands, so the parser says what it expects. */
export class Scanner {
  private readonly text: string;
  private readonly lineStarts: number[] = [];
  position = 0;

  constructor(readonly file: SourceFile) {
    this.text = file.lines.join('\n');
    let start = 0;
    for (const line of file.lines) {
      this.lineStarts.push(start);
      start += line.length + 1;
    }
  }

  get isDone(): boolean {
    this.skipBlanks();
    return this.position >= this.text.length;
  }

  get place(): Place {
    this.skipBlanks();
    const index = Math.max(
      lastAtOrBefore(this.lineStarts, this.position, (start) => start),
      0,
    );
    const line = { file: this.file, number: index + 1, text: this.file.lines[index] ?? '' };
    return { line, at: this.position - (this.lineStarts[index] ?? 0) };
  }

  /** `pattern` is sticky. */
  take(pattern: RegExp | string): string | undefined {
    this.skipBlanks();
    if (typeof pattern !== 'string') pattern.lastIndex = this.position;
    const found =
      typeof pattern === 'string'
        ? this.text.startsWith(pattern, this.position)
          ? pattern
          : undefined
        : pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  sees(pattern: RegExp | string): boolean {
    const { position } = this;
    const found = this.take(pattern);
    this.position = position;
    return found !== undefined;
  }

  expect(pattern: RegExp | string, what = `"${pattern}"`): string {
    const found = this.take(pattern);
    if (found !== undefined) return found;
    const { place } = this;
    if (this.sees('/*')) throw new ScriptFault('this comment has no end', place);
    throw new ScriptFault(`expected ${what}${this.isDone ? ' before the end of the script' : ''}`, place);
  }

  /** A word, or anything in quotes. */
  name(pattern: RegExp, what: string): string {
    return this.take(QUOTED)?.slice(1, -1) ?? this.expect(pattern, what);
  }

  private skipBlanks(): void {
    BLANKS.lastIndex = this.position;
    this.position += BLANKS.exec(this.text)?.[0].length ?? 0;
  }
}
