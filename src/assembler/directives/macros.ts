// Macros, repeats and includes: whatever brings in more lines.
import { Cursor } from '../source/cursor.ts';
import { Fault } from '../source/diagnostics.ts';
import { EXPANSION_LIMIT, MAX_EXPANDED_LINES, type Statement } from '../source/input.ts';
import type { Line, Trail } from '../source/text.ts';
import { endOfString } from '../syntax/strings.ts';
import { type Context, type Directive, type Macro, withTraits } from './context.ts';
import { definedName } from './symbols.ts';

type Block = 'macro' | 'repeat';
const MAX_LINE_LENGTH = 1 << 20;

/** Splits at commas outside brackets and quotes, and if asked at blanks between two operands. */
export function splitArguments(text: string, atBlanks: boolean): string[] {
  if (text === '') return [];
  const items: string[] = [];
  let start = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') at = Math.max(at, endOfString(text, at, atBlanks) - 1);
    else if (character === "'" && text[at + 2] === "'") at += 2;
    else if ('(['.includes(character) || (character === '<' && !atBlanks && at === start && text.includes('>', at)))
      depth++;
    else if (')]'.includes(character) || (character === '>' && text[start] === '<')) depth = Math.max(depth - 1, 0);
    else if (depth === 0 && (character === ',' || (atBlanks && at > start && partsOperands(text, at)))) {
      items.push(text.slice(start, at).trim());
      while (text[at + 1] <= ' ') at++;
      start = at + 1;
    }
  }
  return [...items, text.slice(start).trim()];
}

