// What a directive works with.
import type { Builder } from '../builder.ts';

import { Cursor } from '../source/cursor.ts';
import { Fault } from '../source/diagnostics.ts';
import { Input, type LineRules, type Statement } from '../source/input.ts';
import { type Line, readable, type SourceFile } from '../source/text.ts';
import type { DollarNames } from '../syntax/dollar-names.ts';
import { type Expression, ExpressionParser, type Notation } from '../syntax/expression.ts';
import { type Escapes, GNU_STRING_ESCAPES, readString } from '../syntax/strings.ts';
import type { InputSection, StubsPiece } from '../unit.ts';

export interface Directive {
  (context: Context): void;
  /** It gives its label a meaning of its own. */
  takesLabel?: boolean;
  /** Blanks do not end its operands, even in a dialect where they start a comment. */
  takesLine?: boolean;
  /** It is obeyed even among lines that are skipped. */
  isConditional?: boolean;
  /** It opens or closes the body of a macro or a repeat. */
  opens?: 'macro' | 'repeat';
  closes?: 'macro' | 'repeat';
  /** For a name that several directives share: the one that is meant here. */
  meaning?(operands: string, context: Context): Directive;
}

export type Directives = Readonly<Record<string, Directive>>;

export interface Dialect {
  readonly name: 'gnu' | 'hitachi' | 'motorola' | 'dsp';
  readonly notation: Notation;
  readonly lines: LineRules;
  /** By name in lower case. */
  readonly directives: ReadonlyMap<string, Directive>;
  /** Names that belong to the label before them. */
  readonly localNames: RegExp;
  /** Labels may lack a colon in the first column, and strings have no escapes. */
  readonly isVendors: boolean;
  /** Where the operands end, in a dialect whose comments need no mark. */
  endOfOperands?(text: string, start: number): number;
  readonly widthSigns?: Readonly<Record<string, number>>;
  /** The escapes of its strings, if not those of GNU as. */
  readonly escapes?: Escapes;
  readonly refusesUnknownEscapes?: boolean;
  /** Present where `$` may start either a name or a number. */
  readonly dollarNames?: DollarNames;
  /** `{name}` in a macro joins a parameter to the text around it. */
  readonly hasBracedParameters?: boolean;
  /** A 32-bit value that does not fit is cut, with a warning. */
  readonly cutsLongs?: boolean;
}

/** Finds the files that source includes. */
export interface IncludedFiles {
  source(path: string, from: string): SourceFile;
  bytes(path: string, from: string): Uint8Array;
}

export interface Macro {
  readonly name: string;
  readonly parameters: readonly { name: string; fallback: string; isRequired: boolean; takesRest: boolean }[];
  readonly body: readonly Statement[];
  /** Its parameters are used without a backslash. */
  readonly hasBareParameters: boolean;
  /** Its arguments are written in brackets. */
  readonly isCalled?: boolean;
}

/** Escapes that C has and assemblers lack, in octal. */
const C_ESCAPES: Readonly<Record<string, string>> = { a: '007', e: '033', v: '013' };

interface Condition {
  readonly line: Line;
  /** How deep in macros and includes it was opened. */
  readonly depth: number;
  /** `waiting` for a branch that holds, or `done` once one has. */
  state: 'taken' | 'waiting' | 'done';
  hasElse: boolean;
}

/** An open choice or loop of structured assembly. */
export interface Structure {
  readonly kind: 'if' | 'switch' | 'for' | 'while' | 'repeat';
  readonly line: Line;
  /** How many conditions were open at its start, and whether one of them made the assembler skip it. */
  readonly conditionDepth: number;
  readonly isSkipped: boolean;
  /** Labels: of its start, of its next branch or round, and of its end. */
  readonly top: string;
  next: string;
  readonly end: string;
  /** What a switch tests, and its size. */
  subject?: string;
  size?: string;
  hasCase?: boolean;
  hasLastBranch?: boolean;
}

export class Context {
  /** The operands of the statement. */
  readonly cursor = new Cursor('');
  /** Its label, for a directive that takes it. */
  label?: { text: string; at: number };
  /** Its directive, as written. */
  operation = '';
  readonly input: Input;
  readonly conditions: Condition[] = [];
  readonly structures: Structure[] = [];
  structureLabels = 0;
  readonly macros = new Map<string, Macro>();
  /** Counts the uses of macros. */
  expansions = 0;
  purges = 0;
  /** Text that stands for `\&name`, and for a bare name. */
  readonly variables = new Map<string, string>();
  readonly replacements = new Map<string, string>();
  readonly sectionStack: [current: InputSection, previous: InputSection][] = [];
  /** Entries of a jump table that have no room for stubs yet. */
  farWords: StubsPiece['entries'][number][] = [];
  /** The last row of a compiler's line table starts a statement. */
  isStatement = true;
  /** COFF's debugging information: the source's name, the open `.def`, and the first line of the current function. */
  readonly coff: { file?: string; definition?: string; firstLine?: number } = {};
  needsRegisterPrefix = false;
  /** Strings have C's escapes. */
  hasEscapes: boolean;
  private readonly parser: ExpressionParser;

