// Valgrind's lackey tool, with the scheduler's lines that tell threads apart.
import type { BatchBuilder } from '../batch.ts';
import { FETCH, READ, SIZE_SHIFT, WRITE } from '../references.ts';
import { type Cursor, LOWER_CASE } from './cursor.ts';
import { type LineParser, MAX_SIZE, type TextFormat } from './lines.ts';

const [INSTRUCTION, LOAD, STORE, MODIFY] = Array.from('ilsm', (letter) => letter.charCodeAt(0));
const MESSAGE = /^(==|--|\*\*)[\d:. ]+\1/;
/** The scheduler's line for a thread that a signal or an exit unwinds, and those of --trace-superblocks. */
const UNPREFIXED_MESSAGE = /^(SCHEDSETJMP\(|SB [\da-f]+$)/i;
/** The process's id ends the prefix, after any time stamp. */
const PROCESS = /^==(?:[\d:.]+ )?(\d+)==/;
const THREAD_RUNS = /SCHED\[(\d+)\]: +acquired lock/i;
const SIGNATURE = /^==[\d:. ]+== Lackey, an example Valgrind tool/i;

class LackeyParser implements LineParser {
  private pc = 0;
  private task = 0;
  private hasBanner = false;
  private countAtLastReport = 0;
  private readonly processes = new Set<string>();

  constructor(private readonly output: BatchBuilder) {}

  record(line: Cursor): boolean {
    const type = line.bytes[line.at] | LOWER_CASE;
    if (type !== INSTRUCTION && type !== LOAD && type !== STORE && type !== MODIFY) return false;
    line.at++;
    if (!line.blanks() || !line.hex() || !line.accept(',')) return false;
    line.blanks();
    const size = line.decimal();
    if (size < 1 || size > MAX_SIZE || !line.endsLine()) return false;
    const { low, high } = line;
    if (type === INSTRUCTION) this.pc = low;
    const kind = type === INSTRUCTION ? FETCH : type === STORE ? WRITE : READ;
    this.output.add(low, high, kind | (size << SIZE_SHIFT), this.pc, this.task);
    if (type === MODIFY) this.output.add(low, high, WRITE | (size << SIZE_SHIFT), this.pc, this.task);
    return true;
  }

  message(text: string): boolean {
    if (!MESSAGE.test(text)) return UNPREFIXED_MESSAGE.test(text);
    const thread = THREAD_RUNS.exec(text);
    // Valgrind numbers threads from 1.
    if (thread) this.task = Math.max(Number(thread[1]) - 1, 0);
    if (text.startsWith('==')) this.countAtLastReport = this.output.count;
    const process = PROCESS.exec(text);
    if (process) this.processes.add(process[1]);
    this.hasBanner ||= SIGNATURE.test(text);
    return true;
  }

  /** Records do not name their process, and processes write at the same time, so they cannot be told apart. */
  remarks(): string[] {
    const { size } = this.processes;
    if (size < 2) return [];
    return [
      `${size} processes wrote this log, and are counted as one address space; ` +
        'record with --log-file=NAME.%p, and give the files with --interleave tasks',
    ];
  }

  unfinished(): string | undefined {
    const closed = this.countAtLastReport === this.output.count;
    return this.hasBanner && !closed ? "Valgrind's closing lines are missing" : undefined;
  }
}

export const lackey: TextFormat = {
  expected: 'a lackey record such as " L 1ffefff8,8" (record with --trace-mem=yes and --log-file)',
  resembles: /^([ilsm] +\S*[\d,]\S*|\S +(0x)?[\da-f]+,\d*)$/i,
  signature: SIGNATURE,
  parser: (output) => new LackeyParser(output),
};
