// Collects the sections and symbols of one source file, as its statements are read.
import type { Cpu } from '../isa/cpu.ts';
import { Evaluator } from './layout/evaluate.ts';
import { type Diagnostics, Fault, placeOfLine } from './source/diagnostics.ts';
import { type Line, readable } from './source/text.ts';
import type { Expression } from './syntax/expression.ts';
import { subtract } from './syntax/operators.ts';
import {
  InputSection,
  MAX_BYTES,
  Name,
  type PaddingPiece,
  type SectionTraits,
  type Unit,
  type ValuePiece,
} from './unit.ts';

export const CODE: SectionTraits = { allocated: true, executable: true, writable: false, isBlank: false };
export const CONSTANTS: SectionTraits = { ...CODE, executable: false };
export const DATA: SectionTraits = { ...CONSTANTS, writable: true };
export const BLANK: SectionTraits = { ...DATA, isBlank: true };

const MAX_SECTIONS = 60000;

export class Builder {
  /** The line being read, and the column of its statement. */
  line!: Line;
  at = 0;
  section: InputSection;
  previous: InputSection;
  /** Counts the labels that open a new scope for local ones. */
  scope = 0;
  readonly evaluator = new Evaluator('reading');
  private readonly named = new Map<string, InputSection>();
  private notedBinary?: Line;
  private readonly numbered = new Map<string, { back?: Name; forward?: Name }>();
  private readonly labelled = new Set<InputSection>();
  private readonly parts = new Map<InputSection, { whole: InputSection; number: number }>();
  /** The width of addresses, if the source says that it is less than the processor's. */
  addressBits?: number;

  constructor(
    readonly cpu: Cpu,
    readonly unit: Unit,
    readonly diagnostics: Diagnostics,
    /** Matches the names that belong to the label before them. */
    private readonly localNames: RegExp,
    /** Shared by all the files of a program, since the limit is for their sum. */
    private readonly held = { bytes: 0 },
  ) {
    this.section = this.previous = this.sectionNamed('.text', CODE);
  }

  hasSection(name: string): boolean {
    return this.named.has(name);
  }

  /** `key` tells apart sections of the same name. */
  sectionNamed(name: string, traits: SectionTraits, key = name): InputSection {
    let section = this.named.get(key);
    if (!section) {
      section = this.newSection(name, traits);
      this.named.set(key, section);
    }
    return section;
  }

  private newSection(name: string, traits: SectionTraits): InputSection {
    if (this.unit.sections.length >= MAX_SECTIONS)
      throw new Fault(`a file may have ${MAX_SECTIONS} sections`, this.at, true);
    const section = new InputSection(name, traits);
    section.from = this.unit.name;
    section.defersExpressions = this.unit.isVendors;
    section.bytesPerAddress = this.cpu.encoding.bytesPerAddress;
    this.unit.sections.push(section);
    return section;
  }

  enter(section: InputSection): void {
    this.previous = this.section;
    this.section = section;
  }

  /** A part of a section, which goes after those with lower numbers. */
  subsection(of: InputSection, number: number): InputSection {
    const whole = this.parts.get(of)?.whole ?? of;
    if (number === 0) return whole;
    const part = this.sectionNamed(whole.name, whole.traits, `${whole.name} ${whole.group} ${number}`);
    this.parts.set(part, { whole, number });
    return part;
  }

  joinSubsections(): void {
    for (const [part, { whole }] of [...this.parts].sort((a, b) => a[1].number - b[1].number)) whole.append(part);
    this.unit.sections = this.unit.sections.filter((section) => !this.parts.has(section));
  }

  get isSectionUntouched(): boolean {
    return this.section.length === 0 && this.section.fragments.length === 1 && !this.labelled.has(this.section);
  }

