// Expressions: C's operators over numbers, registers, symbols and memory, and over variables where a program describes them.
import { InputError } from '../errors.ts';
import { arrayOf, type CType } from '../image/dwarf/types.ts';
import type { Target } from '../program/start.ts';
import { type Scope, scopeAt } from './c/frames.ts';
import { Names, TYPE_WORDS } from './c/names.ts';
import { COMPARISONS, DOUBLE, Operators, type Value } from './c/operators.ts';
import { MachineFrame } from './c/unwind.ts';
import { computed, inMemory } from './c/values.ts';
import { findRegister, numberOfBytes, readBytes } from './inspect.ts';

/** Parsed once, and evaluated on the machine as it then is. */
export interface Expression {
  readonly text: string;
  readonly operators: Operators;
  value(): Value;
  evaluate(): number;
}

export interface ExpressionOptions {
  /** By default, that of the instruction that runs next. */
  scope?: Scope;
  /** The frame whose variables and registers are meant. By default, the innermost at the time. */
  frame?: () => MachineFrame;
  /** A bare global stands for its address, as in assembly, and not for its content. */
  globalsAreAddresses?: boolean;
}

type Term = () => Value;

const MAX_TOKENS = 500;
const TOKEN = /\s*([hb]'\w+|'\\?.'|\d*\.\d+e[-+]\d+|[\w$.]+|->|<<|>>|[<>=!]=|&&|\|\||\S)/giy;
/** Loosest first. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '@', '+ -', '* / %'].map((level) =>
  level.split(' '),
);

function nonZero(divisor: number): number {
  if (divisor === 0) throw new InputError('division by zero');
  return divisor;
}

/** On plain numbers. Sums are exact, so that counts of cycles compare; bitwise results have 32 bits. */
const PLAIN: Record<string, (a: number, b: number) => number | boolean> = {
  ...COMPARISONS,
  '|': (a, b) => (a | b) >>> 0,
  '^': (a, b) => (a ^ b) >>> 0,
  '&': (a, b) => (a & b) >>> 0,
  '<<': (a, b) => (a << b) >>> 0,
  '>>': (a, b) => a >>> b,
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => Math.trunc(a / nonZero(b)),
  '%': (a, b) => a % nonZero(b),
};

export const ACCESS_SIZES = new Map([
  ['byte', 1],
  ['word', 2],
  ['long', 4],
  ['dword', 4],
]);

const SIGNED = new Map([
  ['s8', 24],
  ['s16', 16],
  ['s32', 0],
]);

function literal(token: string): number | undefined {
  const character = /^'(\\?.)'$/.exec(token)?.[1];
  if (character)
    return ({ '\\n': '\n', '\\r': '\r', '\\t': '\t', '\\0': '\0' }[character] ?? character.slice(-1)).charCodeAt(0);
  const spelled = token
    .replace(/(?<=^\d\w*)(?:ul{0,2}|ll?u?)$/i, '')
    .replace(/^(h'|\$(?=[\da-f]+$))/i, '0x')
    .replace(/^b'/i, '0b');
  const value = /^\d/.test(spelled) ? Number(spelled.replaceAll('_', '')) : Number.NaN;
  return Number.isInteger(value) ? value : undefined;
}

/** A symbol's value as source has it: for code, in code addresses. */
export function symbolValue({ program }: Target, name: string): number | undefined {
  const address = program.symbols.addressOf(name);
  if (address === undefined) return undefined;
  const isCode = program.sections.some(
    (section) => section.executable && address >= section.address && address <= section.address + section.size,
  );
  return isCode ? Math.floor(address / program.cpu.encoding.bytesPerAddress) : address;
}

class Parser {
  readonly operators: Operators;
  private readonly tokens: string[];
  private readonly names: Names;
  private readonly frame: () => MachineFrame;
  private globalsAreAddresses: boolean;
  private at = 0;

  constructor(
    private readonly target: Target,
    private readonly text: string,
    private readonly options: ExpressionOptions,
  ) {
    this.tokens = [...text.matchAll(TOKEN)].map((match) => match[1]);
    if (this.tokens.length > MAX_TOKENS) throw new InputError(`an expression has at most ${MAX_TOKENS} parts`);
    this.names = new Names(target, options.scope ?? scopeAt(target, target.machine.core.pc));
    this.operators = new Operators(target, () => this.names.intBytes);
    this.frame = options.frame ?? (() => MachineFrame.innermost(target));
    this.globalsAreAddresses = options.globalsAreAddresses ?? false;
  }

  whole(): Term {
    const term = this.conditional();
    if (this.at < this.tokens.length) throw this.unexpected('an operator');
    return term;
  }

  private get next(): string {
    return this.tokens[this.at] ?? '';
  }

  private takes(token: string): boolean {
    if (this.next !== token) return false;
    this.at++;
    return true;
  }

  private unexpected(wanted: string): InputError {
    return new InputError(
      `expected ${wanted} ${this.next ? `at "${this.next}"` : 'at the end'} in "${this.text.trim()}"`,
    );
  }

  private closedBy(bracket: string, globalsAreAddresses = this.globalsAreAddresses): Term {
    const inner = this.reading(globalsAreAddresses, () => this.conditional());
    if (!this.takes(bracket)) throw this.unexpected(`"${bracket}"`);
    return inner;
  }

  private reading(globalsAreAddresses: boolean, parse: () => Term): Term {
    const outer = this.globalsAreAddresses;
    this.globalsAreAddresses = globalsAreAddresses;
    const term = parse();
    this.globalsAreAddresses = outer;
    return term;
  }

  private isTrue(term: Term): boolean {
    return this.operators.number(term()) !== 0;
  }

  private conditional(): Term {
    const test = this.binary(0);
    if (!this.takes('?')) return test;
    const [first, second] = [this.closedBy(':'), this.conditional()];
    return () => (this.isTrue(test) ? first() : second());
  }

  private binary(level: number): Term {
    if (level === LEVELS.length) return this.unary();
    let left = this.binary(level + 1);
    while (LEVELS[level].includes(this.next)) {
      const [operator, a, b] = [this.tokens[this.at++], left, this.binary(level + 1)];
      left = () => this.combine(operator, a, b);
    }
    return left;
  }

  private combine(operator: string, first: Term, second: Term): Value {
    const { operators } = this;
    if (operator === '||') return Number(this.isTrue(first) || this.isTrue(second));
    if (operator === '&&') return Number(this.isTrue(first) && this.isTrue(second));
    const [a, b] = [first(), second()];
    if (operator === '@') {
      if (typeof a === 'number') throw new InputError('"@" repeats something in memory, as in *p@4');
      return inMemory(arrayOf(a.type, Math.max(operators.number(b), 0)), operators.placeOf(a));
    }
    return typeof a === 'number' && typeof b === 'number'
      ? Number(PLAIN[operator](a, b))
      : operators.binary(operator, a, b);
  }

  private unary(): Term {
    const { operators } = this;
    const operator = this.next;
    const type = this.typeInBrackets();
    if (!type && !['-', '~', '!', '*', '&', 'sizeof'].includes(operator)) return this.postfix();
    if (!type) this.at++;
    const measured = operator === 'sizeof' && this.typeInBrackets();
    if (measured) return () => measured.size;
    const isAboutC = operator === '*' || operator === '&' || operator === 'sizeof';
    const inner = this.reading(this.globalsAreAddresses && !isAboutC, () => this.unary());
    if (type) return () => operators.cast(type, inner());
    if (operator === '!') return () => Number(!this.isTrue(inner));
    if (operator === '-') return () => this.combine('-', () => 0, inner);
    if (operator === '~') return () => this.combine('^', inner, () => -1);
    if (operator === '*') return () => operators.index(inner());
    if (operator === '&') return () => operators.addressOf(inner());
    return () => {
      const value = inner();
      if (typeof value === 'number') throw new InputError('"sizeof" takes a type, or something that has one');
      return value.type.size;
    };
  }

  /** Such as `(struct node *)`. Nothing is taken if that is not what comes. */
  private typeInBrackets(): CType | undefined {
    const { tokens, names, at } = this;
    const end = tokens.indexOf(')', at);
    const [, spelling, stars] =
      (this.next === '(' && end > 0 && /^([a-z_][\w ]*?)((?: \*)*)$/i.exec(tokens.slice(at + 1, end).join(' '))) || [];
    const words = spelling?.split(' ');
    if (!words || (words.length === 1 && (names.value(words[0], true) || this.plainName(words[0])))) return undefined;
    let type = names.type(words);
    if (!type && TYPE_WORDS.includes(words[0])) throw new InputError(`there is no type "${spelling}"`);
    if (!type) return undefined;
    for (const _star of stars.match(/\*/g) ?? []) type = this.operators.pointerTo(type);
    this.at = end + 1;
    return type;
  }

  /** Symbols may have dots in their names, so a word is cut at them only where it is no symbol. */
  private cutAtDots(): void {
    if (this.next.length > 1 && this.next.includes('.'))
      this.tokens.splice(this.at, 1, ...this.next.split(/(\.)/).filter(Boolean));
  }

  private postfix(): Term {
    const { operators } = this;
    for (let term = this.primary(); ; ) {
      const base = term;
      this.cutAtDots();
      if (this.takes('[')) {
        const index = this.closedBy(']', false);
        term = () => operators.index(base(), operators.number(index()));
      } else if (this.takes('.') || this.takes('->')) {
        this.cutAtDots();
        if (!/^[a-z_]\w*$/i.test(this.next)) throw this.unexpected("a member's name");
        const name = this.tokens[this.at++];
        term = () => operators.member(base(), name);
      } else return term;
    }
  }

  private primary(): Term {
    const { target, operators, names } = this;
    if (this.takes('(')) return this.closedBy(')');
    if (!/^[\w$.']/.test(this.next)) throw this.unexpected('a value');
    const written = this.next;
    if (
      /^(\d*\.\d+|\d+\.)(e[-+]?\d+)?f?$/i.test(written) &&
      (!/e/i.test(written) || literal(written) === undefined) &&
      this.takes(written)
    )
      return () => computed(target, DOUBLE, Number.parseFloat(written));
    if (!this.plainName(written)) this.cutAtDots();
    const token = this.tokens[this.at++];
    const hasSuffix = /^(\[|\.|->)/.test(this.next);
    const variable = names.value(token, hasSuffix || !this.globalsAreAddresses);
    const [size, shift] = [ACCESS_SIZES.get(token), SIGNED.get(token)];
    if (size && !variable && this.takes('[')) {
      const address = this.closedBy(']', true);
      return () =>
        numberOfBytes(target.machine.cpu, readBytes(target.machine, operators.number(address()) >>> 0, size));
    }
    if (shift !== undefined && this.takes('(')) {
      const inner = this.closedBy(')');
      return () => (operators.number(inner()) << shift) >> shift;
    }
    const plain = variable ? undefined : this.plainName(token);
    const named = plain ? undefined : (variable ?? names.value(token, true));
    if (named) return () => named(this.frame);
    if (plain) return plain;
    const kinds =
      target.program.debugInfo.length > 0
        ? 'number, register or symbol, nor a variable here'
        : 'number, register or symbol';
    throw new InputError(`"${token}" is no ${kinds}`);
  }

  /** The main registers come before symbols, but flags and other names after them; `$name` is never a symbol. */
  private plainName(token: string): Term | undefined {
    const { target } = this;
    const { machine } = target;
    const name = token.replace(/^\$/, '');
    const register = findRegister(machine.cpu, name);
    const isMain = register !== undefined && machine.cpu.registers.includes(register);
    const io = () => target.board?.registers.find((each) => each.name === token)?.address;
    const value = isMain
      ? undefined
      : (symbolValue(target, token) ?? (register ? undefined : (io() ?? literal(token))));
    if (value !== undefined) return () => value;
    if (register) return () => register.read(this.options.frame ? this.options.frame().core : machine.core) >>> 0;
    const { spaces } = machine.memory;
    if (spaces && name === 'space') return () => spaces.current;
    return name === 'cycles' || name === 'instructions' ? () => machine[name] : undefined;
  }
}

export function parseExpression(target: Target, text: string, options: ExpressionOptions = {}): Expression {
  const parser = new Parser(target, text, options);
  const value = parser.whole();
  return { text: text.trim(), operators: parser.operators, value, evaluate: () => parser.operators.number(value()) };
}
