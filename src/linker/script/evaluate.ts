// Works out a script's expressions by GNU ld's rules, which tell plain numbers from addresses.
import { alignUp } from '../placement.ts';
import { ScriptFault } from './scanner.ts';
import type { ScriptExpression } from './syntax.ts';

export interface ScriptValue {
  value: number;
  /** Within an output section, a plain number counts from the section's start. */
  kind: 'number' | 'absolute' | 'relative';
}

export interface Surroundings {
  dot: number;
  /** The start of the output section that the expression stands in, if it does. */
  sectionStart?: number;
  /** To a test of whether it is defined, a symbol that the script sets only further on is not. */
  symbol(name: string, isTested?: boolean): ScriptValue | undefined;
  section(name: string): { address: number; loadAddress: number; size: number; alignment: number } | undefined;
  region(name: string): { origin: number; length: number } | undefined;
  /** A value may be wrong until addresses have settled, so a fault is only noted. */
  report(fault: ScriptFault): void;
}

const wide = (operate: (a: bigint, b: bigint) => bigint) => (a: number, b: number) =>
  Number(BigInt.asIntN(64, operate(BigInt(a), BigInt(b))));
const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  '+': wide((a, b) => a + b),
  '-': wide((a, b) => a - b),
  '*': wide((a, b) => a * b),
  '/': wide((a, b) => a / b),
  '%': wide((a, b) => a % b),
  '&': wide((a, b) => a & b),
  '|': wide((a, b) => a | b),
  '^': wide((a, b) => a ^ b),
  '<<': wide((a, b) => a << (b & 63n)),
  '>>': wide((a, b) => BigInt.asUintN(64, a) >> (b & 63n)),
  MAX: Math.max,
  MIN: Math.min,
  ALIGN: (a, b) => alignUp(a, Math.max(b, 1)),
};
const TESTS: Record<string, (a: number, b: number) => boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '&&': (a, b) => a !== 0 && b !== 0,
  '||': (a, b) => a !== 0 || b !== 0,
};
const ON_NUMBERS: Record<string, (a: number) => number> = {
  'unary +': (a) => a,
  'unary -': (a) => 0 - a,
  'unary ~': (a) => -1 - a,
  'unary !': (a) => Number(a === 0),
  LOG2CEIL: (a) => (a > 1 ? Math.ceil(Math.log2(a)) : 0),
};

const number = (value: number): ScriptValue => ({ value, kind: 'number' });
const absolute = (value: number): ScriptValue => ({ value, kind: 'absolute' });

export function evaluate(expression: ScriptExpression, around: Surroundings): ScriptValue {
  const { dot, sectionStart } = around;
  const here = (value: number): ScriptValue => ({ value, kind: sectionStart === undefined ? 'absolute' : 'relative' });
  function missing(what: string): ScriptValue {
    around.report(new ScriptFault(what, expression));
    return number(0);
  }
  if (expression.kind === 'number')
    return Number.isSafeInteger(expression.value) ? number(expression.value) : missing('this number is too large');
  if (expression.kind === 'name') {
    const { name } = expression;
    if (name === 'SIZEOF_HEADERS') return number(0);
    return name === '.' ? here(dot) : (around.symbol(name) ?? missing(`${name} is not defined`));
  }
  const { operator, operands } = expression;
  const operand = (index: number) => evaluate(operands[index], around);
  const name = operands[0].kind === 'name' ? operands[0].name : '';
  switch (operator) {
    case '?':
      return operand(operand(0).value !== 0 ? 1 : 2);
    case 'DEFINED':
      return number(Number(around.symbol(name, true) !== undefined));
    case 'ABSOLUTE':
      return absolute(operand(0).value);
    case 'ADDR':
    case 'LOADADDR':
    case 'SIZEOF':
    case 'ALIGNOF': {
      const section = around.section(name);
      if (!section) return missing(`there is no output section ${name}`);
      if (operator === 'SIZEOF' || operator === 'ALIGNOF')
        return number(operator === 'SIZEOF' ? section.size : section.alignment);
      return absolute(operator === 'ADDR' ? section.address : section.loadAddress);
    }
    case 'ORIGIN':
    case 'LENGTH': {
      const region = around.region(name);
      if (!region) return missing(`there is no memory region ${name}`);
      return operator === 'ORIGIN' ? absolute(region.origin) : number(region.length);
    }
    // These serve operating systems' pages, which firmware does without.
    case 'CONSTANT':
      return number(1);
    case 'DATA_SEGMENT_ALIGN':
      return here(dot);
    case 'DATA_SEGMENT_END':
    case 'DATA_SEGMENT_RELRO_END':
    case 'SEGMENT_START':
      return operand(operands.length - 1);
  }
  if (operator in ON_NUMBERS) return number(ON_NUMBERS[operator](operand(0).value));
  if (operands.length === 1 && /^(ALIGN|BLOCK|NEXT)$/.test(operator))
    return here(ARITHMETIC.ALIGN(dot, operand(0).value));
  return operands
    .map((_, index) => operand(index))
    .reduce((a, b) => {
      // Beside a plain number, an address in the present section counts as its offset.
      const isOffset = [a.kind, b.kind].sort().join() === 'number,relative';
      const start = isOffset ? (sectionStart ?? 0) : 0;
      const [x, y] = [a, b].map(({ value, kind }) => (kind === 'relative' ? value - start : value));
      if (operator in TESTS) return number(Number(TESTS[operator](x, y)));
      if (y === 0 && (operator === '/' || operator === '%')) return missing('division by zero');
      const value = ARITHMETIC[operator](x, y) + start;
      if (isOffset) return { value, kind: 'relative' };
      // Two addresses give a plain number, as two numbers do.
      return (a.kind === 'number') === (b.kind === 'number') ? number(value) : absolute(value);
    });
}