  /** Goes on at an address. What was assembled so far stays where it is, as a section of the same name. */
  moveTo(address: Expression): void {
    const old = this.section;
    if (!this.isSectionUntouched) {
      this.section = this.newSection(old.name, old.traits);
      this.section.isDummy = old.isDummy;
      this.named.set(old.name, this.section);
    }
    const { section } = this;
    const value = this.known(address) ?? address;
    section.origin = { value, line: this.line };
    section.isAbsolute = true;
    if (typeof value === 'number') section.address = value * section.bytesPerAddress;
  }

  /** The symbol that a name stands for here. */
  name(written: string): Name {
    const text = /[^ -~]/.test(written) ? readable(written, this.line.file) : written;
    const isLocal = this.localNames.test(text);
    const key = isLocal ? `${text} ${this.scope}` : text;
    let name = this.unit.symbols.get(key);
    if (!name) {
      name = new Name(text);
      name.isTemporary = isLocal || text.startsWith('.L');
      this.unit.symbols.set(key, name);
    }
    this.unit.mentions?.push({ line: this.line, text, symbol: name });
    return name;
  }

  isDefined(text: string): boolean {
    return this.unit.symbols.get(text)?.isDefined ?? false;
  }

  /** What a name means in an expression. */
  reference(text: string, at: number): Expression {
    if (text === '.' || text === '$' || text === '*') return { kind: 'name', name: this.here(), at };
    if (text.length > 7 && (text[6] <= ' ' || text[7] <= ' ')) return this.extentOf(text, at);
    const isNumbered = text[0] <= '9' && /^\d+[bf]$/.test(text);
    const name = isNumbered ? this.numberedLabel(text, at) : this.name(text);
    if (isNumbered) this.unit.mentions?.push({ line: this.line, text, symbol: name });
    name.isUsed = true;
    return { kind: 'name', name, at };
  }

  /** `STARTOF section` or `SIZEOF section`, in terms of symbols that the linker provides. */
  private extentOf(text: string, at: number): Expression {
    const [operator, section] = text.split(/\s+/);
    const [right, left] = ['start', 'stop'].map((edge) => this.reference(`__${edge}_${section}`, at));
    return operator.toLowerCase() === 'startof' ? right : { kind: 'binary', apply: subtract, left, right };
  }

  private numberedLabel(text: string, at: number): Name {
    const labels = this.labelsNumbered(text.slice(0, -1));
    if (text.endsWith('f')) {
      labels.forward ??= temporary(text);
      return labels.forward;
    }
    if (!labels.back) throw new Fault(`there is no label "${text.slice(0, -1)}:" before this line`, at);
    return labels.back;
  }

  /** The makers' syntaxes take `1:` and `1f` as GNU's does, but not `1b`. */
  noteBinary(digits: string, at: number): void {
    if (!this.numbered.get(digits)?.back || this.notedBinary === this.line) return;
    this.notedBinary = this.line;
    const cause = `${digits}b is a binary number in this syntax, and not the label "${digits}:"; give the label a name`;
    this.diagnostics.warn(cause, this.line, at);
  }

  private labelsNumbered(digits: string): { back?: Name; forward?: Name } {
    const labels = this.numbered.get(digits) ?? {};
    this.numbered.set(digits, labels);
    return labels;
  }

  /** A label of the current address. */
  here(): Name {
    return this.place(temporary('.'));
  }

  label(text: string, at: number): void {
    if (text[0] <= '9' && /^\d+$/.test(text)) {
      const labels = this.labelsNumbered(text);
      labels.back = this.place(labels.forward ?? temporary(`${text}b`));
      labels.forward = undefined;
      this.unit.mentions?.push({ line: this.line, text, symbol: labels.back });
      return;
    }
    if (!this.localNames.test(text) && (this.line.trail?.kind ?? 'include') === 'include') this.scope++;
    this.place(this.undefinedName(text, at));
  }

  place(name: Name): Name {
    name.fragment = this.section.last;
    name.offset = name.fragment.length;
    name.line = this.line;
    this.labelled.add(this.section);
    return name;
  }

