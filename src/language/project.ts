// What an editor asks of a set of sources, as plain data. Lines and columns count from 1.
import { vocabularyOf } from '../assembler/syntax/vocabulary.ts';
import { InputError } from '../errors.ts';
import type { Cpu } from '../isa/cpu.ts';
import type { AssembleOptions } from '../linker/assemble.ts';
import { hex } from '../text/hex.ts';
import { completions } from './completion.ts';
import { Document, linesOf, type Occurrence, type Span } from './document.ts';
import { type Explanation, explainLine } from './explain.ts';

export interface ProjectFiles {
  /** With the changes that are not saved yet. */
  read(path: string): string | undefined;
  /** The sources that may include this file, or be linked with it. */
  neighbours(path: string): readonly string[];
  cpuOf(path: string): Promise<Cpu>;
  options(): AssembleOptions;
}

export type Position = Omit<Span, 'length'>;

export interface Problem extends Span {
  severity: 'error' | 'warning';
  message: string;
}

export interface Hover {
  /** What the name under the cursor is. */
  name?: string;
  instructions: Explanation[];
}

const escaped = (text: string) => text.replace(/\W/g, '\\$&');
const isC = (path: string) => /\.(c|ld|lds|x)$/i.test(path);

export class SourceProject {
  private readonly documents = new Map<string, Document>();

  constructor(private readonly files: ProjectFiles) {}

  /** Without a path, everything may have changed. */
  changed(path?: string): void {
    for (const [root, document] of this.documents)
      if (path === undefined || document.files.has(path) || !document.outcome.assembly) this.documents.delete(root);
  }

  /** An included file means what it does in the source that includes it. */
  async documentFor(file: string, seen = new Set<string>()): Promise<Document> {
    seen.add(file);
    for (const other of this.matching(file, new RegExp(`include\\b.*\\b${escaped(file.replace(/.*\//, ''))}`, 'i'))) {
      const document = seen.has(other) ? undefined : await this.documentFor(other, seen);
      if (document?.files.has(file)) return document;
    }
    const cpu = await this.files.cpuOf(file);
    const known = this.documents.get(file);
    const document = known?.cpu === cpu ? known : new Document(cpu, file, this.files.read, this.files.options());
    this.documents.set(file, document);
    return document;
  }

  async problems(file: string): Promise<Problem[]> {
    const document = await this.documentFor(file);
    const { diagnostics } = document.outcome;
    const wanted = diagnostics.length > 0 ? document.wanted : [];
    const isExternal = (message: string) => {
      const name = wanted.find(({ text }) => message.startsWith(`${text} is not defined`));
      return name !== undefined && (name.binding !== 'local' || this.isDefinedNearby(name.text, document));
    };
    const lines = linesOf(this.files.read(file) ?? '');
    return diagnostics.flatMap(({ severity, message, text, file: home = document.file, line = 1, column = 1 }) => {
      const at = (line: number, column: number, message: string): Problem => {
        const length = /^[^\s,]*/.exec((lines[line - 1] ?? '').slice(column - 1))?.[0].length ?? 0;
        return { file, line, column, length, severity, message };
      };
      if (isExternal(message)) return [];
      const found = home === file ? [at(line, column, message)] : [];
      // A fault in a macro or an included file also shows on the line that led to it.
      const [, outer, number] = /(?:used at|included from) (.*):(\d+)$/.exec(text) ?? [];
      const start = outer === file ? (lines[Number(number) - 1] ?? '').search(/\S/) + 1 : 0;
      if (start > 0) found.push(at(Number(number), start, `${message} (at ${home.replace(/.*\//, '')}:${line})`));
      return found;
    });
  }

  async hover(position: Position): Promise<Hover> {
    const { document, found } = await this.at(position);
    const { code } = document;
    const instructions = code && !found?.isDefinition ? explainLine(code, position) : [];
    if (!found || found.kind === 'file') return { instructions };
    const value = document.outcome.symbols.find(({ name }) => name === found.name)?.value;
    const number =
      value === undefined ? '' : found.kind === 'label' ? ` at ${hex(value)}` : ` = ${value} (${hex(value >>> 0)})`;
    return { name: `${found.kind} ${found.name}${number}`, instructions };
  }

