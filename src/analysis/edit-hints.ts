// Changes the text of a hints file. Lines that a change is not about stay as they are, and so do `#` remarks.
import { InputError } from '../errors.ts';
import type { Cpu } from '../isa/cpu.ts';
import { plainWord } from '../text/blanks.ts';
import { hex } from '../text/hex.ts';
import { parseAddress } from '../text/numbers.ts';
import { Areas } from './areas.ts';
import { DECLARATION_KEYWORDS } from './c/declarations.ts';
import { type DataKind, type Hints, hintsIn, itemSize, noHints, parseHints } from './hints.ts';

/** Addresses count bytes. An empty name, comment or text removes it. */
export type HintEdit =
  | { kind: 'name'; address: number; name: string }
  | { kind: 'comment'; address: number; lines: string[] }
  /** `text` is a declaration in C. */
  | { kind: 'signature' | 'variable'; address: number; text: string }
  /** Of the function at `address`. `shown` is what it is called now, and `text` a name or a declaration. */
  | { kind: 'local'; address: number; shown: string; text: string }
  | { kind: 'code'; address: number }
  | { kind: DataKind | 'unmarked'; start: number; end: number };

interface Line {
  /** A declaration may take several lines. */
  text: string;
  /** Empty for a declaration, which cannot be read apart from the types before it. */
  says: Hints;
  declares?: { keyword: string; address?: number };
}

