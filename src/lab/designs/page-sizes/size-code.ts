/** A page's size, kept in the bits of its tag that the size makes redundant, and in one flag. */

export interface SizedTag {
  /** Clear for a 4 KB page. */
  flag: 0 | 1;
  /** The address bits from 12 up. With the flag set, they end in a zero and then a one for each doubling past 8 KB. */
  tag: number;
}

/** `page` is any 4 KB page within it, and `order` log2 of its size in those. */
export function encodeTag(page: number, order: number): SizedTag {
  return order === 0 ? { flag: 0, tag: page } : { flag: 1, tag: page - (page % 2 ** order) + 2 ** (order - 1) - 1 };
}

export function decodeOrder({ flag, tag }: SizedTag): number {
  let order: number = flag;
  if (flag) for (let rest = tag; rest % 2 === 1; rest = (rest - 1) / 2) order++;
  return order;
}

/** Compares the bits above the offset that the tag's own code gives. */
export function matches(entry: SizedTag, page: number): boolean {
  const pages = 2 ** decodeOrder(entry);
  return Math.floor(entry.tag / pages) === Math.floor(page / pages);
}
