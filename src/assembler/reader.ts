// Reads a source file, statement by statement, into a unit.
import type { Cpu } from '../isa/cpu.ts';
import { Builder } from './builder.ts';
import { PREPROCESSOR_LINE } from './dialects/choose.ts';
import { respelledMnemonic } from './dialects/respellings.ts';
import { Context, type Dialect, type Directive, type IncludedFiles } from './directives/context.ts';
import { definedStatement, useMacro, withReplacements, withVariables } from './directives/macros.ts';
import { absoluteOrigin, offsetOrigin } from './directives/sections.ts';
import { type Analysis, InstructionReader } from './instructions.ts';
import { provisionalValue } from './layout/provisional.ts';
import { needsPreprocessor, Preprocessor } from './preprocessor/preprocessor.ts';
import { skipBlanks } from './source/cursor.ts';
import { type Diagnostics, Fault } from './source/diagnostics.ts';
import type { Statement } from './source/input.ts';
import { suggestion } from './source/nearest.ts';
import { type Line, readable, type SourceFile } from './source/text.ts';
import type { Spelling } from './syntax/vocabulary.ts';
import type { StubsPiece, Unit } from './unit.ts';

export interface ReadOptions {
  cpu: Cpu;
  dialect: Dialect;
  files: IncludedFiles;
  diagnostics: Diagnostics;
  defines: Readonly<Record<string, number>>;
  keepsLines: boolean;
  longForward: boolean;
  /** Counts the bytes of all the files so far. */
  held: { bytes: number };
}

/** The parts of a statement before its operands. */
interface Head {
  labels: { text: string; at: number }[];
  /** In lower case; `=` for an assignment, and empty if there is none. */
  operation: string;
  start: number;
  end: number;
}

const NAME = /[\w.$?@\x80-\uffff]+|\*/y;
const OPERATION = /#?[\w.:/\x80-\uffff]{1,200}/y;
const MAX_REMEMBERED = 50_000;
const NO_LABELS: Head['labels'] = [];

function endOf(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : at;
}

/** Fills `unit`, which keeps what was read even if a fatal error is thrown. */
export function readSource(file: SourceFile, unit: Unit, options: ReadOptions): void {
  new Reader(file, unit, options).read();
}

class Reader {
  private readonly builder: Builder;
  private readonly context: Context;
  private readonly instructions: InstructionReader;
  private readonly mnemonics: ReadonlyMap<string, readonly Spelling[]>;
  private readonly dialect: Dialect;
  /** Lines that hold one instruction and no symbol. Most lines of a long source have been seen before. */
  private readonly remembered = new Map<string, Analysis>();
  private rememberedUnder = 0;

  constructor(file: SourceFile, unit: Unit, options: ReadOptions) {
    const { cpu, dialect, files, diagnostics, defines, keepsLines, longForward } = options;
    this.dialect = dialect;
    this.builder = new Builder(cpu, unit, diagnostics, dialect.localNames, options.held);
    this.context = new Context(
      this.builder,
      dialect,
      files,
      ({ text, start }) => this.directiveAt(text, this.headOf(text, start)),
      (expression) => provisionalValue(this.builder, expression),
    );
    this.instructions = new InstructionReader(this.context, longForward);
    this.mnemonics = this.instructions.matcher.vocabulary.spellings;
    this.builder.line = { file, number: 1, text: '' };
    for (const [text, value] of Object.entries({ ...cpu.source.gnu?.symbols, ...defines })) {
      Object.assign(this.builder.name(text), { value, isVariable: true, isTemporary: true });
      if (dialect.name === 'hitachi') this.context.variables.set(text, `${value}`);
    }
    if (keepsLines) this.context.input.onLine = (line) => unit.listed.push(line);
    this.context.input.shortcut = (line) => this.repeatsLine(line);
    dialect.dollarNames?.scan(file.lines);
    const { input } = this.context;
    if (!dialect.isVendors && needsPreprocessor(file)) {
      const macros = { __ASSEMBLER__: 1, __ELF__: 1, ...cpu.source.gnu?.macros, ...defines };
      const preprocessor = new Preprocessor(file, macros, { files, diagnostics, input, unit });
      input.pushPreprocessed(file, () => preprocessor.next());
    } else input.pushFile(file);
  }

