// One source as an editor needs it: assembled with all that it includes, and with every name tied to its places.
import type { Dialect } from '../assembler/directives/context.ts';
import { type Line, readable } from '../assembler/source/text.ts';
import { vocabularyOf } from '../assembler/syntax/vocabulary.ts';
import type { Mention, Name, Unit } from '../assembler/unit.ts';
import type { Cpu } from '../isa/cpu.ts';
import { type AssembleOptions, type AssemblyOutcome, assembleUnits } from '../linker/assemble.ts';
import type { Assembled, LinePlace } from './explain.ts';

/** Lines and columns count from 1. Columns count UTF-16 units. */
export interface Span extends LinePlace {
  column: number;
  length: number;
}

export interface Occurrence extends Span {
  /** The same for all places of one thing. */
  key: string;
  name: string;
  kind: 'label' | 'constant' | 'macro' | 'file';
  isDefinition: boolean;
  /** Other sources may name it too. */
  isShared: boolean;
}

const WORD_CHARACTER = /[\w.?\x80-\uffff]/;
const MOST_REPAIRS = 4;

export class Document {
  readonly outcome: AssemblyOutcome;
  /** Every file that it read, itself too. */
  readonly files = new Set<string>();
  unit!: Unit;
  dialect!: Dialect;
  private found?: Occurrence[];
  private repaired?: { code?: Assembled };

  constructor(
    readonly cpu: Cpu,
    readonly file: string,
    private readonly read: (path: string) => string | undefined,
    private readonly options: AssembleOptions,
  ) {
    const readFile = (path: string) => {
      const text = read(path);
      if (text !== undefined) this.files.add(path);
      return text;
    };
    const prepare = (unit: Unit, dialect: Dialect) => {
      [this.unit, this.dialect, unit.mentions] = [unit, dialect, []];
    };
    const input = { name: file, source: readFile(file) ?? '' };
    this.outcome = assembleUnits(cpu, [input], { ...options, readFile }, prepare, withoutDots);
  }

  /** The names that it uses and does not define. */
  get wanted(): Name[] {
    return [...this.unit.symbols.values()].filter((name) => name.isUsed && !(name.linked ?? name).isDefined);
  }

  get occurrences(): readonly Occurrence[] {
    if (this.found) return this.found;
    const found = new Map<string, Occurrence>();
    for (const mention of this.unit.mentions ?? []) {
      const meaning = meaningOf(mention, this.cpu);
      // A name in a macro stands either in its body or among the arguments of a use.
      for (let line: Line | undefined = mention.line; meaning && line; line = line.trail?.from) {
        const spans = this.spansOf(mention.text, line);
        spans.forEach((span, index) => {
          const place = `${span.file}:${span.line}:${span.column}`;
          if (!found.get(place)?.isDefinition)
            found.set(place, { ...span, ...meaning, isDefinition: meaning.isDefinition && index === 0 });
        });
        if (spans.length > 0 || line.trail?.kind === 'include') break;
      }
    }
    this.found = [...found.values()];
    return this.found;
  }

  /** While it is broken, this is what is left without the lines at fault, and with 0 for what is not defined. */
  get code(): Assembled | undefined {
    if (this.outcome.assembly) return { cpu: this.cpu, image: this.outcome.assembly.image };
    this.repaired ??= { code: this.repair() };
    return this.repaired.code;
  }

  private repair(): Assembled | undefined {
    const texts = new Map([...this.files].map((path) => [path, linesOf(this.read(path) ?? '')]));
    const options = { ...this.options, symbols: Object.fromEntries(this.wanted.map(({ text }) => [text, 0])) };
    for (let round = 0; round < MOST_REPAIRS; round++) {
      const { outcome } = new Document(this.cpu, this.file, (path) => texts.get(path)?.join('\n'), options);
      if (outcome.assembly) return { cpu: this.cpu, image: outcome.assembly.image };
      for (const { severity, file = '', line = 0 } of outcome.diagnostics) {
        const lines = severity === 'error' ? texts.get(file) : undefined;
        const [label = ''] = /^[\w.$?@]+:/.exec(lines?.[line - 1] ?? '') ?? [];
        if (lines) lines[line - 1] = label === lines[line - 1] ? '' : label;
      }
    }
    return undefined;
  }

  private spansOf(word: string, { file, number }: Line): Span[] {
    const whole = readable(file.lines[number - 1] ?? '', file);
    const text = /^\s*#/.test(whole) ? whole : this.withoutComments(whole);
    const spans: Span[] = [];
    const isQuoted = (at: number) => text.slice(0, at).split('"').length % 2 === 0 && text[at - 1] !== '"';
    for (let at = text.indexOf(word); at >= 0 && word !== ''; at = text.indexOf(word, at + word.length)) {
      const isPart = WORD_CHARACTER.test(text[at - 1] ?? '') || /\w/.test(text[at + word.length] ?? '');
      if (!isPart && !isQuoted(at) && text[at - 1] !== '\\')
        spans.push({ file: file.name, line: number, column: at + 1, length: word.length });
    }
    return spans;
  }

  private withoutComments(line: string): string {
    const { lines, endOfOperands } = this.dialect;
    const text = lines.hasBlockComments ? line.replace(/\/\*.*?\*\//g, (piece) => ' '.repeat(piece.length)) : line;
    let end = lines.endOfStatement(text, 0);
    while (end < text.length && text[end] === lines.separator) end = lines.endOfStatement(text, end + 1);
    const code = text.slice(0, end);
    return endOfOperands ? code.slice(0, endOfOperands(code, /^\S*\s*\S*/.exec(code)?.[0].length ?? 0)) : code;
  }
}

/** An editor knows a file by one name. */
function withoutDots(path: string): string {
  const shorter = path.replace(/(?<=^|\/)(?!\.\.\/)[^/]+\/\.\.\//, '');
  return shorter === path ? path : withoutDots(shorter);
}

export const linesOf = (text: string) => text.split(/\r\n?|\n/);

function meaningOf(mention: Mention, cpu: Cpu): Omit<Occurrence, keyof Span> | undefined {
  const { text: name } = mention;
  if ('included' in mention) return { key: mention.included, name, kind: 'file', isDefinition: false, isShared: false };
  if ('macro' in mention) {
    const isDefinition = mention.macro === 'defined';
    return { key: `macro ${name.toLowerCase()}`, name, kind: 'macro', isDefinition, isShared: false };
  }
  const { line, text, isDefined, binding, isTemporary, isVariable, value } = mention.symbol.linked ?? mention.symbol;
  if (!isDefined && vocabularyOf(cpu).registers.has(name.toLowerCase().replace(/^\$|\.\w$/g, ''))) return undefined;
  const isShared = (binding !== 'local' || !isDefined) && !isTemporary;
  return {
    // A label in a macro or an included file is one thing, however often it is assembled.
    key: isShared || isVariable || !line ? `symbol ${text}` : `${line.file.name}:${line.number} ${text}`,
    name,
    kind: value === undefined ? 'label' : 'constant',
    isDefinition: line === mention.line && !/^\d+[bf]$/.test(name),
    isShared,
  };
}