  undefinedName(text: string, at: number): Name {
    const name = this.name(text);
    if (!name.isDefined) return name;
    throw new Fault(`${name.text} is already defined${name.line ? `, at ${placeOfLine(name.line)}` : ''}`, at);
  }

  /** Gives a name a value. Uses of a variable keep the value that it had when they were read. */
  assign(text: string, value: Expression, isVariable: boolean, at: number): void {
    const constant = this.known(value);
    let name = this.name(text);
    if (name.isDefined && name.isVariable) {
      const { binding, isTemporary } = name;
      name = Object.assign(new Name(name.text), { binding, isTemporary });
      this.unit.symbols.set(this.localNames.test(text) ? `${name.text} ${this.scope}` : name.text, name);
    } else if (constant === undefined || name.value !== constant) {
      name = this.undefinedName(text, at);
    }
    name.value = constant ?? value;
    name.isVariable = isVariable;
    name.line = this.line;
  }

  /** The value of an expression, if what has been read so far determines it. */
  known(expression: Expression): number | undefined {
    if (typeof expression === 'number') return expression;
    const value = this.evaluator.evaluate(expression);
    return this.evaluator.isConstant ? value : undefined;
  }

  /** Makes room for bytes, and gives their index in the section's. */
  grow(count: number): number {
    this.held.bytes += count;
    if (this.held.bytes > MAX_BYTES)
      throw new Fault(`the program is larger than the limit of ${MAX_BYTES >> 20} MiB`, this.at, true);
    return this.section.grow(count);
  }

  bytes(bytes: ArrayLike<number>): void {
    const { section, line, at } = this;
    const { last: fragment, pieces } = section;
    const before = pieces.at(-1);
    if (before?.kind === 'bytes' && before.line === line && before.fragment === fragment) before.size += bytes.length;
    else pieces.push({ kind: 'bytes', fragment, offset: fragment.length, size: bytes.length, line, at });
    const start = this.grow(bytes.length);
    section.bytes.set(bytes, start);
  }

  value(value: Expression, size: number, at: number): ValuePiece {
    const fragment = this.section.last;
    const piece: ValuePiece = { kind: 'value', fragment, offset: fragment.length, size, line: this.line, at, value };
    this.section.pieces.push(piece);
    this.grow(size);
    return piece;
  }

  /** `amount` counts bytes. */
  pad(kind: PaddingPiece['kind'], amount: Expression, pattern?: Uint8Array, limit = MAX_BYTES): void {
    const { section, line, at } = this;
    const fragment = section.last;
    const count = kind === 'space' ? this.known(amount) : undefined;
    const piece: PaddingPiece = { kind, fragment, offset: fragment.length, size: 0, line, at, amount, pattern, limit };
    if (count !== undefined && (count < 0 || count > MAX_BYTES)) throw new Fault(roomMessage(count));
    section.pieces.push(piece);
    // Room of a known size stays in its fragment, so that conditions can measure across it.
    if (count !== undefined && count <= MAX_ROOM_IN_FRAGMENT) {
      piece.size = count | 0;
      this.grow(piece.size);
    } else {
      section.endFragment(piece);
    }
  }

  align(bytes: number, pattern?: Uint8Array, limit?: number): void {
    if (bytes > MAX_BYTES) throw new Fault(roomMessage(bytes));
    if (bytes < 1 || (bytes & (bytes - 1)) !== 0) throw new Fault(`an alignment must be a power of 2, unlike ${bytes}`);
    this.section.alignment = Math.max(this.section.alignment, bytes | 0);
    if (bytes > 1) this.pad('align', bytes | 0, pattern, limit);
  }
}

const MAX_ROOM_IN_FRAGMENT = 4096;

export function roomMessage(count: number): string {
  return count < 0
    ? `cannot reserve ${count} bytes`
    : `this asks for ${count} bytes, and the limit is ${MAX_BYTES >> 20} MiB`;
}

function temporary(text: string): Name {
  const name = new Name(text);
  name.isTemporary = true;
  return name;
}
