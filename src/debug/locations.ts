import { InputError } from '../errors.ts';
import type { SourceLine } from '../image/image.ts';
import type { Target } from '../program/start.ts';
import { sourceLineOf } from './describe.ts';
import { parseExpression } from './expression.ts';

/** The first code of a line, or of the next line that has any. `file` may lack its folders. */
export function codeOfLine({ program }: Target, file: string, line: number): SourceLine | undefined {
  const { lines = [], sections } = program.image;
  const isCode = ({ address }: SourceLine) =>
    sections.some(
      (section) => section.executable && address >= section.address && address < section.address + section.size,
    );
  let best: SourceLine | undefined;
  for (const row of lines) {
    if (row.line < line || (best && row.line >= best.line)) continue;
    if ((row.file === file || row.file.replaceAll('\\', '/').endsWith(`/${file}`)) && isCode(row)) best = row;
  }
  return best;
}

/** The code address of `file:line`, of `:line` in the present file, or of an expression. */
export function parseLocation(target: Target, text: string): number {
  const { machine } = target;
  const [, named, line] = /^(.*):(\d+)$/.exec(text.trim()) ?? [];
  if (line === undefined) return parseAddress(target, text.replace(/^\s*\*/, ''));
  const file = named || sourceLineOf(target, machine.core.pc)?.file;
  if (!file || !target.program.image.lines?.length) throw new InputError('there is no line information here');
  const row = codeOfLine(target, file, Number(line));
  if (!row) throw new InputError(`${file} has no code at or after line ${line}`);
  return row.address / machine.cpu.encoding.bytesPerAddress;
}

export function parseAddress(target: Target, text: string): number {
  const address = parseExpression(target, text).evaluate();
  if (address < 0 || address > 0xffffffff) throw new InputError(`${address} is no address`);
  return address;
}
