// What a compiler says of the source that it compiled.
import type { Directive } from './context.ts';

/** `.file number "name"`, perhaps with a folder before the name. Without a number it only names the unit. */
export const sourceName: Directive = (context) => {
  const { cursor } = context;
  const number = cursor.take(/\d+/y);
  let name = '';
  while (number && context.isAtString) name = context.text();
  if (number) context.compiledFiles.set(Number(number), name);
  cursor.rest();
};

/** `.loc file line [column] [options]`. The option `view` names the count of earlier rows at the same address. */
export const sourceLine: Directive = (context) => {
  const { builder, cursor } = context;
  const [file, line] = [cursor.take(/\d+/y), cursor.take(/\d+/y)];
  const name = context.compiledFiles.get(Number(file));
  if (name === undefined || line === undefined) throw cursor.fault('expected the number of a .file, and a line');
  const { section } = builder;
  const last = section.compiledLines.at(-1);
  const fragment = section.last;
  const view = /\bview\s+(\S+)/.exec(cursor.rest())?.[1];
  const isSameAddress = last?.fragment === fragment && last.offset === fragment.length && view !== '-0';
  const row = {
    fragment,
    offset: fragment.length,
    file: name,
    line: Number(line),
    view: isSameAddress ? last.view + 1 : 0,
  };
  section.compiledLines.push(row);
  if (view && !/^-?0$/.test(view)) builder.assign(view, row.view, false, builder.at);
};
