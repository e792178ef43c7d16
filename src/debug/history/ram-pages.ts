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

export function copyPages(memory: Memory, pages: Iterable<number>): PageCopies {
  const copies: PageCopies = new Map();
  for (const page of pages) copies.set(page, pageOf(memory.ram, page).slice());
  return copies;
}

/** A page as it is at power-up. */
export function blankPage({ map }: Memory, page: number): Uint8Array {
  const offset = page * PAGE_BYTES;
  const area = map.areas.find(({ storage, storageSize }) => offset >= storage && offset < storage + storageSize);
  const blank = new Uint8Array(PAGE_BYTES);
  return area?.fill ? blank.fill(area.fill, 0, area.storage + area.storageSize - offset) : blank;
}

/** Puts a page back. Code that shares the page with data, and has not changed, stays translated. */
export function putPage(memory: Memory, page: number, bytes: Uint8Array): void {
  const start = page * PAGE_BYTES;
  if (!wordsOf(pageOf(memory.marks, page)).some((marks) => marks & CODE_IN_ANY_BYTE)) {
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
