import { type CountOptions, countInput } from '../../src/lab/count.ts';
import { DESIGNS } from '../../src/lab/designs/index.ts';
import { type DesignCounts, total } from '../../src/lab/result.ts';
import { BatchBuilder } from '../../src/trace/batch.ts';
import {
  FETCH,
  packAccess,
  READ,
  type ReferenceKind,
  type ReferenceSource,
  type RegionKind,
  WRITE,
} from '../../src/trace/references.ts';
import { type Item, reference, sourceOf } from './references.ts';

/** Every design as it is by default, and the variants that must be as safe. */
export const SAFE_DESIGNS = [
  ...DESIGNS.map(({ name }) => name),
  'tlb:entries=8,asid-bits=1,l2-entries=64,policy=random',
  'esp:replay=widening',
  'ctt:loading=demand',
  'ctt:entries=32,bank=8,partitions=3',
  'compaction:dtlb=sam',
  'compaction:mode=inter,ports=4',
  'banked:prefetch=distance,banks=2,entries=4,page=4096,mapped=all',
  'size-tag:promote=10,step=2',
  'preferred-size:entries=4,review=16',
  'ssp:cores=2,counter-bits=2,migrate=700',
  'ctt:heap=8,sites=4,asid-bits=1+tlb:entries=16,split=false,asid-bits=2+walker',
  'esp-edt:asid-bits=2,policy=plru,heap-ways=4',
  'size-tag:asid-bits=1,promote=10,step=2',
  'preferred-size:entries=4,review=16,split=true,per-task=true',
  'banked:tag=frame,banks=3',
  'embedded',
];

export const PAGE = 4096;

interface Context {
  pc?: number;
  thread?: number;
  size?: number;
  viaStack?: boolean;
}

const maker =
  (kind: ReferenceKind) =>
  (address: number | bigint, { pc = 0, thread = 0, size = 1, viaStack }: Context = {}): Item =>
    reference(packAccess(kind, size, viaStack), address, pc, thread);
export const [fetch, read, write] = ([FETCH, READ, WRITE] as const).map(maker);

export function readPages(pages: number[], context?: Context): Item[] {
  return pages.map((page) => read(page * PAGE, context));
}

export function range(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, at) => first + at);
}

export function region(kind: RegionKind, start: number, end: number): Item {
  return { type: 'regions', regions: [{ kind, start, end }], origin: 'image' };
}

/** One design's counts, with the totals that tests ask for most. */
export async function counted(spec: string, items: Item[], options: CountOptions = {}) {
  const [counts] = (await countInput(sourceOf(items), { designs: [spec], ...options })).designs;
  const array = (name: string): DesignCounts['structures'][number] => {
    const found = counts.structures.find((each) => each.name === name);
    if (!found) throw new Error(`${spec} has no array ${name}`);
    return found;
  };
  const stall = (cause: string) => counts.stalls.find((each) => each.cause === cause)?.cycles;
  const wrong = counts.violations.reduce((sum, { count }) => sum + count, 0);
  return { ...counts, array, stall, wrong, missed: total(counts.misses) };
}

/** A long run of reads by one instruction, with no object for each. */
export function generated(length: number, addressOf: (at: number) => number): ReferenceSource {
  return {
    name: 'generated',
    async play(sink) {
      const output = new BatchBuilder(sink);
      for (let at = 0; at < length; at++) output.add(addressOf(at), 0, packAccess(READ, 4), 0x400, 0);
      output.flush();
    },
  };
}
