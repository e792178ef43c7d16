import { Fault } from './diagnostics.ts';

const WORD = new Uint8Array(128).map((_, code) => Number(/[\w.$]/.test(String.fromCharCode(code))));

/** A character of a name or a number. Anything beyond ASCII counts. */
export function isWordCode(code: number): boolean {
  return code >= 128 || WORD[code] === 1;
}

export function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

export function skipBlanks(text: string, from: number): number {
  let at = from;
  while (at < text.length && text.charCodeAt(at) <= 32) at++;
  return at;
}

/** A place in a statement. `text` is its line up to the statement's end, so that places are columns. */
export class Cursor {
  constructor(
    public text: string,
    public at = 0,
  ) {}

  /** The next character that is not a blank, or '' at the end. */
  peek(): string {
    this.at = skipBlanks(this.text, this.at);
    return this.at < this.text.length ? this.text[this.at] : '';
  }

  get atEnd(): boolean {
    return this.peek() === '';
  }

  accept(token: string): boolean {
    this.peek();
    if (!this.text.startsWith(token, this.at)) return false;
    this.at += token.length;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw this.fault(`expected "${token}"`);
  }

  /** Takes what a sticky pattern matches next. */
  take(pattern: RegExp): string | undefined {
    this.peek();
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return undefined;
    const taken = this.text.slice(this.at, pattern.lastIndex);
    this.at = pattern.lastIndex;
    return taken;
  }

  rest(): string {
    this.peek();
    const rest = this.text.slice(this.at).trimEnd();
    this.at = this.text.length;
    return rest;
  }

  fault(message: string): Fault {
    return new Fault(message, this.at);
  }
}