  read(): void {
    const { builder, context } = this;
    for (;;) {
      try {
        const statement = context.input.next();
        if (!statement) break;
        this.statement(statement);
      } catch (thrown) {
        builder.diagnostics.caught(thrown, builder.line, builder.at);
      }
    }
    for (const { line } of context.conditions) builder.diagnostics.error('this condition is never closed', line);
    if (context.input.openComment) builder.diagnostics.error('this comment is never closed', context.input.openComment);
    for (const { kind, line, isSkipped } of context.structures)
      if (!isSkipped) builder.diagnostics.error(`this .${kind.toUpperCase()} is never closed`, line);
    for (const word of this.dialect.dollarNames?.readAsNumbers ?? []) {
      const line = builder.unit.symbols.get(word)?.line;
      if (line)
        builder.diagnostics.error(`${word} was read as a hex number before this; declare it with .GLOBAL first`, line);
    }
    for (const section of builder.unit.sections) section.addressBits = builder.addressBits;
    builder.joinSubsections();
    const { codeMultiple = 1, padsToAlignment } = builder.cpu.source.gnu ?? {};
    for (const section of this.dialect.isVendors ? [] : builder.unit.sections) {
      section.sizeMultiple = section.name === '.text' ? codeMultiple : 1;
      if (padsToAlignment) section.sizeMultiple = section.alignment;
    }
  }

  private repeatsLine(line: Line): boolean {
    const { context, builder, remembered } = this;
    if (this.rememberedUnder !== context.meanings) remembered.clear();
    this.rememberedUnder = context.meanings;
    const analysis = remembered.get(line.text);
    if (!analysis || context.isSkipping) return false;
    builder.line = line;
    this.instructions.add(analysis);
    return true;
  }

  private statement(statement: Statement): void {
    const { builder, context, dialect } = this;
    const { cursor } = context;
    let text = context.variables.size > 0 ? withVariables(context, statement.text) : statement.text;
    const head = this.headOf(text, statement.start);
    const { labels, operation, start, end } = head;
    builder.line = statement.line;
    builder.at = start;
    const macro = context.macros.size > 0 ? context.macros.get(operation) : undefined;
    const spellings = this.mnemonics.get(operation);
    const directive = spellings || macro ? undefined : operation === '=' ? assignment : this.directiveAt(text, head);
    const { isSkipping } = context;
    if (isSkipping && !directive?.isConditional) return;
    context.label = directive?.takesLabel ? labels.pop() : undefined;
    if (!isSkipping) for (const label of labels) this.label(label.text, label.at);
    if (operation === '') {
      if (text === '' && !dialect.isVendors && PREPROCESSOR_LINE.test(statement.line.text)) {
        builder.diagnostics.warn(
          'this is only a comment here; only a file whose name ends in .S goes through the C preprocessor',
          statement.line,
        );
      }
      if (start < text.length) throw new Fault('expected a label, an instruction or a directive');
      return;
    }
    if (context.replacements.size > 0 && !/def(ine)?$/.test(operation))
      text = text.slice(0, end) + withReplacements(context, text.slice(end));
    if (spellings && !macro) {
      const analysis = this.instructions.read(spellings, text, start, end);
      const { text: whole } = statement.line;
      const isAlone =
        start > 0 && labels.length === 0 && statement.start === 0 && text === statement.text && statement.isLast;
      if (isAlone && !this.instructions.matcher.hasNames && this.remembered.size < MAX_REMEMBERED)
        this.remembered.set(whole, analysis);
      return;
    }
    const respelled = directive || macro ? undefined : respelledMnemonic(operation, this.mnemonics);
    if (respelled) {
      const { mnemonic, before, after } = respelled;
      const operands = text.slice(end, dialect.endOfOperands?.(text, end)).trim();
      this.instructions.read(
        respelled.spellings,
        `${text.slice(0, start)}${mnemonic} ${before}${operands}${after}`,
        start,
        start + mnemonic.length,
      );
      return;
    }
    context.operation = text.slice(start, end);
    cursor.text =
      dialect.endOfOperands && !directive?.takesLine ? text.slice(0, dialect.endOfOperands(text, end)) : text;
    cursor.at = end;
    if (macro) useMacro(context, macro);
    else if (directive) directive(context);
    else if (operation.startsWith('.cfi_')) cursor.rest();
    else {
      const defined = cursor.atEnd && definedStatement(context, context.operation);
      if (!defined) throw new Fault(this.unknown(operation));
      useMacro(context, defined);
    }
    if (!cursor.atEnd && !(dialect.endOfOperands && cursor.at === skipBlanks(text, end))) {
      throw cursor.fault(
        `did not expect "${readable(cursor.text.slice(cursor.at, cursor.at + 20).trim(), builder.line.file)}" here`,
      );
    }
  }

