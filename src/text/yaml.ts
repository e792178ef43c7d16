import { type Document, isMap, isNode, isScalar, isSeq, Lexer, LineCounter, Parser, parseDocument } from 'yaml';
import type { z } from 'zod';
import { InputError } from '../errors.ts';
import { INVISIBLES, ODD_BLANKS, plainBlanks } from './blanks.ts';
import { isBareHex, mayBeBareHex, parseNumber } from './numbers.ts';

export type KeyPath = readonly PropertyKey[];

const MAX_CHARACTERS = 1024 * 1024;
const MAX_DEPTH = 64;

const TYPE_WORDS: Record<string, string> = {
  int: 'a whole number',
  number: 'a number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  object: 'keys with values',
  record: 'keys with values',
};

/** A YAML file whose errors name the key and the line. */
export class YamlFile {
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    private readonly name: string,
    content: string,
  ) {
    if (content.length > MAX_CHARACTERS) throw new InputError(`${name} is larger than the limit of 1 MiB`);
    const text = withPlainLayout(content);
    refuseDeepNesting(name, text);
    // The library's search for repeated keys takes quadratic time, so `refuseRepeats` does it.
    this.document = parseDocument(text, {
      lineCounter: this.lines,
      prettyErrors: false,
      uniqueKeys: false,
      logLevel: 'error',
    });
    const [error] = this.document.errors;
    if (error) throw InputError.at(name, this.lines.linePos(error.pos[0]).line, `not valid YAML: ${error.message}`);
    this.refuseRepeats(this.document.contents, []);
  }

  parse<T>(schema: z.ZodType<T>): T {
    const data = this.data();
    let result = schema.safeParse(data, { reportInput: true });
    while (result.error?.issues.filter((issue) => readsAsNumber(data, issue)).length)
      result = schema.safeParse(data, { reportInput: true });
    if (result.success) return result.data;
    const { issues } = result.error;
    // A misspelt key also leaves the right one missing, and is the better clue.
    const issue =
      issues.find(({ path }) => path[0] === 'version') ??
      issues.find(({ code }) => code === 'unrecognized_keys') ??
      issues[0];
    if (issue.code === 'unrecognized_keys') throw this.error([...issue.path, issue.keys[0]], 'unknown key');
    if (issue.path.length > 0 && issue.input === undefined) throw this.error(issue.path, 'this key is missing');
    throw this.error(issue.path, causeOf(issue));
  }

  error(path: KeyPath, cause: string, offset = this.offsetOf(path)): InputError {
    const key = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
    return InputError.at(
      this.name,
      this.lines.linePos(offset).line || 1,
      key ? `${key.replace(/^\./, '')}: ${cause}` : cause,
    );
  }

  /** For a number such as `0100` or `1e00`, which YAML reads as decimal but a listing means as hex: a message that says so. */
  doubtAboutHex(path: KeyPath): InputError | undefined {
    const node = this.document.getIn(path, true);
    if (!isScalar(node)) return undefined;
    const text = node.source ?? '';
    const isDoubtful = mayBeBareHex(text) || (typeof node.value === 'number' && isBareHex(text));
    return isDoubtful ? this.error(path, `${text} is ${Number(text)} in decimal; for hex, write 0x${text}`) : undefined;
  }

  private data(): unknown {
    try {
      return this.document.toJS();
    } catch (error) {
      throw this.error([], `not valid YAML: ${(error as Error).message}`);
    }
  }

  private refuseRepeats(node: unknown, path: KeyPath): void {
    if (isSeq(node)) for (const [index, item] of node.items.entries()) this.refuseRepeats(item, [...path, index]);
    if (!isMap(node)) return;
    const seen = new Set<string>();
    for (const { key, value } of node.items) {
      if (!isScalar(key)) continue;
      const text = String(key.value);
      if (seen.has(text)) throw this.error([...path, text], 'this key is given twice', key.range?.[0]);
      seen.add(text);
      this.refuseRepeats(value, [...path, text]);
    }
  }

  /** Where the key lies, or else the nearest thing that should hold it. */
  private offsetOf(path: KeyPath): number {
    let node: unknown = this.document.contents;
    let offset = this.document.contents?.range?.[0] ?? 0;
    for (const step of path) {
      const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
      node = isSeq(node) ? node.items[step as number] : pair?.value;
      const mark = pair?.key ?? node;
      if (isNode(mark) && mark.range) offset = mark.range[0];
    }
    return offset;
  }
}

const BLANK_RUN = new RegExp(`"[^"\\n]*"|[ \\t${ODD_BLANKS}${INVISIBLES}]+`, 'g');

/** Odd blanks become spaces where they lay the file out. Within a value, such as a file's name, they stay. */
function withPlainLayout(text: string): string {
  return text.replace(BLANK_RUN, (run, at: number) => {
    if (run[0] === '"' || !/[^ \t]/.test(run)) return run;
    const before = text.slice(Math.max(at - 2, 0), at);
    const isLayout = /(^|[\n:,[{]|(^|\s)-)$/.test(before) || /[\r\n#:,\]}]/.test(text[at + run.length] ?? '\n');
    return isLayout ? plainBlanks(run) : run;
  });
}

/** YAML takes `$FD80` and `"1"` for text. Where the schema wants a number, this puts the number in its place. */
function readsAsNumber(data: unknown, issue: z.core.$ZodIssue): boolean {
  const wantsNumber =
    (issue.code === 'invalid_type' && ['number', 'int'].includes(issue.expected)) ||
    (issue.code === 'invalid_value' && typeof issue.values[0] === 'number');
  const key = issue.path.at(-1);
  if (!wantsNumber || key === undefined) return false;
  type Holder = Record<PropertyKey, unknown> | undefined;
  const holder = issue.path.slice(0, -1).reduce((node: Holder, step) => node?.[step] as Holder, data as Holder);
  const text = holder?.[key];
  const number = typeof text === 'string' && !isBareHex(text) ? parseNumber(text) : undefined;
  if (!holder || typeof holder !== 'object' || number === undefined) return false;
  holder[key] = number;
  return true;
}

/** The library recurses for each level, and so would run out of stack. */
function refuseDeepNesting(name: string, text: string): void {
  const lines = new LineCounter();
  lines.addNewLine(0);
  const parser = new Parser(lines.addNewLine);
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > MAX_DEPTH)
      throw InputError.at(name, lines.linePos(parser.offset).line, `nested more than ${MAX_DEPTH} levels deep`);
  }
}

function causeOf(issue: z.core.$ZodIssue): string {
  const unit = 'origin' in issue && issue.origin === 'array' ? ' entries' : '';
  if (issue.code === 'invalid_type' && issue.expected === 'number' && isBareHex(String(issue.input)))
    return `expected a number; for hex, write 0x${issue.input}`;
  if (issue.code === 'invalid_type') return `expected ${TYPE_WORDS[issue.expected] ?? issue.expected}`;
  if (issue.code === 'too_small') return `expected at least ${issue.minimum}${unit}`;
  if (issue.code === 'too_big') return `expected at most ${issue.maximum}${unit}`;
  if (issue.code === 'invalid_value' && issue.values.length > 1) return `expected one of ${issue.values.join(', ')}`;
  return issue.code === 'invalid_key' ? issue.issues[0].message : issue.message;
}
