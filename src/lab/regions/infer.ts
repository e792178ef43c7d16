/** Guesses at the stack and the globals, from the first references of each thread. */
import { FETCH, KIND_MASK, type ReferenceBatch, type Region, VIA_STACK, WRITE } from '../../trace/references.ts';
import { ROUTED_PAGE_BYTES as PAGE_BYTES } from './region-map.ts';

/** Pages no further apart than this belong together. */
const GAP_PAGES = 16;
/** Linux's usual limit on a stack. */
const STACK_PAGES = 2048;
/** Pages from here up are the kernel's, or no plausible address. */
const USER_PAGES = 2 ** 35;

/** What one thread did at first. */
export class ThreadSample {
  references = 0;
  readonly codePages = new Set<number>();
  /** With the number of references to each that were made through the stack pointer. */
  readonly dataPages = new Map<number, number>();
  firstWritten?: number;

  constructor(
    readonly space: number,
    readonly isFirstOfSpace: boolean,
  ) {}

  add({ addressLow, addressHigh, access }: ReferenceBatch, index: number): void {
    const page = (addressHigh[index] * 2 ** 32 + (addressLow[index] - (addressLow[index] % PAGE_BYTES))) / PAGE_BYTES;
    const kind = access[index] & KIND_MASK;
    this.references++;
    if (page >= USER_PAGES) return;
    if (kind === FETCH) this.codePages.add(page);
    else this.dataPages.set(page, (this.dataPages.get(page) ?? 0) + (access[index] & VIA_STACK ? 1 : 0));
    if (kind === WRITE) this.firstWritten ??= page;
  }
}

interface Cluster {
  first: number;
  last: number;
  viaStack: number;
}

function clustersOf(pages: Iterable<[number, number]>): Cluster[] {
  const clusters: Cluster[] = [];
  for (const [page, viaStack] of [...pages].sort(([a], [b]) => a - b)) {
    const open = clusters.at(-1);
    if (open && page - open.last <= GAP_PAGES) {
      open.last = page;
      open.viaStack += viaStack;
    } else clusters.push({ first: page, last: page, viaStack });
  }
  return clusters;
}

function stackCluster(clusters: Cluster[], { isFirstOfSpace, firstWritten = -1 }: ThreadSample): Cluster | undefined {
  const [marked] = clusters.filter(({ viaStack }) => viaStack > 0).sort((a, b) => b.viaStack - a.viaStack);
  if (marked) return marked;
  // A new thread begins by calling a function, but a trace may join the first thread anywhere.
  if (!isFirstOfSpace) return clusters.find(({ first, last }) => first <= firstWritten && firstWritten <= last);
  return clusters.length > 1 ? clusters.at(-1) : undefined;
}

/** A stack for every thread, and globals for the first thread of an address space, where there is evidence. */
export function inferRegions(sample: ThreadSample): Region[] {
  const clusters = clustersOf([...sample.dataPages].filter(([page]) => !sample.codePages.has(page)));
  const stack = stackCluster(clusters, sample);
  const regions: Region[] = [];
  if (stack) {
    // It may grow down to its limit, or half way to whatever else the thread uses.
    const below = clusters[clusters.indexOf(stack) - 1]?.last ?? 0;
    const first = Math.min(stack.first, Math.max(stack.last + 1 - STACK_PAGES, Math.ceil((below + stack.first) / 2)));
    regions.push({ kind: 'stack', start: first * PAGE_BYTES, end: (stack.last + 1) * PAGE_BYTES });
  }
  const globals = clusters.find((cluster) => cluster !== stack);
  if (globals && sample.isFirstOfSpace) {
    regions.push({ kind: 'global', start: globals.first * PAGE_BYTES, end: (globals.last + 1) * PAGE_BYTES });
  }
  return regions;
}