  async completions({ file, line, column }: Position) {
    const text = linesOf(this.files.read(file) ?? '')[line - 1] ?? '';
    return completions(await this.documentFor(file), text.slice(0, column - 1));
  }

  async symbols(file: string): Promise<Occurrence[]> {
    const { occurrences } = await this.documentFor(file);
    return occurrences
      .filter((each) => each.file === file && each.isDefinition && !/^\d+$/.test(each.name))
      .sort((a, b) => a.line - b.line);
  }

  /** The symbols of these files whose names hold some text in lower case. */
  async search(files: readonly string[], text: string): Promise<Occurrence[]> {
    const found: Occurrence[] = [];
    for (const file of files)
      if (!isC(file) && this.files.read(file)?.toLowerCase().includes(text))
        for (const each of await this.symbols(file)) if (each.name.toLowerCase().includes(text)) found.push(each);
    return found;
  }

  async at({ file, line, column }: Position): Promise<{ document: Document; found?: Occurrence }> {
    const document = await this.documentFor(file);
    const found = document.occurrences.find(
      (each) =>
        each.line === line && each.file === file && column >= each.column && column <= each.column + each.length,
    );
    return { document, found };
  }

  async definitions(position: Position): Promise<Span[]> {
    const { document, found } = await this.at(position);
    if (found?.kind === 'file') return [{ file: found.key, line: 1, column: 1, length: 0 }];
    const own = document.occurrences.filter(({ key, isDefinition }) => isDefinition && key === found?.key);
    return own.length > 0 ? own : (await this.references(position)).filter(({ isDefinition }) => isDefinition);
  }

  /** With the definitions. */
  async references(position: Position): Promise<Occurrence[]> {
    const { document, found } = await this.at(position);
    if (!found) return [];
    const placesIn = ({ occurrences }: Document) => occurrences.filter(({ key }) => key === found.key);
    const places = placesIn(document);
    const home = places.find(({ isDefinition }) => isDefinition);
    for (const other of this.matching(position.file, new RegExp(escaped(found.name), 'i'))) {
      const theirs = document.files.has(other) ? [] : placesIn(await this.documentFor(other));
      const own = theirs.find(({ isDefinition }) => isDefinition);
      // Another program in the same folder has a start of its own.
      const isSame =
        own && home ? own.file === home.file && own.line === home.line : found.isShared && theirs[0]?.isShared;
      if (isSame) places.push(...theirs);
    }
    return [...new Map(places.map((each) => [`${each.file}:${each.line}:${each.column}`, each])).values()];
  }

  /** The places that get the new name. */
  async rename(position: Position, name: string): Promise<Span[]> {
    const { document, found } = await this.at(position);
    if (!found || found.kind === 'file' || /^\d/.test(found.name))
      throw new InputError('there is no name here to change');
    const { registers, spellings } = vocabularyOf(document.cpu);
    if (!/^[a-z_.?@$][\w.$]*$/i.test(name)) throw new InputError(`"${name}" cannot be a name`);
    if ((found.kind === 'macro' ? spellings : registers).has(name.toLowerCase()))
      throw new InputError(`${name} is ${found.kind === 'macro' ? 'an instruction' : 'a register'}`);
    const places = await this.references(position);
    for (const file of new Set(places.map((place) => place.file))) {
      const rival = (await this.documentFor(file)).occurrences.find(
        (each) => each.name === name && each.key !== found.key,
      );
      if (rival) throw new InputError(`${name} is already in use, at ${rival.file}:${rival.line}`);
    }
    return places;
  }

  private matching(file: string, pattern: RegExp): string[] {
    return this.files
      .neighbours(file)
      .filter((other) => other !== file && !isC(other) && pattern.test(this.files.read(other) ?? ''));
  }

  /** By a source that exports it, by C, which drops an underscore, or by a linker script. */
  private isDefinedNearby(name: string, { file, files }: Document): boolean {
    const exported = new RegExp(
      `(?:globa?l|export|xdef|public|comm|weak)\\s[^;\\n]*(?<![\\w.$])${escaped(name)}(?![\\w$])`,
      'i',
    );
    const inC = new RegExp(`\\b_?${escaped(name.replace(/^_/, ''))}\\b`);
    return this.files
      .neighbours(file)
      .some((other) => !files.has(other) && (isC(other) ? inC : exported).test(this.files.read(other) ?? ''));
  }
}
