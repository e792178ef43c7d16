// The traces that courses hand out: a letter and a hex address, in either order, with no size.
import type { BatchBuilder } from '../batch.ts';
import { FETCH, packAccess, READ, type ReferenceKind, WRITE } from '../references.ts';
import type { Cursor } from './cursor.ts';
import type { LineParser, TextFormat } from './lines.ts';

/** The longest first, since `read` starts with `r`. */
const KINDS = Object.entries<ReferenceKind>({
  r: READ,
  w: WRITE,
  l: READ,
  s: WRITE,
  i: FETCH,
  read: READ,
  write: WRITE,
}).sort(([a], [b]) => b.length - a.length);

function kindAt(line: Cursor): ReferenceKind | undefined {
  for (const [word, kind] of KINDS) if (line.accept(word)) return kind;
  return undefined;
}

class PlainParser implements LineParser {
  private pc = 0;

  constructor(private readonly output: BatchBuilder) {}

  record(line: Cursor): boolean {
    let kind = kindAt(line);
    if ((kind !== undefined && !line.blanks()) || !line.hex()) return false;
    if (kind === undefined && line.blanks()) kind = kindAt(line);
    if (kind === undefined || !line.endsLine()) return false;
    if (kind === FETCH) this.pc = line.low;
    this.output.add(line.low, line.high, packAccess(kind, 1), this.pc, 0);
    return true;
  }
}

export const plain: TextFormat = {
  expected: 'one of r w i l s and a hex address, in either order, such as "r 7ffc1000" or "0041f7a0 W"',
  resembles: /^([rwils] +\S*\d\S*|\S*\d\S* +[rwils]|\S +(0x)?[\da-f]{4,}|(0x)?[\da-f]{4,}( +\S)?)$/i,
  parser: (output) => new PlainParser(output),
};
