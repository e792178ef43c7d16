import { FETCH, KIND_MASK, type ReferenceBatch, SIZE_SHIFT, WRITE } from '../../../trace/references.ts';
import type { Listener } from '../../hardware.ts';
import { KeyTable, NO_KEY } from '../../key-table.ts';

const MOST_KEYS = 1 << 20;

// A line's value is its first thread, shifted past these.
const SHARED = 1;
const FETCHED = 2;
const WRITTEN = 4;
const THREAD_SHIFT = 3;

/** What a perfect compiler would know: which instructions touch only unshared lines, and whether code is modified. */
export class Sharing implements Listener {
  private space = 0;
  private readonly lines = new KeyTable(MOST_KEYS);
  /** An instruction's value is 1 once it is known to need its probes. */
  private readonly instructions = new KeyTable(MOST_KEYS);
  private readonly uses = new KeyTable(MOST_KEYS);

  constructor(private readonly shift: number) {}

  get overflowed(): boolean {
    return this.lines.overflowed || this.uses.overflowed;
  }

  switchTo(space: number): void {
    this.space = space;
  }

  references({ length, addressLow, addressHigh, access, pc, task }: ReferenceBatch): void {
    const { shift } = this;
    for (let index = 0; index < length; index++) {
      const first = addressLow[index] >>> shift;
      const further =
        ((addressLow[index] & ((1 << shift) - 1)) + Math.max(1, access[index] >>> SIZE_SHIFT) - 1) >> shift;
      for (let line = first; line <= first + further; line++) {
        const high = (addressHigh[index] + (line >>> (32 - shift))) | 0;
        this.touch(line & (-1 >>> shift), high, access[index] & KIND_MASK, pc[index] | 0, task[index]);
      }
    }
  }

  /** Gives the test of the Snoop-Me-Not bit, and the SMC bit. What the tables had no room for counts as shared. */
  conclude(): { isUnshared(pc: number, space: number): boolean; modifiesCode: boolean } {
    const { lines, instructions, uses } = this;
    for (let use = 0; use < uses.size; use++) {
      if (lines.value(uses.word(use, 1)) & SHARED) instructions.setValue(uses.word(use, 0), 1);
    }
    let modifiesCode = lines.overflowed;
    for (let line = 0; line < lines.size; line++) modifiesCode ||= (~lines.value(line) & (FETCHED | WRITTEN)) === 0;
    const isUnshared = (pc: number, space: number) => {
      const key = instructions.find(pc, space, 0);
      return key !== NO_KEY && instructions.value(key) === 0;
    };
    return { isUnshared, modifiesCode };
  }

  private touch(low: number, high: number, kind: number, pc: number, thread: number): void {
    const { lines, instructions, space } = this;
    const line = lines.add(low, high, space);
    if (line !== NO_KEY) {
      const value = lines.count(line) === 1 ? thread << THREAD_SHIFT : lines.value(line);
      const use = kind === FETCH ? FETCHED : kind === WRITE ? WRITTEN : 0;
      lines.setValue(line, value | use | (value >> THREAD_SHIFT === thread ? 0 : SHARED));
    }
    const instruction = kind === FETCH ? NO_KEY : instructions.add(pc, space, 0);
    if (instruction === NO_KEY) return;
    if (line === NO_KEY || this.uses.add(instruction, line, 0) === NO_KEY) instructions.setValue(instruction, 1);
  }
}
