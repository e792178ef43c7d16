import { Fault } from '../source/diagnostics.ts';
import { type Context, type Directive, withTraits } from './context.ts';
import { splitArguments } from './macros.ts';

export type Test = (context: Context) => boolean;

export function valueIs(holds: (value: number) => boolean): Test {
  return (context) => holds(context.constant());
}

const STRING_COMPARISON = /("(?:[^"]|"")*")\s*(eq|ne|==?|!=|<>)\s*("(?:[^"]|"")*")\s*$/iy;

export const isTrue: Test = (context) => {
  const comparison = context.cursor.take(STRING_COMPARISON);
  if (!comparison) return context.constant() !== 0;
  STRING_COMPARISON.lastIndex = 0;
  const [, left, relation, right] = STRING_COMPARISON.exec(comparison) as RegExpExecArray;
  return (left === right) === /^(eq|=)/i.test(relation);
};

export const isDefined: Test = (context) => {
  const name = context.symbolName();
  return context.builder.isDefined(name) || context.replacements.has(name) || context.variables.has(name);
};

export const isBlank: Test = ({ cursor }) => cursor.rest() === '';

export const areAlike: Test = ({ cursor }) => {
  const [left = '', right = ''] = splitArguments(cursor.rest(), false).map((text) =>
    text.replace(/^(['"])(.*)\1$/, '$2'),
  );
  return left === right;
};

export function not(test: Test): Test {
  return (context) => !test(context);
}

const conditional = (run: (context: Context) => void) => withTraits({ isConditional: true }, run);

export function when(test: Test): Directive {
  return conditional((context) => {
    const { builder, conditions, cursor, input, isSkipping } = context;
    // It counts as open even if its test is faulty.
    const index = conditions.push({ line: builder.line, depth: input.depth, state: 'done', hasElse: false }) - 1;
    if (isSkipping) cursor.rest();
    else conditions[index].state = test(context) ? 'taken' : 'waiting';
  });
}

function innermost({ conditions, operation }: Context): Context['conditions'][number] {
  const condition = conditions.at(-1);
  if (!condition) throw new Fault(`${operation} has no condition before it`);
  return condition;
}

/** Without a test, it is the last branch. */
export function otherwise(test?: Test): Directive {
  return conditional((context) => {
    const condition = innermost(context);
    if (condition.hasElse) throw new Fault('this condition has had its last branch');
    condition.hasElse = !test;
    if (condition.state !== 'waiting') condition.state = 'done';
    else if (!test || test(context)) condition.state = 'taken';
    context.cursor.rest();
  });
}

export const endCondition = conditional((context) => {
  innermost(context);
  context.conditions.pop();
  context.cursor.rest();
});

export function report(severity: 'error' | 'warning'): Directive {
  return (context) => {
    const { diagnostics, line, at } = context.builder;
    diagnostics[severity === 'error' ? 'error' : 'warn'](
      context.text() || `the source reached ${context.operation}`,
      line,
      at,
    );
  };
}