/** A line's hint, and the blanks and the remark after it. */
function partsOf({ text }: Line): [hint: string, remark: string] {
  const hint = text.replace(/[#;].*/, '').trimEnd();
  return [hint, text.slice(hint.length)];
}

const remarkAlone = (remark: string) => (remark.trim() === '' ? [] : [remark.trim()]);

class HintsFile {
  lines: Line[];

  constructor(
    text: string,
    private readonly fileName: string,
    private readonly cpu: Cpu,
  ) {
    // A fault is reported with its line's number.
    this.parse(text);
    const whole = text === '' ? 'version 1' : text.replace(/\n$/, '');
    const lines = whole.split('\n');
    const starts = [...new Set([0, ...[...hintsIn(whole)].map(([, number]) => number - 1)])];
    this.lines = this.linesOf(starts.map((start, index) => lines.slice(start, starts[index + 1]).join('\n')));
  }

  get text(): string {
    return this.lines.map(({ text }) => `${text}\n`).join('');
  }

  name(address: number, name: string): void {
    if (!/^([a-z_]\w*)?$/i.test(name)) throw new InputError(`"${name}" is no name: use letters, digits and _`);
    const declared = this.parse(this.text).names.get(address);
    const isRenamed = this.change((line) => {
      if (line.declares?.address === address && line.declares.keyword !== 'local' && declared) {
        const word = new RegExp(`(?<!\\b(?:struct|union|enum)\\s+|#.*)\\b${declared}\\b(?![\\s*]*\\w|[^{]*})`);
        return word.test(line.text) ? [line.text.replace(word, name)] : undefined;
      }
      const old = line.says.names.get(address);
      if (old === undefined) return undefined;
      const [hint, remark] = partsOf(line);
      if (name === '' && line.says.entries.length + line.says.data.length === 0) return remarkAlone(remark);
      const word = new RegExp(`(?<=\\S\\s+\\S*[^\\s=])(\\s+)${old}(?!\\w|\\s*=)`, 'g');
      return [hint.replace(word, name && `$1${name}`) + remark];
    });
    if (!isRenamed && name) this.add(`name ${this.place(address)} ${name}`);
  }

  /** The name in a declaration becomes that of the address. It goes last, after any types that it uses. */
  declare(keyword: 'signature' | 'variable', address: number, text: string): void {
    const remarks = this.remove(({ declares }) => declares?.address === address && declares.keyword !== 'local');
    this.add(...(text ? [`${keyword} ${this.place(address)} ${text}${remarks}`] : remarkAlone(remarks)));
    const name = this.parse(this.text).names.get(address);
    if (text && name) this.name(address, name);
  }

  local(address: number, shown: string, text: string): void {
    const locals = [...(this.parse(this.text).declarations.locals.get(address) ?? [])];
    const [own] = locals.find(([, { name }]) => name === shown) ?? [shown];
    const isOwn = (line: Line) =>
      line.declares?.keyword === 'local' &&
      line.declares.address === address &&
      line.text.trim().split(/\s+/)[2] === own;
    const typed = this.lines.findLast((line) => isOwn(line) && partsOf(line)[0].trim().split(/\s+/).length > 4);
    // A bare name leaves the type as it is.
    if (typed && /^\w+$/.test(text)) {
      const renamed = typed.text.replace(new RegExp(`^([^#]*)\\b${shown}\\b`), `$1${text}`);
      this.change((line) => (line === typed ? [renamed] : undefined));
      return;
    }
    const remarks = this.remove(isOwn);
    this.add(...(text ? [`local ${this.place(address)} ${own} ${text}${remarks}`] : remarkAlone(remarks)));
  }

  comment(address: number, texts: string[]): void {
    const left = [...texts];
    const written = (text: string) => `comment ${this.place(address)} ${text}`.trimEnd();
    this.change(({ says, text }) => {
      const [old] = says.comments.get(address) ?? [];
      if (old === undefined) return undefined;
      return left.splice(0, 1).map((next) => (next === old ? text : written(next)));
    });
    this.add(...left.map(written));
  }

  /** What follows in a range of data is set free too, as the code runs on into it. */
  code(address: number): void {
    const covering = this.lines
      .flatMap(({ says }) => says.data)
      .find(({ start, end }) => start <= address && address < end);
    if (covering) this.unmark(address, covering.end);
    if (!this.lines.some(({ says }) => says.entries[0]?.address === address)) this.add(`entry ${this.place(address)}`);
  }

  data(kind: DataKind, start: number, end: number): void {
    this.unmark(start, end);
    this.add(this.range(kind, start, end));
  }

  /** Keeps the names, and the whole items of a range that lie outside. */
  unmark(start: number, end: number): boolean {
    return this.change((line) => {
      const [[entry], [data], [named]] = [line.says.entries, line.says.data, line.says.names];
      const isHit = entry ? entry.address >= start && entry.address < end : data?.start < end && data.end > start;
      if (!isHit) return undefined;
      const kept = named ? [`name ${this.place(named[0])} ${named[1]}`] : [];
      if (data) {
        const size = itemSize(new Areas(this.cpu, []), data.kind);
        const before = Math.floor((start - data.start) / size) * size;
        const after = Math.floor((data.end - end) / size) * size;
        if (before > 0) kept.push(this.range(data.kind, data.start, data.start + before));
        if (after > 0) kept.push(this.range(data.kind, data.end - after, data.end));
      }
      const [, remark] = partsOf(line);
      return kept.length > 0 ? kept.with(0, kept[0] + remark) : remarkAlone(remark);
    });
  }

  /** `replace` gives nothing for a line that stays. */
  private change(replace: (line: Line) => string[] | undefined): boolean {
    let isChanged = false;
    this.lines = this.lines.flatMap((line) => {
      const texts = replace(line);
      isChanged ||= texts !== undefined;
      return texts ? this.linesOf(texts) : line;
    });
    return isChanged;
  }

  /** Gives the remarks that were on those lines. */
  private remove(isGone: (line: Line) => boolean): string {
    const remarks = this.lines.filter(isGone).flatMap(({ text }) => text.match(/#.*/g) ?? []);
    this.lines = this.lines.filter((line) => !isGone(line));
    return remarks.map((remark) => ` ${remark}`).join('');
  }

  private add(...texts: string[]): void {
    this.lines.push(...this.linesOf(texts));
  }

  private linesOf(texts: string[]): Line[] {
    return texts.map((text) => {
      const [keyword, place = ''] = plainWord(text).toLowerCase().split(/\s+/);
      if (!DECLARATION_KEYWORDS.some((each) => each === keyword)) return { text, says: this.parse(text) };
      const number = parseAddress(place);
      const address = number === undefined ? undefined : number * this.cpu.encoding.bytesPerAddress;
      return { text, says: noHints(), declares: { keyword, address } };
    });
  }

  parse(text: string): Hints {
    return parseHints(new TextEncoder().encode(text), this.fileName, this.cpu);
  }

  private place(address: number): string {
    return hex(Math.floor(address / this.cpu.encoding.bytesPerAddress), 4);
  }

  private range(kind: DataKind, start: number, end: number): string {
    return `${kind} ${this.place(start)}-${this.place(end - 1)}`;
  }
}

/** The lines of `text` end in LF. */
export function editedHints(text: string, fileName: string, cpu: Cpu, edit: HintEdit): string {
  const file = new HintsFile(text, fileName, cpu);
  if (edit.kind === 'name') file.name(edit.address, edit.name);
  else if (edit.kind === 'comment') file.comment(edit.address, edit.lines);
  else if (edit.kind === 'local') file.local(edit.address, edit.shown, edit.text);
  else if ('text' in edit) file.declare(edit.kind, edit.address, edit.text);
  else if (edit.kind === 'code') file.code(edit.address);
  else if (edit.kind !== 'unmarked') file.data(edit.kind, edit.start, edit.end);
  else if (!file.unmark(edit.start, edit.end)) throw new InputError('no hint marks this as code or data');
  file.parse(file.text);
  return file.text;
}

/** The signature or the variable that the hints declare at an address, on one line. */
export function declarationAt(text: string, fileName: string, cpu: Cpu, address: number): string | undefined {
  const line = new HintsFile(text, fileName, cpu).lines.findLast(
    ({ declares }) => declares?.address === address && declares.keyword !== 'local',
  );
  return line?.text
    .replace(/^\s*\S+\s+\S+|(#|\/\/).*/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}
