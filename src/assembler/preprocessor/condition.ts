// The expression of an #if, after its macros were replaced. It has C's precedence, which is not the assembler's.
import { Fault } from '../source/diagnostics.ts';
import { GNU_STRING_ESCAPES } from '../syntax/strings.ts';
import type { Token } from './expand.ts';

/** From the loosest to the tightest. */
const LEVELS: Record<string, (a: bigint, b: bigint) => bigint | boolean>[] = [
  { '||': (a, b) => a !== 0n || b !== 0n },
  { '&&': (a, b) => a !== 0n && b !== 0n },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => a << (b & 63n), '>>': (a, b) => a >> (b & 63n) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  // A zero divisor is usual on the side of && that does not count.
  { '*': (a, b) => a * b, '/': (a, b) => b && a / b, '%': (a, b) => b && a % b },
];
const MAX_TOKENS = 1000;

export function holds(tokens: readonly Token[]): boolean {
  const words = tokens.map(({ text }) => text.trim()).filter(Boolean);
  if (words.length > MAX_TOKENS) throw new Fault(`a condition may have ${MAX_TOKENS} tokens`);
  let at = 0;
  const fault = () => new Fault(`cannot read this condition at ${at < words.length ? `"${words[at]}"` : 'its end'}`);
  const accept = (word: string) => words[at] === word && ++at > 0;
  function before(end: string): bigint {
    const value = choice();
    if (!accept(end)) throw fault();
    return value;
  }
  function operand(): bigint {
    if (accept('(')) return before(')');
    if (accept('!')) return BigInt(operand() === 0n);
    if (accept('~')) return ~operand();
    if (accept('-')) return -operand();
    if (accept('+')) return operand();
    const word = words[at] ?? '';
    const [, digits] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)[ul]*$/i.exec(word) ?? [];
    if (!digits && !/^([a-z_]|'.)/i.test(word)) throw fault();
    at++;
    if (digits) return BigInt(digits.replace(/^0(?=\d)/, '0o'));
    if (word[0] !== "'" || word === "'\\0'") return 0n;
    return BigInt(word[1] === '\\' ? (GNU_STRING_ESCAPES[word[2]] ?? word.charCodeAt(2)) : word.charCodeAt(1));
  }
  function binary(least: number): bigint {
    for (let value = operand(); ; ) {
      const level = LEVELS.findIndex((operators) => Object.hasOwn(operators, words[at]));
      if (level < least) return value;
      value = BigInt.asIntN(64, BigInt(LEVELS[level][words[at++]](value, binary(level + 1))));
    }
  }
  function choice(): bigint {
    const test = binary(0);
    if (!accept('?')) return test;
    const [yes, no] = [before(':'), choice()];
    return test !== 0n ? yes : no;
  }
  const value = choice();
  if (at < words.length) throw fault();
  return value !== 0n;
}
