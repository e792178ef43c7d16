import { type Scanner, ScriptFault } from './scanner.ts';
import type { ScriptExpression } from './syntax.ts';

export const SYMBOL = /[a-z_.$][\w.$]*/iy;
export const SECTION_NAME = /\/DISCARD\/|[\w.$][\w.$+~-]*/y;
const NUMBER = /(?:0x[\da-f]+|\$[\da-f]+|\d[\da-f]*[hx]|[01]+b|\d+[od]?)[km]?(?![\w.$])/iy;
/** Loosest first. */
const LEVELS = [
  /\|\|/y,
  /&&/y,
  /\|(?![|=])/y,
  /\^/y,
  /&(?![&=])/y,
  /[=!]=/y,
  /<=|>=|<(?!<)|>(?!>)/y,
  /(?:<<|>>)(?!=)/y,
  /[-+](?!=)/y,
  /[*%](?!=)|\/(?![=*]|DISCARD\/)/y,
];
/** The least and the most arguments. */
const FUNCTIONS: Record<string, number[]> = {
  ...Object.fromEntries(
    'ABSOLUTE ADDR ALIGNOF BLOCK CONSTANT DATA_SEGMENT_END DEFINED LENGTH LOADADDR LOG2CEIL NEXT ORIGIN SIZEOF'
      .split(' ')
      .map((name) => [name, [1, 1]]),
  ),
  ...Object.fromEntries(
    'DATA_SEGMENT_ALIGN DATA_SEGMENT_RELRO_END MAX MIN SEGMENT_START'.split(' ').map((name) => [name, [2, 2]]),
  ),
  ALIGN: [1, 2],
};
const TAKES_A_NAME = /^(ADDR|ALIGNOF|LENGTH|LOADADDR|ORIGIN|SIZEOF)$/;
const MAX_PARTS = 250;

function numberOf(text: string): number {
  const [, digits, scale] = /^(.*?)([km]?)$/i.exec(text.toLowerCase()) ?? [];
  const base = /^(0x|\$)|[hx]$/.test(digits) ? 16 : digits.endsWith('b') ? 2 : /o$|^0\d+$/.test(digits) ? 8 : 10;
  return (
    Number.parseInt(digits.replace(/^(0x|\$)/, ''), base) * (scale === 'k' ? 1024 : scale === 'm' ? 1024 * 1024 : 1)
  );
}

export function parseExpression(scanner: Scanner): ScriptExpression {
  let parts = 0;

  function conditional(): ScriptExpression {
    const test = binary(0);
    const { place } = scanner;
    if (!scanner.take('?')) return test;
    const first = conditional();
    scanner.expect(':');
    return { ...place, kind: 'apply', operator: '?', operands: [test, first, conditional()] };
  }

  function binary(level: number): ScriptExpression {
    if (level === LEVELS.length) return unary();
    for (let left = binary(level + 1); ; ) {
      const { place } = scanner;
      const operator = scanner.take(LEVELS[level]);
      if (!operator) return left;
      left = { ...place, kind: 'apply', operator, operands: [left, binary(level + 1)] };
    }
  }

  function unary(): ScriptExpression {
    const { place } = scanner;
    if (++parts > MAX_PARTS) throw new ScriptFault(`an expression has at most ${MAX_PARTS} parts`, place);
    const sign = scanner.take(/[-+~!]/y);
    if (sign) return { ...place, kind: 'apply', operator: `unary ${sign}`, operands: [unary()] };
    if (scanner.take('(')) {
      const inner = conditional();
      scanner.expect(')');
      return inner;
    }
    const number = scanner.take(NUMBER);
    if (number) return { ...place, kind: 'number', value: numberOf(number) };
    const name = scanner.name(SYMBOL, 'a number, a symbol or a function');
    if (!Object.hasOwn(FUNCTIONS, name) || !scanner.take('(')) return { ...place, kind: 'name', name };
    const operands: ScriptExpression[] = [];
    do
      operands.push(
        TAKES_A_NAME.test(name)
          ? { ...scanner.place, kind: 'name', name: scanner.name(SECTION_NAME, 'a name') }
          : conditional(),
      );
    while (scanner.take(','));
    scanner.expect(')');
    const [least, most] = FUNCTIONS[name];
    if (operands.length < least || operands.length > most)
      throw new ScriptFault(
        `${name} takes ${least === most ? least : `${least} or ${most}`}, not ${operands.length}, arguments`,
        place,
      );
    return { ...place, kind: 'apply', operator: name, operands };
  }

  return conditional();
}

/** The symbols that an expression needs. */
export function symbolsIn(expression: ScriptExpression): string[] {
  if (expression.kind !== 'apply')
    return expression.kind === 'name' && expression.name !== '.' ? [expression.name] : [];
  const { operator, operands } = expression;
  if (TAKES_A_NAME.test(operator) || operator === 'DEFINED' || operator === 'CONSTANT') return [];
  return operands.slice(Number(operator === 'SEGMENT_START')).flatMap(symbolsIn);
}
