// The display of DynamoRIO's view tool. Its columns move between releases, so fields are found by order alone.
import type { BatchBuilder } from '../batch.ts';
import { FETCH, MAX_TASKS, READ, SIZE_SHIFT, WRITE } from '../references.ts';
import { Omissions } from '../remarks.ts';
import type { Cursor } from './cursor.ts';
import { type LineParser, MAX_SIZE, type TextFormat } from './lines.ts';

const PREFIX = /^\d+( +\d+)?: +(W-?\d+\.)?T?-?\d+ +/i;
/** Markers, kinds that are no demand access, and the second line of a long instruction's encoding. */
const SKIPPED_RECORD = /^(<.*>|(non-fetched|[id]flush|pref\S*) .*@.*|[\da-f]{2,8}( +[\da-f]{2,8})*)$/i;
const FRAME = /^(-{4,}.*|Output format:|<-*record#.*|<\.{3}>|View tool results:|[\d,]+ *: total .*)$/i;

class ViewParser implements LineParser {
  /** Thread ids in order of first reference. */
  private readonly tasks = new Map<number, number>();
  private readonly omissions = new Omissions();
  /** The instruction column of the line in hand, or -1 in releases that have none, and of the last fetch. */
  private ordinal = -1;
  private fetchedOrdinal = -1;
  /** The low half of each thread's last fetch. */
  private readonly fetched: number[] = [];

  constructor(private readonly output: BatchBuilder) {}

  record(line: Cursor): boolean {
    const thread = this.thread(line);
    if (thread < 0 || !line.blanks()) return false;
    const kind = line.accept('ifetch') ? FETCH : line.accept('read') ? READ : line.accept('write') ? WRITE : undefined;
    if (kind === undefined || !line.blanks()) return false;
    const size = line.decimal();
    if (size < 0 || size > MAX_SIZE || !line.blanks() || !line.accept('byte(s)')) return false;
    if (!line.blanks() || !line.accept('@') || !line.blanks() || !line.hex() || !line.endsField()) return false;
    const { low, high } = line;
    if (kind !== FETCH && !(line.accept('by pc') && line.blanks() && line.hex() && line.endsField())) return false;
    if (line.accept('non-fetched')) return true;
    const task = this.tasks.get(thread) ?? this.tasks.size;
    if (task === MAX_TASKS) return false;
    this.tasks.set(thread, task);
    if (kind === FETCH) {
      // A further round of a string instruction is listed as a fetch, but does not advance the count of instructions.
      if (this.ordinal >= 0 && this.ordinal === this.fetchedOrdinal && this.fetched[task] === low) return true;
      this.fetchedOrdinal = this.ordinal;
      this.fetched[task] = low;
    }
    if (size === 0) this.omissions.unsized++;
    this.output.add(low, high, kind | (Math.max(size, 1) << SIZE_SHIFT), line.low, task);
    return true;
  }

  message(text: string): boolean {
    const prefix = PREFIX.exec(text);
    if (!prefix) return FRAME.test(text);
    const record = text.slice(prefix[0].length);
    if (!SKIPPED_RECORD.test(record)) return false;
    if (/^pref/i.test(record)) this.omissions.prefetches++;
    if (/^[id]flush/i.test(record)) this.omissions.flushes++;
    return true;
  }

  remarks(): string[] {
    return this.omissions.remarks();
  }

  /** Reads `RECORD# INSTR#: W0.T123`, or the shorter prefix of older releases. Gives -1 if there is none. */
  private thread(line: Cursor): number {
    if (line.decimal() < 0) return -1;
    this.ordinal = line.blanks() ? line.decimal() : -1;
    if (!line.accept(':')) return -1;
    line.blanks();
    if (line.accept('w') && (line.decimal() < 0 || !line.accept('.'))) return -1;
    line.accept('t');
    return line.decimal();
  }
}

export const dynamoRio: TextFormat = {
  expected: 'a DynamoRIO view record such as "9 2: W0.T71 read 8 byte(s) @ 0x7ffc1000 by PC 0x4005d0"',
  resembles: /byte\(s\) +@/i,
  signature: /^<-*record#/i,
  parser: (output) => new ViewParser(output),
};
