// What a compiler says of the source that it compiled.
import type { Context, Directive } from './context.ts';

/** `.file number "name"`, perhaps with a folder before the name. Without a number it only names the unit. */
export const sourceName: Directive = (context) => {
  const { cursor } = context;
  const number = cursor.take(/\d+/y);
  let name = '';
  while (context.isAtString) name = context.text();
  if (number) context.builder.unit.compiledFiles.set(Number(number), name);
  else context.coff.file = name;
  cursor.rest();
};

/** `.loc file line [column] [options]`. The option `view` names the count of earlier rows at the same address. */
export const sourceLine: Directive = (context) => {
  const { builder, cursor } = context;
  const [file, line] = [cursor.take(/\d+/y), cursor.take(/\d+/y)];
  const name = context.builder.unit.compiledFiles.get(Number(file));
  if (name === undefined || line === undefined) throw cursor.fault('expected the number of a .file, and a line');
  const { section } = builder;
  const last = section.compiledLines.at(-1);
  const fragment = section.last;
  const options = cursor.rest();
  const view = /\bview\s+(\S+)/.exec(options)?.[1];
  // It holds for the rows that follow too, in any section.
  context.isStatement = Boolean(Number(/\bis_stmt\s+(\d)/.exec(options)?.[1] ?? context.isStatement));
  const isSameAddress = last?.fragment === fragment && last.offset === fragment.length && view !== '-0';
  const row = {
    fragment,
    offset: fragment.length,
    file: name,
    line: Number(line),
    isStatement: context.isStatement,
    view: isSameAddress ? last.view + 1 : 0,
  };
  section.compiledLines.push(row);
  if (view && !/^-?0$/.test(view)) builder.assign(view, row.view, false, builder.at);
};

/** COFF's `.def name` starts the description of a symbol. */
export const beginDefinition: Directive = ({ coff, cursor }) => {
  coff.definition = cursor.rest();
};

export const endDefinition: Directive = ({ coff }) => {
  coff.definition = undefined;
};

/** A directive that only describes the symbol within a `.def`, and means `usual` elsewhere. */
export function outsideDefinition(usual: Directive): Directive {
  return (context) => (context.coff.definition === undefined ? usual(context) : context.cursor.rest());
}

/** The `.line` of `.bf` is where a function starts. */
export const definitionLine: Directive = (context) => {
  const line = Number(context.cursor.rest());
  if (context.coff.definition !== '.bf' || !Number.isInteger(line)) return;
  context.coff.firstLine = line;
  addRow(context, line);
};

/** `.ln` counts lines from 1 at the start of the function. */
export const functionLine: Directive = (context) => {
  const line = Number(context.cursor.rest());
  const { firstLine } = context.coff;
  if (firstLine !== undefined && Number.isInteger(line)) addRow(context, firstLine + line - 1);
};

function addRow({ builder: { section }, coff: { file } }: Context, line: number): void {
  if (file && line > 0)
    section.compiledLines.push({ fragment: section.last, offset: section.last.length, file, line, view: 0 });
}
