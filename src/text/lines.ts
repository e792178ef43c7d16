/** The lines of decoded text with their numbers from 1, without holding them all at once. */
export function* numberedLines(text: string): Generator<[line: string, number: number]> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const newline = text.indexOf('\n', start);
    const end = newline < 0 ? text.length : newline;
    yield [text.slice(start, end), number];
    start = end + 1;
  }
}

/** A piece of the user's text for a message: in quotes, cut short, and with control characters spelled out. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 40));
}

/** A title above the data, or a prompt below it, may have this many lines that are not blank. */
export const MAX_BANNER_LINES = 40;

/** Counts the lines around a file's data that a reader skips, so that it can say so once. */
export class Banners {
  private first?: { text: string; line: number };
  private count = 0;
  private inARow = 0;

  constructor(private readonly fileName: string) {}

  /** False once there are too many in a row to be a banner. */
  skip(text: string, line: number): boolean {
    this.first ??= { text, line };
    this.count++;
    return ++this.inARow <= MAX_BANNER_LINES;
  }

  /** Ends a run of skipped lines. */
  sawData(): void {
    this.inARow = 0;
  }

  /** One warning, or none. `data` is what the lines are not, such as "records". */
  warnings(data: string): string[] {
    if (!this.first) return [];
    const others = this.count === 1 ? 'is' : `and ${this.count - 1} more line${this.count > 2 ? 's' : ''} are`;
    return [
      `${this.fileName}:${this.first.line}: ${quoted(this.first.text)} ${others} outside the ${data}, and skipped`,
    ];
  }
}
