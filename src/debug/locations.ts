// Places in code and in data, from what a user writes.
import { InputError } from '../errors.ts';
import type { Entry } from '../image/dwarf/entry.ts';
import { ATTRIBUTE, TAG } from '../image/dwarf/format.ts';
import { rangesOf } from '../image/dwarf/lists.ts';
import { VOID } from '../image/dwarf/types.ts';
import type { SourceLine } from '../image/image.ts';
import { lastAtOrBefore, lineAt } from '../image/symbols.ts';
import type { Target } from '../program/start.ts';
import { sharedTail } from '../text/paths.ts';
import { scopeAt } from './c/frames.ts';
import { sourceLineOf } from './describe.ts';
import { type ExpressionOptions, parseExpression } from './expression.ts';

/** A label with no size reaches to the next one, but no further than this. */
const LARGEST_LABELLED_BYTES = 4096;

/** The program's own names for a file. It may lack its folders, or have been built in others. */
function filesLike(rows: readonly SourceLine[], file: string): Set<string> {
  const scored = [...new Set(rows.map((row) => row.file))].map((name) => ({ name, score: sharedTail(file, name) }));
  const best = scored.reduce((most, { score }) => Math.max(most, score), 1);
  return new Set(scored.filter(({ score }) => score === best).map(({ name }) => name));
}

/** Where a function's own statements start. Until then, unoptimised code has not put the parameters in their places. */
export function bodyOf({ program }: Target, address: number): number {
  const found = program.debugInfoAt(address)?.functionAt(address);
  if (found?.start !== address) return address;
  const isOptimised = found.entry.children.some(
    (child) => typeof child.attribute(ATTRIBUTE.location)?.value === 'number',
  );
  return isOptimised ? address : (program.statementsIn(found)[1]?.address ?? address);
}

/** The first code of a line, or of the next line that has any, in each function and inlined call that holds it. */
export function codeOfLine(target: Target, file: string, line: number): SourceLine[] {
  const { program } = target;
  const isCode = ({ address }: SourceLine) =>
    program.sections.some(
      (section) => section.executable && address >= section.address && address < section.address + section.size,
    );
  const described = program.debugInfo.flatMap(({ statements }) => statements);
  const all = described.length > 0 && program.symbolFiles.length === 0 ? described : [...described, ...program.lines];
  const files = filesLike(all, file);
  const later = all.filter((row) => row.line >= line && files.has(row.file) && isCode(row));
  const nearest = later.reduce((least, row) => Math.min(least, row.line), Infinity);
  const byScope = new Map<Entry | undefined, SourceLine>();
  for (const row of later) {
    const [scope] = row.line === nearest ? scopeAt(target, row.address).entries : [];
    if (row.line === nearest && !byScope.has(scope))
      byScope.set(scope, { ...row, address: bodyOf(target, row.address) });
  }
  return [...byScope.values()];
}

/** Where the calls of a function start that were replaced by its code. */
function inlinedCalls({ program }: Target, name: string): number[] {
  const within = (scope: Entry, depth: number): number[] =>
    scope.children.flatMap((child) => {
      if ((child.tag !== TAG.block && child.tag !== TAG.inlined) || depth > 100) return [];
      const start =
        child.tag === TAG.inlined &&
        child.name === name &&
        (child.number(ATTRIBUTE.entryPc) ?? rangesOf(child)[0]?.start);
      return start ? start : within(child, depth + 1);
    });
  return program.debugInfo.flatMap((info) => {
    const mayBeInlined = info.dwarf.units.filter(({ root }) =>
      root.children.some((entry) => entry.attribute(ATTRIBUTE.inline) && entry.name === name),
    );
    return info.functions.flatMap(({ entry }) => (mayBeInlined.includes(entry.unit) ? within(entry, 0) : []));
  });
}

function linePlaces(target: Target, text: string): number[] | undefined {
  const { machine, program } = target;
  const [, named, line] = /^([^?]*):(\d+)$/.exec(text.trim()) ?? [];
  if (line === undefined) return undefined;
  const file = named || sourceLineOf(target, machine.core.pc)?.file;
  if (!file || program.lines.length === 0) throw new InputError('there is no line information here');
  const rows = codeOfLine(target, file, Number(line));
  if (rows.length === 0) throw new InputError(`${file} has no code at or after line ${line}`);
  return rows.map(({ address }) => address / machine.cpu.encoding.bytesPerAddress);
}

/** The code address of `file:line`, of `:line` in the present file, or of an expression. */
export function parseLocation(target: Target, text: string, options?: ExpressionOptions): number {
  return linePlaces(target, text)?.[0] ?? parseAddress(target, text.replace(/^\s*\*/, ''), options);
}

/** The same for a breakpoint, which stops in every copy of a line or a function, and after a function's prologue. */
export function breakpointPlaces(target: Target, text: string, options?: ExpressionOptions): number[] {
  const name = text.trim();
  const { debugInfo } = target.program;
  const copies = debugInfo.flatMap(({ functions }) => functions.filter(({ entry }) => entry.name === name));
  const starts = /^\w+$/.test(name)
    ? [...copies.map(({ start }) => bodyOf(target, start)), ...inlinedCalls(target, name)]
    : [];
  return starts.length > 0
    ? [...new Set(starts)]
    : (linePlaces(target, text) ?? [parseLocation(target, text, options)]);
}

function checkedAddress(address: number): number {
  if (!(address >= 0 && address <= 0xffffffff && Number.isInteger(address)))
    throw new InputError(`${address} is no address`);
  return address;
}

/** A bare global stands for its address, a pointer for where it points, and a structure for where it is. */
export function parseAddress(target: Target, text: string, options?: ExpressionOptions): number {
  const { value, operators } = parseExpression(target, text, { ...options, globalsAreAddresses: true });
  const found = value();
  return checkedAddress(
    typeof found !== 'number' && found.type.kind === 'record' ? operators.placeOf(found) : operators.number(found),
  );
}

/** What a watchpoint covers: a variable or a part of one, or else the object at an address. */
export function parseObject(
  target: Target,
  text: string,
  options?: ExpressionOptions,
): { address: number; size: number } {
  const { value, operators } = parseExpression(target, text, { ...options, globalsAreAddresses: true });
  const found = value();
  if (typeof found !== 'number' && !found.isResult) {
    const size = found.bitSize === undefined ? found.type.size : Math.ceil(((found.bitOffset % 8) + found.bitSize) / 8);
    return { address: operators.placeOf({ ...found, type: { ...VOID, size } }), size: size || 1 };
  }
  const address = checkedAddress(operators.number(found));
  const pointee = typeof found !== 'number' && found.type.kind === 'pointer' ? found.type.target.size : 0;
  return { address, size: pointee || sizeOfLabel(target, address) };
}

function sizeOfLabel({ program: { symbols, lines, sections } }: Target, address: number): number {
  const { symbol, offset } = symbols.nearest(address) ?? {};
  if (!symbol || offset !== 0) return 1;
  const row = lineAt(lines, address);
  const home = sections[symbol.section as number];
  const next = symbols.inOrder[lastAtOrBefore(symbols.inOrder, address, ({ value }) => value) + 1]?.value ?? Infinity;
  const reach = Math.min(next, home.address + home.size) - address;
  return (
    symbol.size || (reach > 0 && reach <= LARGEST_LABELLED_BYTES ? reach : row?.address === address ? row.size : 1)
  );
}
