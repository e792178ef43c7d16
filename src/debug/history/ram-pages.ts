import { DIRTY_PAGE_BITS } from '../../engine/arena.ts';
import { MARK, type Memory } from '../../engine/memory.ts';

export const PAGE_BYTES = 2 ** DIRTY_PAGE_BITS;

/** Copies of pages of storage, by their number. */
export type PageCopies = Map<number, Uint8Array>;

const CODE_IN_ANY_BYTE = MARK.code * 0x01010101;

const pageOf = (bytes: Uint8Array, page: number) => bytes.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES);
const wordsOf = (bytes: Uint8Array) => new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);

export function dirtyPages({ dirty }: Memory): number[] {
  const pages: number[] = [];
  for (let page = dirty.indexOf(1); page >= 0; page = dirty.indexOf(1, page + 1)) pages.push(page);
  return pages;
}

/** It uses up `spare` pages first, as memory that is new to the process is many times slower to fill. */
export function copyPages(memory: Memory, pages: Iterable<number>, spare: Uint8Array[] = []): PageCopies {
  const copies: PageCopies = new Map();
  for (const page of pages) {
    const copy = spare.pop() ?? new Uint8Array(PAGE_BYTES);
    copy.set(pageOf(memory.ram, page));
    copies.set(page, copy);
  }
  return copies;
}

/** A page as it is at power-up. */
export function blankPage({ map }: Memory, page: number): Uint8Array {
  const offset = page * PAGE_BYTES;
  const area = map.areas.find(({ storage, storageSize }) => offset >= storage && offset < storage + storageSize);
  const blank = new Uint8Array(PAGE_BYTES);
  return area?.fill ? blank.fill(area.fill, 0, area.storage + area.storageSize - offset) : blank;
}

function holdsCode({ marks }: Memory, page: number): boolean {
  const words = wordsOf(pageOf(marks, page));
  let all = 0;
  for (let at = 0; at < words.length; at += 4) all |= words[at] | words[at + 1] | words[at + 2] | words[at + 3];
  return (all & CODE_IN_ANY_BYTE) !== 0;
}

/** Puts a page back. Code that shares the page with data, and has not changed, stays translated. */
export function putPage(memory: Memory, page: number, bytes: Uint8Array): void {
  const start = page * PAGE_BYTES;
  if (!holdsCode(memory, page)) {
    memory.writeStorage(start, bytes);
    return;
  }
  const present = pageOf(memory.ram, page);
  for (let at = 0; at < PAGE_BYTES; at++) {
    const first = at;
    while (at < PAGE_BYTES && present[at] !== bytes[at]) at++;
    if (at > first) memory.writeStorage(start + first, bytes.subarray(first, at));
  }
}
