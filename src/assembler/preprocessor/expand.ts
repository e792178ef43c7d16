// Replaces the C preprocessor's macros in a line.
import { Fault } from '../source/diagnostics.ts';

export interface Token {
  text: string;
  /** The macros that it came out of, which it does not name again. */
  hidden?: ReadonlySet<string>;
}

export interface CMacro {
  /** Absent if it takes no brackets. */
  parameters?: string[];
  /** Its last parameter takes all further arguments. */
  isVariadic?: boolean;
  body: Token[];
}

const TOKEN = /\s+|[a-z_]\w*|\.?\d(?:[ep][+-]|[\w.])*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'|##|[<>=!]=|<<|>>|&&|\|\||./gis;
const MAX_TOKENS = 1_000_000;
const MAX_DEPTH = 200;

export const tokensOf = (text: string): Token[] => (text.match(TOKEN) ?? []).map((each) => ({ text: each }));
export const textOf = (tokens: readonly Token[]) => tokens.map(({ text }) => text).join('');
const isBlank = (token?: Token) => token !== undefined && token.text.trim() === '';

function trimmed(tokens: Token[]): Token[] {
  const start = tokens.findIndex((token) => !isBlank(token));
  return start < 0 ? [] : tokens.slice(start, tokens.findLastIndex((token) => !isBlank(token)) + 1);
}

export function macroOf(parameterList: string | undefined, body: string): CMacro {
  const written = parameterList?.split(',').map((name) => name.trim());
  const parameters = written?.filter(Boolean).map((name) => name.replace(/\s*\.\.\.$/, '') || '__VA_ARGS__');
  const tokens = tokensOf(body.trim());
  return {
    parameters,
    isVariadic: written?.at(-1)?.endsWith('...'),
    body: tokens.filter(
      (token, at) => !isBlank(token) || (tokens[at - 1].text !== '##' && tokens[at + 1].text !== '##'),
    ),
  };
}

export class Expander {
  private spent = 0;
  private depth = 0;

  constructor(
    private readonly macroNamed: (name: string) => CMacro | undefined,
    /** The next line, for arguments that go on there. */
    private readonly more?: () => string | undefined,
  ) {}

  expand(tokens: Token[]): Token[] {
    if (++this.depth > MAX_DEPTH) throw new Fault(`macro arguments nest more than ${MAX_DEPTH} deep`);
    const [done, pending] = [[] as Token[], tokens.toReversed()];
    for (let token = pending.pop(); token; token = pending.pop()) {
      const macro = token.hidden?.has(token.text) ? undefined : this.macroNamed(token.text);
      if (!macro || (macro.parameters && pending.findLast((next) => !isBlank(next))?.text !== '(')) {
        done.push(token);
        continue;
      }
      const hidden = new Set(token.hidden).add(token.text);
      const result = this.substitute(macro, macro.parameters ? this.takeArguments(token.text, macro, pending) : []);
      this.spent += result.length + hidden.size;
      if (this.spent > MAX_TOKENS) throw new Fault(`a line may expand to ${MAX_TOKENS} tokens`, undefined, true);
      for (const { text, hidden: own } of result.reverse())
        pending.push({ text, hidden: own?.has(text) ? new Set([...hidden, text]) : hidden });
    }
    this.depth--;
    return done;
  }

  private takeArguments(name: string, { parameters = [], isVariadic }: CMacro, pending: Token[]): Token[][] {
    while (isBlank(pending.pop()));
    const found: Token[][] = [[]];
    for (let depth = 0; ; ) {
      const token = pending.pop();
      if (!token) {
        const line = this.depth === 1 ? this.more?.() : undefined;
        if (line === undefined) throw new Fault(`the arguments of ${name} have no closing bracket`);
        for (const each of tokensOf(` ${line}`).reverse()) pending.push(each);
        continue;
      }
      depth += token.text === '(' ? 1 : token.text === ')' ? -1 : 0;
      if (depth < 0) break;
      if (token.text === ',' && depth === 0 && !(isVariadic && found.length === parameters.length)) found.push([]);
      else found[found.length - 1].push(token);
    }
    const given = found.map(trimmed);
    if (isVariadic && given.length === parameters.length - 1) given.push([]);
    const count = parameters.length === 0 && given[0].length === 0 ? given.length - 1 : given.length;
    if (count !== parameters.length)
      throw new Fault(`${name} takes ${parameters.length} argument${parameters.length === 1 ? '' : 's'}, not ${count}`);
    return given;
  }

  private substitute({ parameters = [], body, isVariadic }: CMacro, given: Token[][]): Token[] {
    const argumentOf = (token?: Token): Token[] | undefined => given[parameters.indexOf(token?.text ?? '')];
    const result: Token[] = [];
    for (let at = 0; at < body.length; at++) {
      const token = body[at];
      const after = at + (isBlank(body[at + 1]) ? 2 : 1);
      // Before anything but a parameter, # is the assembler's sign of an immediate.
      const quoted = token.text === '#' && argumentOf(body[after]);
      if (quoted) {
        const escaped = quoted.map(({ text }) => (/^["']./.test(text) ? text.replace(/["\\]/g, '\\$&') : text));
        result.push({ text: `"${escaped.join('')}"` });
        at = after;
      } else if (token.text === '##' && at + 1 < body.length) {
        const right = argumentOf(body[++at]) ?? [body[at]];
        const left = result.pop()?.text ?? '';
        const dropsComma = left === ',' && right.length === 0 && isVariadic && body[at].text === parameters.at(-1);
        const joined = dropsComma ? [] : tokensOf(left + (right[0]?.text ?? ''));
        for (const each of [...(joined.length > 0 ? joined : [{ text: '' }]), ...right.slice(1)]) result.push(each);
      } else {
        const argument = argumentOf(token);
        const isPasted = body[at + 1]?.text === '##';
        const tokens = !argument ? [token] : isPasted ? argument : this.expand(argument);
        for (const each of isPasted && tokens.length === 0 ? [{ text: '' }] : tokens) result.push(each);
      }
    }
    return result;
  }
}
