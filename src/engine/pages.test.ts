import { expect, test } from 'vitest';
import { Arena } from './arena.ts';
import { Pages, pageGeometry } from './pages.ts';

const ram = (start, size) => ({ name: 'ram', kind: 'ram', start, size });

function twoSpaces() {
  const arena = new Arena({
    ramBytes: 0x10000,
    pageCount: 8,
    spaceCount: 2,
    addressBits: 16,
    unitBytes: 2,
    addressesPerUnit: 2,
  });
  const pages = new Pages(arena, 13, 8, 2);
  return { pages, base: arena.ram, readAt: (address, size = 1) => pages.find(pages.read, address, size) };
}

test('a page is as large as the boundaries of the areas allow', () => {
  expect(pageGeometry([ram(0, 0x10000)], 16)).toEqual({ bits: 13, count: 8 });
  expect(pageGeometry([ram(0, 0x4000), ram(0xfd80, 0x200)], 16)).toEqual({ bits: 7, count: 512 });
  expect(pageGeometry([ram(0x100, 0x100)], 32)).toEqual({ bits: 13, count: 2 ** 19 });
});

test('an access is found only for its own kind, and only if it stays on its page', () => {
  const { pages, base, readAt } = twoSpaces();
  pages.remember('read', 0x2345, base + 0x6000);
  expect([readAt(0x2004), readAt(0x3ffc, 4), readAt(0x3ffd, 4), readAt(0x4000)]).toEqual([
    base + 0x6004,
    base + 0x7ffc,
    0,
    0,
  ]);
  expect(pages.find(pages.write, 0x2004, 1)).toBe(0);
});

test('each address space keeps its pages, until the one least lately used makes room', () => {
  const { pages, base, readAt } = twoSpaces();
  const visit = (space) => {
    pages.select(space);
    return readAt(0);
  };
  for (const space of [10, 11]) {
    pages.select(space);
    pages.remember('read', 0, base + (space - 9) * 0x2000);
  }
  expect([visit(11), visit(10), visit(12), visit(10), visit(11)]).toEqual([
    base + 0x4000,
    base + 0x2000,
    0,
    base + 0x2000,
    0,
  ]);
});

test('a page is forgotten in every address space, and running code is told only if it was fetched from', () => {
  const { pages, base, readAt } = twoSpaces();
  pages.remember('read', 0, base);
  pages.remember('fetch', 0x2000, base);
  pages.select(1);
  const { version } = pages;
  pages.forget(0x1fff);
  expect(pages.version).toBe(version);
  pages.forget(0x2000);
  expect(pages.version).not.toBe(version);
  pages.select(0);
  expect([readAt(0), pages.find(pages.fetch, 0x2000, 1)]).toEqual([0, 0]);
});
