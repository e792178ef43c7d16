/** Divides a set of pages into partitions, each indexed without conflict by the low bits of the page number. */
import { bitsFor } from '../../blocks.ts';

export interface Partition {
  /** The low bits that index it. */
  dimension: number;
  pages: number[];
}

/** The fewest low bits that tell the pages apart. */
export function dimensionOf(pages: readonly number[]): number {
  let bits = bitsFor(pages.length);
  while (!fitsIn(pages, bits)) bits++;
  return bits;
}

function fitsIn(pages: readonly number[], bits: number): boolean {
  return new Set(pages.map((page) => page % 2 ** bits)).size === pages.length;
}

/** Runs of consecutive pages. One too long for the table is cut into pieces that leave room for others. */
function runsOf(pages: Iterable<number>, tableEntries: number): Partition[] {
  const runs: number[][] = [];
  for (const page of [...pages].sort((a, b) => a - b)) {
    const open = runs.at(-1);
    if (open?.at(-1) === page - 1) open.push(page);
    else runs.push([page]);
  }
  return runs.flatMap((run) => {
    const length = run.length > tableEntries ? Math.ceil(tableEntries / 2) : run.length;
    const pieces = Array.from({ length: Math.ceil(run.length / length) }, (_, at) =>
      run.slice(at * length, (at + 1) * length),
    );
    return pieces.map((piece) => ({ dimension: bitsFor(piece.length), pages: piece }));
  });
}

/** First fit, from the largest down: a partition takes in smaller ones whose indices it has free. */
function absorb(partitions: Partition[]): Partition[] {
  const hosts: (Partition & { taken: Set<number> })[] = [];
  let open: typeof hosts = [];
  for (const { dimension, pages } of partitions.sort(
    (a, b) => b.dimension - a.dimension || a.pages.length - b.pages.length,
  )) {
    let host = open.find(({ taken, dimension: bits }) => pages.every((page) => !taken.has(page % 2 ** bits)));
    if (!host) {
      host = { dimension, pages: [], taken: new Set() };
      hosts.push(host);
      open.push(host);
    }
    for (const page of pages) {
      host.pages.push(page);
      host.taken.add(page % 2 ** host.dimension);
    }
    if (host.pages.length === 2 ** host.dimension) open = open.filter((each) => each !== host);
  }
  return hosts.map(({ dimension, pages }) => ({ dimension, pages }));
}

/** From the smallest up, joins partitions for as long as the result fits in one bank. */
function fillBanks(partitions: Partition[], bankBits: number): Partition[] {
  const banks: { pages: number[]; taken: Set<number> }[] = [];
  const index = (page: number) => page % 2 ** bankBits;
  for (const { pages } of partitions.filter(({ dimension }) => dimension <= bankBits).reverse()) {
    const bank = banks.find(({ taken }) => pages.every((page) => !taken.has(index(page))));
    if (!bank) banks.push({ pages: [...pages], taken: new Set(pages.map(index)) });
    for (const page of bank ? pages : []) {
      bank?.pages.push(page);
      bank?.taken.add(index(page));
    }
  }
  const large = partitions.filter(({ dimension }) => dimension > bankBits);
  return [...large, ...banks.map(({ pages }) => ({ dimension: dimensionOf(pages), pages }))];
}

export function partition(pages: Iterable<number>, tableEntries: number, bankEntries: number): Partition[] {
  return fillBanks(absorb(runsOf(pages, tableEntries)), bitsFor(bankEntries));
}

/** The offset is a multiple of the partition's size, so no adder is needed. */
export function tableIndex(offset: number, mask: number, page: number): number {
  return offset | (page & mask);
}
