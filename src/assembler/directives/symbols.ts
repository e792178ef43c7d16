import type { ImageSymbol } from '../../image/image.ts';
import { BLANK } from '../builder.ts';
import { Fault } from '../source/diagnostics.ts';
import { vocabularyOf } from '../syntax/vocabulary.ts';
import { MAX_BYTES } from '../unit.ts';
import { type Context, type Directive, withTraits } from './context.ts';

/** The name that a directive defines: its label, or else its first operand. */
export function definedName(context: Context): { text: string; at: number } {
  if (context.label) return context.label;
  const { cursor } = context;
  cursor.peek();
  const { at } = cursor;
  const text = context.symbolName();
  cursor.expect(',');
  return { text, at };
}

/** `name,value`, or in a vendor's dialect `name EQU value`. */
export function assignment(isVariable: boolean, takesLabel: boolean): Directive {
  return withTraits({ takesLabel }, (context) => {
    const { text, at } = definedName(context);
    const { builder, cursor } = context;
    const operand = cursor.text.slice(cursor.at).trim();
    const isRegister =
      takesLabel && /\d|sp|fp/i.test(operand) && vocabularyOf(builder.cpu).registers.has(operand.toLowerCase());
    if (isRegister) context.replacements.set(text, cursor.rest());
    else builder.assign(text, context.expression(), isVariable, at);
  });
}

export function binding(kind: ImageSymbol['binding']): Directive {
  return (context) =>
    context.each(() => {
      const name = context.builder.name(context.symbolName());
      if (name.binding !== 'weak' || kind !== 'global') name.binding = kind;
      name.isDeclaredLocal = kind === 'local';
      name.isTemporary &&= kind === 'local';
    });
}

export const symbolType: Directive = (context) => {
  const name = context.builder.name(context.symbolName());
  const type = context.cursor.rest();
  name.kind = /func/i.test(type) ? 'function' : /object/i.test(type) ? 'object' : 'label';
};

export const symbolSize: Directive = (context) => {
  const name = context.builder.name(context.symbolName());
  context.cursor.expect(',');
  name.size = context.expression();
};

/** `name,size[,alignment]`: room in `.bss`, which files share unless it is local. */
export function common(isLocal: boolean): Directive {
  return (context) => {
    const { builder } = context;
    const { text, at } = definedName(context);
    const size = context.constant();
    const alignment = context.optionalConstant();
    if (size < 0 || size > MAX_BYTES) throw new Fault(`a size must be from 0 to ${MAX_BYTES}`);
    const name = builder.undefinedName(text, at);
    name.size = size;
    name.kind = 'object';
    const natural = 2 ** Math.floor(Math.log2(Math.max(size, 1)));
    if (!isLocal && !name.isDeclaredLocal) {
      name.common = { size, alignment: alignment || Math.min(2 ** Math.ceil(Math.log2(Math.max(size, 1))), 16) };
      name.binding = 'global';
      name.line = builder.line;
      return;
    }
    const { section } = builder;
    builder.section = builder.subsection(builder.sectionNamed('.bss', BLANK), 1);
    try {
      const implicit = isLocal ? Math.min(natural, builder.cpu.source.gnu?.localCommonAlignment ?? 8) : 1;
      builder.align(alignment || implicit);
      builder.place(name);
      builder.pad('space', size);
    } finally {
      builder.section = section;
    }
  };
}

export const end: Directive = (context) => {
  const { builder, cursor, input } = context;
  if (!cursor.atEnd) builder.unit.entry = { value: context.expression(), line: builder.line };
  while (context.conditions.at(-1)?.depth === input.depth) context.conditions.pop();
  input.endFile();
};
