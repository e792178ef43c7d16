import type { Cursor } from '../source/cursor.ts';

const DOLLAR_WORD = /\$[a-z][\w$]*/iy;
const HEX_WORD = /^\$[a-f][\da-f]*$/i;
const LABEL = /^(\$\w+)(?![\w$])|^\s+(\$\w+)\s*[:=]/;
const DECLARATION = /^[^;]{0,80}?\b(?:import|export|globa?l|extern|xref|xdef|public|weak)\s+([^;]*)/i;
const GNU_DEFINITION = /^\s*\.(?:equ|set|equiv|l?comm)\s+(\$\w+)\s*,/i;

/** `$ADD` may be a name or a hex number. It is a name in a source that defines or declares it. */
export class DollarNames {
  private readonly declared = new Set<string>();
  private readonly scanned = new WeakSet<readonly string[]>();
  /** The words that could have been names. */
  readonly readAsNumbers = new Set<string>();

  /** Looks ahead through a file, since a name may be used before it is defined. */
  scan(lines: readonly string[]): void {
    if (this.scanned.has(lines)) return;
    this.scanned.add(lines);
    for (const line of lines) {
      if (!line.includes('$')) continue;
      const [, first, indented] = LABEL.exec(line) ?? GNU_DEFINITION.exec(line) ?? [];
      for (const word of [first, indented, ...(DECLARATION.exec(line)?.[1].split(',') ?? [])])
        if (word && HEX_WORD.test(word.trim())) this.declared.add(word.trim());
    }
  }

  isAtName({ text, at }: Cursor): boolean {
    DOLLAR_WORD.lastIndex = at;
    const word = text[at] === '$' ? DOLLAR_WORD.exec(text)?.[0] : undefined;
    if (word === undefined) return false;
    if (!HEX_WORD.test(word) || this.declared.has(word)) return true;
    this.readAsNumbers.add(word);
    return false;
  }
}