  private directiveAt(text: string, { operation, end }: Head): Directive | undefined {
    const directive = this.dialect.directives.get(operation);
    return directive?.meaning?.(text.slice(end), this.context) ?? directive;
  }

  private label(text: string, at: number): void {
    if (this.context.farWords.length > 0) this.leaveRoomForStubs();
    try {
      this.builder.label(text, at);
    } catch (thrown) {
      this.builder.diagnostics.caught(thrown, this.builder.line, at);
    }
  }

  /** Stubs go before the first label after their table. */
  private leaveRoomForStubs(): void {
    const { section, line } = this.builder;
    const entries = this.context.farWords.filter(({ piece }) => piece.fragment.section === section);
    if (entries.length === 0) return;
    this.context.farWords = this.context.farWords.filter(({ piece }) => piece.fragment.section !== section);
    const fragment = section.last;
    const piece: StubsPiece = {
      kind: 'stubs',
      fragment,
      offset: fragment.length,
      size: 0,
      line,
      at: 0,
      entries,
      far: new Map(),
    };
    section.pieces.push(piece);
    section.endFragment(piece);
  }

  private headOf(text: string, from: number): Head {
    let labels = NO_LABELS;
    for (let start = skipBlanks(text, from); ; ) {
      if (start === text.length) return { labels, operation: '', start, end: start };
      const end = endOf(OPERATION, text, start);
      const operation = text.slice(start, end).toLowerCase();
      const isKnown =
        this.isOperation(operation) || (start > 0 && respelledMnemonic(operation, this.mnemonics) !== undefined);
      const isFirstColumn = start === 0 && this.dialect.isVendors;
      const next = skipBlanks(text, end);
      if (isKnown && !isFirstColumn && text[next] !== '=' && text[next] !== ':')
        return { labels, operation, start, end };
      const nameEnd = endOf(NAME, text, start);
      const after = skipBlanks(text, nameEnd);
      if (nameEnd === start) return { labels, operation, start, end };
      const name = { text: text.slice(start, nameEnd), at: start };
      if (text[after] === '=')
        return { labels: [...labels, name], operation: '=', start, end: after + (text[after + 1] === '=' ? 2 : 1) };
      const hasColon = text[after] === ':' && !(isKnown && end > after);
      const following = hasColon ? '' : text.slice(next, endOf(OPERATION, text, next)).toLowerCase();
      if (hasColon) {
        start = skipBlanks(text, after + (text[after + 1] === ':' ? 2 : 1));
      } else if (
        isFirstColumn
          ? !isKnown || this.isLabel(name.text, following)
          : this.dialect.isVendors && this.namesItsLabel(following)
      ) {
        start = after;
      } else {
        return { labels, operation, start, end };
      }
      if (labels === NO_LABELS) labels = [name];
      else labels.push(name);
    }
  }

  /** Whether the name of an operation, in the first column, is a label all the same. */
  private isLabel(name: string, following: string): boolean {
    if (following === '') return this.builder.unit.symbols.get(name)?.isUsed ?? false;
    return !name.includes('.') && this.isOperation(following) && !this.builder.unit.symbols.has(following);
  }

  private namesItsLabel(operation: string): boolean {
    return this.dialect.directives.get(operation)?.takesLabel ?? false;
  }

  private isOperation(word: string): boolean {
    return this.mnemonics.has(word) || this.dialect.directives.has(word) || this.context.macros.has(word);
  }

  private unknown(operation: string): string {
    const { context, dialect, builder } = this;
    const written = readable(context.operation, builder.line.file);
    if (operation[0] === '.') {
      return `unknown directive ${written} in ${dialect.name} syntax${suggestion(operation, dialect.directives.keys())}`;
    }
    const relatives = builder.cpu.source.relativesMnemonics ?? {};
    const key = [operation, operation.replace(/\..*/, '')].find((name) => Object.hasOwn(relatives, name));
    if (key) return `the ${builder.cpu.name} has no instruction ${written}; it needs ${relatives[key]}`;
    return `the ${builder.cpu.name} has no instruction ${written}${suggestion(operation, [...this.mnemonics.keys(), ...context.macros.keys()])}`;
  }
}

/** `name = value`. Setting the current address is an `org`. */
const assignment: Directive = Object.assign(
  (context: Context) => {
    const { text, at } = context.label as Head['labels'][number];
    if (['.', '*', '$'].includes(text)) (context.dialect.isVendors ? absoluteOrigin : offsetOrigin)(context);
    else context.builder.assign(text, context.expression(), true, at);
  },
  { takesLabel: true },
);
