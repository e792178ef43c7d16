// A maker's assembler leaves whole expressions to its linker, such as `LWORD (SIZEOF B)`, and ELF has no relocation for
// that. Here an undefined symbol carries the expression in its name, in reverse Polish order.
import type { Expression } from '../syntax/expression.ts';
import * as op from '../syntax/operators.ts';
import { InputSection, Name } from '../unit.ts';
import type { Evaluator } from './evaluate.ts';

/** The number is the version of the notation. */
const PREFIX = '$expression1 ';
const MAX_TERMS = 100;
const MAX_NAME_LENGTH = 1000;

const { add, subtract, multiply, divide, remainder, shiftLeft, shiftRight, and, or, xor } = op;
const { negate, complement, high, low, highWord, lowWord } = op;
const BINARY = new Map(
  Object.entries({ add, subtract, multiply, divide, remainder, shiftLeft, shiftRight, and, or, xor }),
);
const UNARY = new Map(Object.entries({ negate, complement, high, low, highWord, lowWord }));

/** The symbol that stands for an expression, or undefined if it cannot be written as one. */
export function symbolOfExpression(whole: Expression, evaluator: Evaluator): Name | undefined {
  const terms: string[] = [];
  let visits = 0;
  const operator = (table: ReadonlyMap<string, unknown>, apply: unknown) => {
    const name = [...table].find(([, known]) => known === apply)?.[0];
    return name !== undefined && terms.push(name) > 0;
  };
  function write(expression: Expression): boolean {
    if (++visits > MAX_TERMS) return false;
    const value = evaluator.evaluate(expression);
    const { base, minus, isConstant } = evaluator;
    if (isConstant || typeof expression === 'number') return terms.push(`${value}`) > 0;
    if (!minus && (base instanceof InputSection || base instanceof Name)) {
      const term = base instanceof Name ? `symbol:${base.text}` : `section:${base.name}`;
      terms.push(term, ...(value === 0 ? [] : [`${value}`, 'add']));
      return !term.includes(' ');
    }
    if (expression.kind === 'name') {
      const definition = (expression.name.linked ?? expression.name).value;
      return definition !== undefined && write(definition);
    }
    if (expression.kind === 'unary') return write(expression.operand) && operator(UNARY, expression.apply);
    return write(expression.left) && write(expression.right) && operator(BINARY, expression.apply);
  }
  const text = write(whole) ? PREFIX + terms.join(' ') : '';
  return text && text.length <= MAX_NAME_LENGTH ? Object.assign(new Name(text), { binding: 'global' }) : undefined;
}

/** The expression in a symbol's name, or undefined for any other name. `find` gives a symbol, or a section's start. */
export function expressionOfSymbol(
  text: string,
  find: (kind: 'symbol' | 'section', name: string) => Name | undefined,
): Expression | undefined {
  if (!text.startsWith(PREFIX) || text.length > MAX_NAME_LENGTH) return undefined;
  const stack: Expression[] = [];
  for (const term of text.slice(PREFIX.length).split(' ')) {
    const [, kind, written] = /^(symbol|section):(.+)$/.exec(term) ?? [];
    const name = kind ? find(kind as 'symbol' | 'section', written) : undefined;
    const [unary, binary] = [UNARY.get(term), BINARY.get(term)];
    if (name) stack.push({ kind: 'name', name, at: 0 });
    else if (/^-?\d{1,16}$/.test(term)) stack.push(Number(term));
    else if (unary && stack.length >= 1) stack.push({ kind: 'unary', apply: unary, operand: stack.splice(-1)[0] });
    else if (binary && stack.length >= 2) {
      const [left, right] = stack.splice(-2);
      stack.push({ kind: 'binary', apply: binary, left, right });
    } else return undefined;
  }
  return stack.length === 1 ? stack[0] : undefined;
}
