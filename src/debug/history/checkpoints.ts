import type { Machine, MachineState } from '../../engine/machine.ts';
import { blankPage, copyPages, dirtyPages, PAGE_BYTES, type PageCopies, putPage } from './ram-pages.ts';

export interface Checkpoint<Note> {
  readonly state: MachineState;
  /** The pages that were written since the checkpoint before. The first holds all that were ever written. */
  pages: PageCopies;
  /** What the state takes, without its pages. */
  readonly stateBytes: number;
  readonly note: Note;
}

/** A copy's array and its entry in the map, beyond its bytes. */
const PAGE_OVERHEAD_BYTES = 256;

/** A generous guess at the memory that plain data takes. */
export function estimateBytes(value: unknown): number {
  if (typeof value === 'string') return 24 + 2 * value.length;
  if (typeof value !== 'object' || value === null) return 16;
  if (ArrayBuffer.isView(value)) return PAGE_OVERHEAD_BYTES + value.byteLength;
  const members = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
  return members.reduce((sum: number, member) => sum + estimateBytes(member), 48);
}

/** Whole states of one run in time order, each stored as its difference from the one before. */
export class Checkpoints<Note> {
  readonly list: Checkpoint<Note>[] = [];
  /** The last checkpoint that the machine passed. Its memory differs from that one's only in the dirty pages. */
  current = -1;

  constructor(private readonly machine: Machine) {
    // Translated code has not said what it wrote so far.
    if (machine.instructions > 0) machine.memory.dirty.fill(1);
    machine.watch({ writes: true });
  }

  /** All that is held, but for the first checkpoint's one copy of the memory in use. */
  get bytes(): number {
    const pages = this.list.reduce((sum, { pages }, index) => sum + (index > 0 ? pages.size : 0), 0);
    return this.list.reduce((sum, { stateBytes }) => sum + stateBytes, pages * (PAGE_BYTES + PAGE_OVERHEAD_BYTES));
  }

  /** With `inPlaceOfAnother`, it thins the list first and reuses the pages that this frees. */
  take(note: Note, inPlaceOfAnother = false): void {
    const { memory } = this.machine;
    const spare: Uint8Array[] = [];
    if (inPlaceOfAnother) this.thin(spare);
    const state = this.machine.captureState();
    const pages = copyPages(memory, dirtyPages(memory), spare);
    memory.dirty.fill(0);
    this.list.splice(++this.current, 0, { state, pages, stateBytes: estimateBytes(state), note });
  }

  /** Catches up with a machine that ran on through a stretch that has checkpoints, and says whether it passed any. */
  follow(): boolean {
    const before = this.current;
    while (this.list[this.current + 1]?.state.cycles <= this.machine.cycles) this.current++;
    return this.current > before;
  }

  restore(index: number): Checkpoint<Note> {
    const { machine, list } = this;
    const stale = this.pagesChangedSince(Math.min(index, this.current), Math.max(index, this.current));
    for (let earlier = index; earlier >= 0 && stale.size > 0; earlier--) {
      const { pages } = list[earlier];
      for (const page of pages.size < stale.size ? pages.keys() : stale) {
        const bytes = pages.get(page);
        if (bytes && stale.delete(page)) putPage(machine.memory, page, bytes);
      }
    }
    for (const page of stale) putPage(machine.memory, page, blankPage(machine.memory, page));
    machine.memory.dirty.fill(0);
    machine.restoreState(list[index].state);
    this.current = index;
    return list[index];
  }

  /** Every page that may differ from its state at power-up. */
  pagesInUse(): Set<number> {
    return this.pagesChangedSince(-1, this.current);
  }

  forgetLater(): void {
    this.list.length = this.current + 1;
  }

  /** Forgets them all. The next one will be whole. */
  clear(): void {
    for (const page of this.pagesInUse()) this.machine.memory.dirty[page] = 1;
    this.list.length = 0;
    this.current = -1;
  }

  /** Drops the one that will be missed least, so that the gaps grow with the distance from the present. */
  thin(spare?: Uint8Array[]): boolean {
    const { list, machine } = this;
    let [best, bestLoss] = [-1, Infinity];
    for (let index = 1; index < list.length - 1; index++) {
      const gap = list[index + 1].state.cycles - list[index - 1].state.cycles;
      const loss = gap / (Math.abs(machine.cycles - list[index].state.cycles) + 1);
      if (index !== this.current && loss < bestLoss) [best, bestLoss] = [index, loss];
    }
    if (best > 0) this.mergeIntoNext(best, spare);
    return best > 0;
  }

  dropOldest(): boolean {
    if (this.current < 1) return false;
    this.mergeIntoNext(0);
    return true;
  }

  private mergeIntoNext(index: number, spare?: Uint8Array[]): void {
    const [{ pages }] = this.list.splice(index, 1);
    const next = this.list[index];
    for (const [page, bytes] of next.pages) {
      const replaced = pages.get(page);
      if (replaced) spare?.push(replaced);
      pages.set(page, bytes);
    }
    next.pages = pages;
    if (this.current > index) this.current--;
  }

  private pagesChangedSince(first: number, last: number): Set<number> {
    const changed = new Set(dirtyPages(this.machine.memory));
    for (const { pages } of this.list.slice(first + 1, last + 1)) for (const page of pages.keys()) changed.add(page);
    return changed;
  }
}