const NEXT_OPERAND = /\s+[\w.$"'(\\#@[]/y;

function partsOperands(text: string, at: number): boolean {
  NEXT_OPERAND.lastIndex = at;
  return /[\w.$"')\]]/.test(text[at - 1]) && NEXT_OPERAND.test(text);
}

function readBody(context: Context, block: Block): Statement[] {
  const body: Statement[] = [];
  for (let depth = 1; ; ) {
    const statement = context.input.nextHere();
    if (!statement) throw new Fault(`this ${context.operation} is never closed`);
    const directive = context.directiveOf(statement);
    // Some cross-assemblers end a repeat as they do a macro.
    const counts = (kind?: Block) => kind === block || (kind !== undefined && context.dialect.isVendors);
    if (counts(directive?.opens)) depth++;
    if (counts(directive?.closes) && --depth === 0) {
      const label = /^\s*[\w.$]+:/.exec(statement.text.slice(statement.start));
      return label ? [...body, { ...statement, text: label[0], start: 0 }] : body;
    }
    body.push(statement);
  }
}

function* linesOf(body: readonly Statement[], trail: Trail, rewrite: (text: string) => string): Generator<Line> {
  for (const { line, text, start } of body) {
    yield { file: line.file, number: line.number, text: rewrite(start > 0 ? ` ${text.slice(start)}` : text), trail };
  }
}

const ESCAPED_REFERENCE = /\\(?:\(\)|(@)|(\d)|([a-z_][\w$]*)('?))|\{(\d)\}/gi;
const ANY_REFERENCE = new RegExp(`${ESCAPED_REFERENCE.source}|(?<![\\w.$'])[a-z_]\\w*`, 'gi');

/** Puts in the text of each parameter: by name, by number, or the number of this expansion for `\@`. */
function substitution(
  context: Context,
  texts: ReadonlyMap<string, string>,
  takesBareNames: boolean,
): (text: string) => string {
  const { isVendors } = context.dialect;
  const count = context.expansions++;
  const serial = isVendors
    ? `${context.dialect.name === 'hitachi' ? '' : '_'}${String(count).padStart(5, '0')}`
    : `${count}`;
  function replacement(whole: string, at?: string, digit?: string, name?: string, tick = '', braced?: string): string {
    if (at) return serial;
    if (whole === '\\()') return '';
    const text = texts.get(digit ?? braced ?? name ?? whole);
    if (text === undefined) return isVendors && digit ? '' : whole;
    return isVendors ? text : text + tick;
  }
  return (written) => {
    const text = context.dialect.hasBracedParameters ? written.replace(/\{([a-z_]\w*)\}/gi, '\\$1\\()') : written;
    let length = text.length;
    return text.replace(
      takesBareNames ? ANY_REFERENCE : ESCAPED_REFERENCE,
      (...found: Parameters<typeof replacement>) => {
        const piece = replacement(...found);
        length += piece.length;
        if (length > MAX_LINE_LENGTH)
          throw new Fault(`a line may expand to ${MAX_LINE_LENGTH} characters`, undefined, true);
        return piece;
      },
    );
  };
}

function expand(context: Context, lines: Iterator<Line>, trail: Trail): void {
  const open = context.conditions.length;
  context.input.pushExpansion(lines, trail, () => context.conditions.splice(open));
}

export function defineMacro(takesLabel: boolean): Directive {
  return withTraits({ opens: 'macro', takesLabel }, (context) => {
    const { cursor, label, macros } = context;
    const name = label?.text ?? cursor.take(/[\w.$]+/y);
    cursor.accept(',');
    const written = splitArguments(cursor.rest(), true);
    if (name) context.builder.unit.mentions?.push({ line: context.builder.line, text: name, macro: 'defined' });
    const body = readBody(context, 'macro');
    if (!name) throw new Fault("expected the macro's name");
    if (macros.has(name.toLowerCase())) throw new Fault(`there already is a macro called ${name}`);
    const parameters = written.map((text) => {
      const [, parameter, qualifier, fallback = ''] =
        /^([a-z_][\w$]*)(?::(req|vararg))?(?:\s*=\s*(.*))?$/i.exec(text) ?? [];
      if (!parameter) throw new Fault(`cannot read the parameter "${text}"`);
      return {
        name: parameter,
        fallback: unwrapped(context, fallback),
        isRequired: qualifier === 'req',
        takesRest: qualifier === 'vararg',
      };
    });
    macros.set(name.toLowerCase(), { name, parameters, body, hasBareParameters: label !== undefined });
  });
}

function unwrapped({ dialect }: Context, argument: string): string {
  if (dialect.isVendors && /^<.*>$/.test(argument)) return argument.slice(1, -1);
  const isString = argument[0] === '"' && endOfString(argument, 0, !dialect.isVendors) === argument.length;
  return isString && dialect.name !== 'motorola' ? argument.slice(1, -1) : argument;
}

export function useMacro(context: Context, { name, parameters, body, hasBareParameters, isCalled }: Macro): void {
  const { isVendors } = context.dialect;
  const operands = context.cursor.rest();
  context.builder.unit.mentions?.push({ line: context.builder.line, text: context.operation, macro: 'used' });
  const written = splitArguments(isCalled ? operands.replace(/^\((.*)\)$/, '$1') : operands, !isVendors);
  const texts = new Map<string, string>(isVendors ? [['NARG', `${written.length}`]] : []);
  let position = 0;
  for (const [index, argument] of written.entries()) {
    const [, keyword, text] = /^(\w+)\s*=(?!=)\s*(.*)$/.exec(argument) ?? [];
    if (parameters.some((parameter) => parameter.name === keyword)) {
      texts.set(keyword, unwrapped(context, text));
      continue;
    }
    const parameter = parameters[position++];
    if (isVendors) texts.set(`${position}`, unwrapped(context, argument));
    else if (!parameter)
      throw new Fault(
        `${name} takes ${parameters.length} argument${parameters.length === 1 ? '' : 's'}, not ${written.length}`,
      );
    if (parameter?.takesRest) {
      texts.set(parameter.name, written.slice(index).join(','));
      break;
    }
    if (parameter && argument !== '') texts.set(parameter.name, unwrapped(context, argument));
  }
  for (const parameter of parameters) {
    if (texts.has(parameter.name)) continue;
    if (parameter.isRequired) throw new Fault(`${name} needs a value for ${parameter.name}`);
    texts.set(parameter.name, parameter.fallback);
  }
  const trail: Trail = { kind: 'macro', name, from: context.builder.line };
  expand(context, linesOf(body, trail, substitution(context, texts, hasBareParameters)), trail);
}

/** A name that `#define` gave to a statement, as a macro. */
export function definedStatement({ replacements, builder }: Context, name: string): Macro | undefined {
  const text = replacements.get(name);
  if (text === undefined) return undefined;
  return { name, parameters: [], body: inlineBody(builder.line, text), hasBareParameters: false };
}

const inlineBody = (line: Line, text: string) => ` ${text}`.split('\\').map((text) => ({ line, text, start: 0 }));

export const purgeMacro: Directive = (context) =>
  context.each(() => {
    if (context.macros.delete(context.symbolName().toLowerCase())) context.purges += 2;
  });

export const exitMacro: Directive = ({ input, operation }) => {
  if (!input.exit()) throw new Fault(`${operation} is outside any macro`);
};

export function closing(block: Block): Directive {
  return withTraits({ closes: block }, ({ operation }) => {
    throw new Fault(`${operation} has no ${block} to close`);
  });
}

/** `rounds` reads the operands, and gives for each round how its lines are rewritten. */
function repeating(rounds: (context: Context, body: Statement[]) => Iterable<(text: string) => string>): Directive {
  return withTraits({ opens: 'repeat' }, (context) => {
    const body = readBody(context, 'repeat');
    const trail: Trail = { kind: 'repeat', name: context.operation, from: context.builder.line };
    const rewrites = rounds(context, body);
    function* lines(): Generator<Line> {
      for (const rewrite of rewrites) {
        context.input.spend(Number(body.length === 0), 0);
        yield* linesOf(body, trail, rewrite);
      }
    }
    expand(context, lines(), trail);
  });
}

function* asLongAs(holds: () => boolean): Generator<(text: string) => string> {
  while (holds()) yield (text) => text;
}

/** The fewest lines that one round of a body expands to, given the repeats within it whose counts are plain numbers. */
function leastLines(context: Context, body: readonly Statement[]): number {
  const directives = body.map(context.directiveOf);
  if (directives.some((directive) => directive?.isConditional || directive === exitMacro)) return body.length;
  const rounds = [1];
  let lines = 0;
  for (const [index, directive] of directives.entries()) {
    const each = rounds[rounds.length - 1];
    if (directive?.closes && rounds.length > 1) rounds.pop();
    else lines += each;
    const written =
      directive === repeat ? /^\s*\S+\s+([1-9]\d*)\s*$/.exec(body[index].text.slice(body[index].start)) : null;
    if (directive?.opens) rounds.push(each * Number(written?.[1] ?? 0));
  }
  return Math.max(lines, body.length);
}

export const repeat: Directive = repeating((context, body) => {
  let count = context.constant();
  if (count > 1 && count * leastLines(context, body) > MAX_EXPANDED_LINES) throw new Fault(EXPANSION_LIMIT);
  return asLongAs(() => count-- > 0 && body.length > 0);
});

const MAX_ROUNDS = 65535;

export const repeatWhile = repeating((context) => {
  const { builder, cursor } = context;
  const { line } = builder;
  cursor.rest();
  // The line itself still has its variables, which each round reads afresh.
  const condition = line.text.slice(0, context.dialect.lines.endOfStatement(line.text, 0)).replace(/^.*?while/i, '');
  let rounds = 0;
  return asLongAs(() => {
    builder.line = line;
    if (++rounds > MAX_ROUNDS) throw new Fault(`this loop has not ended after ${MAX_ROUNDS} rounds`, undefined, true);
    return context.constant(new Cursor(withVariables(context, condition))) !== 0;
  });
});

export function repeatFor(each: 'argument' | 'character', takesBareName = false): Directive {
  return repeating((context) => {
    const name = context.symbolName();
    context.cursor.accept(',');
    const rest = context.cursor.rest();
    const items =
      each === 'argument'
        ? splitArguments(rest, true).map((item) => unwrapped(context, item))
        : [...unwrapped(context, rest)];
    return (items.length > 0 ? items : ['']).map((item) =>
      substitution(context, new Map([[name, item]]), takesBareName),
    );
  });
}

export const include: Directive = (context) => {
  const { line } = context.builder;
  const path = context.text().replace(/^<(.*)>$/, '$1');
  const file = context.files.source(path, line.file.name);
  context.builder.unit.mentions?.push({ line, text: path, included: file.name });
  context.dialect.dollarNames?.scan(file.lines);
  context.input.pushFile(file, { kind: 'include', name: path, from: line });
};

/** A variable of the macro language, which `\&name` stands for. */
export function textVariable(kind: 'number' | 'string'): Directive {
  return withTraits({ takesLabel: true }, (context) => {
    const name = definedName(context).text;
    context.variables.set(name, kind === 'number' ? `${context.constant()}` : context.string());
  });
}

/** A name that stands for some text wherever it is written. */
export const replacement = withTraits({ takesLabel: true }, (context) => {
  const name = definedName(context).text;
  context.replacements.set(
    name,
    context.isAtString ? context.string() : context.cursor.rest().replace(/^\((.*)\)$/, '$1'),
  );
});

/** `#define name text`, or `#define name(a,b) text`, in which a backslash starts a new line. */
export const inlineDefinition = withTraits({ takesLine: true }, (context) => {
  const { cursor, builder } = context;
  // An assembler that has this directive of C's has its escapes too.
  context.hasEscapes = true;
  const name = context.symbolName();
  const list = cursor.text[cursor.at] === '(' ? cursor.take(/\([^)]*\)/y) : undefined;
  const text = cursor.rest();
  if (!list) {
    context.replacements.set(name, text);
    return;
  }
  const parameters = splitArguments(list.slice(1, -1), false).map((name) => ({
    name,
    fallback: '',
    isRequired: false,
    takesRest: false,
  }));
  const body = inlineBody(builder.line, text);
  context.macros.set(name.toLowerCase(), { name, parameters, body, hasBareParameters: true, isCalled: true });
});

/** A name for `#bit,@address`. */
export const bitName = withTraits({ takesLabel: true }, (context) => {
  const name = definedName(context).text;
  const [bit, address] = splitArguments(context.cursor.rest(), false);
  if (!address) throw new Fault('expected the number of a bit, and an address');
  context.replacements.set(name, `#${bit},@${address.replace(/(:8)?$/, ':8')}`);
});

export function withVariables({ variables }: Context, text: string): string {
  const expanded = text.replace(/\\&(\w+)'?/g, (whole, name: string) => variables.get(name) ?? whole);
  if (expanded.length > MAX_LINE_LENGTH)
    throw new Fault(`a line may expand to ${MAX_LINE_LENGTH} characters`, undefined, true);
  return expanded;
}

export function withReplacements({ replacements }: Context, text: string): string {
  return text.replace(/"[^"]*"|[\w.$']+/g, (word) => replacements.get(word) ?? word);
}
