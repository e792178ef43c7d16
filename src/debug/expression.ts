import { InputError } from '../errors.ts';
import type { Target } from '../program/start.ts';
import { findRegister, numberOfBytes, readBytes } from './inspect.ts';

/** Parsed once, and evaluated on the machine as it then is. */
export interface Expression {
  readonly text: string;
  evaluate(): number;
}

type Term = () => number;

const MAX_TOKENS = 500;
const TOKEN = /\s*([hb]'\w+|'\\?.'|[\w$.]+|<<|>>|[<>=!]=|&&|\|\||\S)/giy;

const eager = (operate: (a: number, b: number) => number | boolean) => (a: Term, b: Term) => Number(operate(a(), b()));
const dividing = (operate: (a: number, b: number) => number) =>
  eager((a, b) => {
    if (b === 0) throw new InputError('division by zero');
    return operate(a, b);
  });

/** As in C, loosest first. Sums are exact, so that counts of cycles compare; bitwise results have 32 bits. */
const BINARY: Record<string, (a: Term, b: Term) => number>[] = [
  { '||': (a, b) => Number(a() !== 0 || b() !== 0) },
  { '&&': (a, b) => Number(a() !== 0 && b() !== 0) },
  { '|': eager((a, b) => (a | b) >>> 0) },
  { '^': eager((a, b) => (a ^ b) >>> 0) },
  { '&': eager((a, b) => (a & b) >>> 0) },
  { '==': eager((a, b) => a === b), '!=': eager((a, b) => a !== b) },
  {
    '<': eager((a, b) => a < b),
    '<=': eager((a, b) => a <= b),
    '>': eager((a, b) => a > b),
    '>=': eager((a, b) => a >= b),
  },
  { '<<': eager((a, b) => (a << b) >>> 0), '>>': eager((a, b) => a >>> b) },
  { '+': eager((a, b) => a + b), '-': eager((a, b) => a - b) },
  { '*': eager((a, b) => a * b), '/': dividing((a, b) => Math.trunc(a / b)), '%': dividing((a, b) => a % b) },
];

const UNARY = new Map<string, (a: number) => number>([
  ['-', (a) => 0 - a],
  ['~', (a) => ~a >>> 0],
  ['!', (a) => Number(a === 0)],
]);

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
  const spelled = token.replace(/^(h'|\$(?=[\da-f]+$))/i, '0x').replace(/^b'/i, '0b');
  const value = /^\d/.test(spelled) ? Number(spelled.replaceAll('_', '')) : Number.NaN;
  return Number.isInteger(value) ? value : undefined;
}

/** A symbol's value as source has it: for code, in code addresses. */
export function symbolValue({ program }: Target, name: string): number | undefined {
  const address = program.symbols.addressOf(name);
  if (address === undefined) return undefined;
  const isCode = program.image.sections.some(
    (section) => section.executable && address >= section.address && address <= section.address + section.size,
  );
  return isCode ? Math.floor(address / program.cpu.encoding.bytesPerAddress) : address;
}

/** Registers come before symbols, but flags after them; `$name` is never a symbol. */
function named(target: Target, token: string): Term | undefined {
  const { machine } = target;
  const name = token.replace(/^\$/, '');
  const register = findRegister(machine.cpu, name);
  const symbol = symbolValue(target, token);
  if (register && (register.bits > 1 || symbol === undefined)) return () => register.read(machine.core) >>> 0;
  const value = symbol ?? target.board?.registers.find((io) => io.name === token)?.address ?? literal(token);
  if (value !== undefined) return () => value;
  if (name.toLowerCase() === 'pc') return () => machine.core.pc;
  const { stackPointer } = machine.cpu;
  if (name.toLowerCase() === 'sp' && stackPointer) return () => machine.core.get(stackPointer);
  return name === 'cycles' || name === 'instructions' ? () => machine[name] : undefined;
}

export function parseExpression(target: Target, text: string): Expression {
  const { machine } = target;
  const tokens = [...text.matchAll(TOKEN)].map((match) => match[1]);
  if (tokens.length > MAX_TOKENS) throw new InputError(`an expression has at most ${MAX_TOKENS} parts`);
  let at = 0;
  const unexpected = (wanted: string) =>
    new InputError(
      `expected ${wanted} ${at < tokens.length ? `at "${tokens[at]}"` : 'at the end'} in "${text.trim()}"`,
    );

  function closedBy(bracket: string): Term {
    at++;
    const inner = binary(0);
    if (tokens[at] !== bracket) throw unexpected(`"${bracket}"`);
    at++;
    return inner;
  }

  function operand(): Term {
    const token = tokens[at] ?? '';
    if (token === '(') return closedBy(')');
    if (!/^[-~!\w$.']/.test(token) || token === '!=') throw unexpected('a value');
    at++;
    const [unary, size, shift] = [UNARY.get(token), ACCESS_SIZES.get(token), SIGNED.get(token)];
    if (unary) {
      const inner = operand();
      return () => unary(inner());
    }
    if (size && tokens[at] === '[') {
      const address = closedBy(']');
      return () => numberOfBytes(machine.cpu, readBytes(machine, address() >>> 0, size));
    }
    if (shift !== undefined && tokens[at] === '(') {
      const inner = closedBy(')');
      return () => (inner() << shift) >> shift;
    }
    const term = named(target, token);
    if (!term) throw new InputError(`"${token}" is no number, register or symbol`);
    return term;
  }

  function binary(level: number): Term {
    if (level === BINARY.length) return operand();
    let left = binary(level + 1);
    while (Object.hasOwn(BINARY[level], tokens[at])) {
      const [operate, a, b] = [BINARY[level][tokens[at++]], left, binary(level + 1)];
      left = () => operate(a, b);
    }
    return left;
  }

  const evaluate = binary(0);
  if (at < tokens.length) throw unexpected('an operator');
  return { text: text.trim(), evaluate };
}
