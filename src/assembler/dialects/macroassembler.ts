// Macroassembler AS, for the H8/500 and the H16. Its directives are common words, so they count only in its own sources.
import { isTrue, otherwise, report, type Test, when } from '../directives/conditions.ts';
import { type Dialect, type Directive, type Directives, ignore, named } from '../directives/context.ts';
import { repeatFor } from '../directives/macros.ts';
import { assignment } from '../directives/symbols.ts';
import { precedence } from '../syntax/expression.ts';
import * as op from '../syntax/operators.ts';

const CPU_LINE = /^\s+cpu\s+(?:hd641016|hd64753[2468]8)\b/i;

/** Only AS names these chips by their part numbers. */
export const isForMacroassembler = (lines: readonly string[]) => lines.some((line) => CPU_LINE.test(line));

/** It defines the names by which include files learn the chip and the pass. */
const cpu: Directive = (context) => {
  const name = context.cursor.rest().toUpperCase();
  context.hasEscapes = true;
  const meanings = { MOMCPUNAME: `"${name}"`, MOMCPU: `0x${name.replace(/\D/g, '')}`, MOMPASS: '1' };
  for (const [word, text] of Object.entries(meanings))
    context.replacements.set(word, text).set(word.toLowerCase(), text);
};

const holds: Test = (context) => {
  const { cursor } = context;
  cursor.text = cursor.text.replace(/("[^"]*")\s*(==?|<>|!=)\s*("[^"]*")/g, (whole, left, relation, right) =>
    `${Number((left === right) === (relation[0] === '='))}`.padEnd(whole.length),
  );
  return isTrue(context);
};

const directives: Directives = {
  cpu,
  if: when(holds),
  elseif: otherwise((context) => context.cursor.atEnd || holds(context)),
  irp: repeatFor('argument', true),
  irpc: repeatFor('character', true),
  label: assignment(false, true),
  eval: assignment(true, true),
  fatal: report('error'),
  ...named('message save restore supmode macexp newpage prtinit prtexit', ignore),
};

const { eq, ne, lt, le, gt, ge } = op.comparisons(1);

/** Bit operations bind tighter than arithmetic, and comparisons least of all. */
const binary = precedence(
  { '=': eq, '==': eq, '<>': ne, '!=': ne, '<': lt, '<=': le, '>': gt, '>=': ge },
  { '||': op.logicalOr },
  { '&&': op.logicalAnd },
  { '+': op.add, '-': op.subtract },
  { '*': op.multiply, '/': op.divide, '#': op.remainder },
  { '!': op.xor },
  { '|': op.or },
  { '&': op.and },
  { '<<': op.shiftLeft, '>>': op.shiftRight },
);

export function macroassembler(hitachi: Dialect): Dialect {
  return {
    ...hitachi,
    directives: new Map([...hitachi.directives, ...Object.entries(directives)]),
    hasBracedParameters: true,
    notation: { ...hitachi.notation, binary },
  };
}
