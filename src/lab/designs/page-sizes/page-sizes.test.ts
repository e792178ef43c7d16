import { describe, expect, it } from 'vitest';
import { counted, PAGE, range, read, readPages } from '../../../../test/support/lab.ts';
import type { Item } from '../../../../test/support/references.ts';
import { BASE_SHIFT, numberAt, orderOf } from './page-sizes.ts';
import { PreferredUnit } from './preferred-size.ts';
import { decodeOrder, encodeTag, matches } from './size-code.ts';

const sized = (pageBytes: number, start: number, end: number): Item => ({
  type: 'page-sizes',
  ranges: [{ start, end, pageBytes }],
});

describe('the size in the tag', () => {
  it.each([
    [4, 12, 52],
    [8, 13, 51],
    [16, 14, 50],
    [32, 15, 49],
  ])('gives a %i KB page %i bits of offset and %i of number', (size, offset, number) => {
    const order = decodeOrder(encodeTag(0xabcde, orderOf(size * 1024)));
    expect([BASE_SHIFT + order, 64 - BASE_SHIFT - order]).toEqual([offset, number]);
  });

  it('is a flag and then a run of ones from bit 12', () => {
    const tags = [
      { flag: 0, tag: 0b111 },
      { flag: 1, tag: 0b110 },
      { flag: 1, tag: 0b101 },
      { flag: 1, tag: 2 ** 29 - 1 },
    ] as const;
    expect(tags.map((tag) => PAGE * 2 ** decodeOrder(tag))).toEqual([4096, 8192, 16384, 2 ** 42]);
  });

  it('compares bits 14 to 49 of the variable field for a 16 KB entry', () => {
    const compared = range(12, 38).filter((bit) => !matches(encodeTag(0, 2), 2 ** (bit - BASE_SHIFT)));
    expect(compared).toEqual(range(14, 36));
  });

  it('costs one bit, and covers a large page with one entry', async () => {
    const tlb = await counted('size-tag', [sized(65536, 0, 65536), ...readPages(range(0, 18))]);
    expect([tlb.missed, tlb.wrong, tlb.array('dtlb').shape.tagBits]).toEqual([3, 0, 21]);
  });

  it('hits only on entries no larger than the current size', async () => {
    const items = [sized(16384, 0, 16384), ...readPages([0, 0, 1, 9, 9])];
    expect([
      (await counted('size-tag:current=8K', items)).missed,
      (await counted('size-tag:current=16K', items)).missed,
    ]).toEqual([4, 2]);
  });

  it('drops a large page when any address in it is flushed', async () => {
    const items: Item[] = [sized(65536, 0, 65536), read(0), { type: 'flush', address: 60000 }, read(0)];
    expect(await counted('size-tag', items)).toMatchObject({ missed: 2, wrong: 0 });
  });

  it.each(['size-tag', 'preferred-size'])('with no map, %s promotes a 64 KB block at its eighth page', async (spec) => {
    const tlb = await counted(spec, readPages([...range(0, 16), ...range(0, 16)]));
    expect(tlb).toMatchObject({ missed: 8, wrong: 0, details: { promotions: 1 } });
  });
});

describe('the preferred size', () => {
  it.each([
    [4, 0xfff, 0xe3],
    [8, 0x1fff, 0x71],
    [16, 0x3fff, 0x38],
  ])('of %i KB has mask %i and indexes 0xE38E38E3 at %i', (size, mask, index) => {
    const order = orderOf(size * 1024);
    expect(numberAt(0xe38e3, order) * PAGE * 2 ** order).toBe(0xe38e38e3 - (0xe38e38e3 & mask));
    expect(new PreferredUnit(256, 1, order).indexOf(0xe38e3)).toBe(index);
  });

  it('is the only one installed in the second level, whose hits are copied to the first', async () => {
    const items = [sized(65536, 0x100000, 0x110000), ...readPages([1, 0x100, 2, 1, 1, 0x100])];
    const tlb = await counted('preferred-size:entries=1', items);
    expect(tlb.array('l2-tlb')).toMatchObject({ lookups: 5, misses: 4, writes: 2 });
    expect([tlb.missed, tlb.stall('second level'), tlb.wrong]).toEqual([4, 5, 0]);
  });

  it('flushes the second level when it changes, as its tags then mean other pages', async () => {
    // Page 8 has the tag of 8 KB page 8, which starts at 4 KB page 16.
    const items = [sized(8192, 16 * PAGE, 32 * PAGE), ...readPages([8, 18, 20, 16, 18, 16])];
    expect(await counted('preferred-size:entries=1,review=3', items)).toMatchObject({
      missed: 5,
      wrong: 0,
      details: { sizeChanges: 1 },
    });
  });
});