  constructor(
    readonly builder: Builder,
    readonly dialect: Dialect,
    readonly files: IncludedFiles,
    /** Tells the directive of a statement, without obeying it. */
    readonly directiveOf: (statement: Statement) => Directive | undefined,
    private readonly provisionalValue: (expression: Expression) => number | undefined,
  ) {
    this.hasEscapes = !dialect.isVendors;
    this.input = new Input(dialect.lines);
    this.parser = new ExpressionParser(
      dialect.notation,
      (name, at) => builder.reference(name, at),
      (digits, at) => builder.noteBinary(digits, at),
    );
  }

  /** Changes whenever a line that was read before might now mean something else. */
  get meanings(): number {
    return (
      2 * (this.macros.size + this.replacements.size + this.variables.size + this.purges) +
      Number(this.needsRegisterPrefix)
    );
  }

  get isSkipping(): boolean {
    return this.conditions.length > 0 && this.conditions[this.conditions.length - 1].state !== 'taken';
  }

  expression(cursor = this.cursor): Expression {
    cursor.peek();
    const { at } = cursor;
    const value = this.parser.parse(cursor);
    if (value === undefined)
      throw new Fault(at < cursor.text.length ? 'cannot read this expression' : 'expected a value', at);
    return value;
  }

  /** An expression whose value is needed at once. */
  constant(cursor = this.cursor): number {
    cursor.peek();
    const { at } = cursor;
    const expression = this.expression(cursor);
    const value = this.builder.known(expression);
    if (value !== undefined) return value;
    const { missing } = this.builder.evaluator;
    if (missing) throw new Fault(`${missing.name.text} must be defined before this line`, missing.at);
    const provisional = this.provisionalValue(expression);
    if (provisional !== undefined) return provisional;
    throw new Fault('this value is needed before addresses are known', at);
  }

  /** A constant after a comma, if there is one. */
  optionalConstant(): number | undefined {
    const { cursor } = this;
    return cursor.accept(',') && cursor.peek() !== ',' && !cursor.atEnd ? this.constant() : undefined;
  }

  symbolName(): string {
    const name = this.cursor.take(this.dialect.notation.name);
    if (name === undefined) throw this.cursor.fault('expected a name');
    return name;
  }

  get isAtString(): boolean {
    const quote = this.cursor.peek();
    return quote === '"' || (quote === "'" && this.dialect.isVendors);
  }

  string(): string {
    if (!this.isAtString) throw this.cursor.fault('expected a string in double quotes');
    const { cursor, builder } = this;
    if (!this.hasEscapes) return readString(cursor);
    const [start, escapes] = [cursor.at, this.dialect.escapes ?? GNU_STRING_ESCAPES];
    const text = readString(cursor, escapes);
    for (const [written, letter] of cursor.text.slice(start, cursor.at).matchAll(/\\(.)/g)) {
      if (!(letter in C_ESCAPES) || letter in escapes) continue;
      const advice = `for C's, write \\${C_ESCAPES[letter]}`;
      if (this.dialect.refusesUnknownEscapes) throw new Fault(`GNU as has no escape ${written}; ${advice}`, start);
      builder.diagnostics.warn(`${written} is just the letter ${letter} here; ${advice}`, builder.line, start);
    }
    return text;
  }

  /** A string, or else the rest of the statement, as its author sees it. */
  text(): string {
    return readable(this.isAtString ? this.string() : this.cursor.rest(), this.builder.line.file);
  }

  /** Calls `item` for each of a list of operands. */
  each(item: () => void): void {
    do item();
    while (this.cursor.accept(','));
  }
}

export function withTraits(traits: Pick<Directive, keyof Directive>, run: (context: Context) => void): Directive {
  return Object.assign((context: Context) => run(context), traits);
}

export const ignore: Directive = ({ cursor }) => {
  cursor.rest();
};

/** The same directive under several names, which blanks separate. */
export function named(names: string, directive: Directive): Directives {
  return Object.fromEntries(names.split(' ').map((name) => [name, directive]));
}
