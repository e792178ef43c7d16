/** Parameters that many designs share. */
import { InputError } from '../../errors.ts';
import type { TlbOptions } from '../arrays/tlb.ts';
import { additions, choice, flag, type Values, whole } from '../spec.ts';

export const page = whole(4096, 'bytes in a page', { min: 16, max: 2 ** 30, powerOfTwo: true });
export const line = (bytes: number) => whole(bytes, 'bytes in a line', { min: 4, max: 2 ** 20, powerOfTwo: true });
export const ports = (count: number, of = 'each array') => whole(count, `ports of ${of}`, { max: 8 });
export const policy = choice(
  ['lru', 'fifo', 'random', 'plru'],
  'which entry of a set is replaced; plru is tree pseudo-LRU',
);
export const seed = whole(1, 'seed of random replacement', { max: 2 ** 32 - 1 });
export const itlb = whole(32, 'entries of the instruction TLB, which is conventional');
export const cycles = (count: number, description: string) => whole(count, description, { min: 0, max: 1000 });
export const asidBits = whole(0, 'bits that tag an entry with its task; with 0, a task switch flushes', {
  min: 0,
  max: 16,
});
export const access = choice(
  ['parallel', 'sequential'],
  'reads every way beside the tags, or only the one that matched',
);

/** For a design that may be any level of a chain. */
export const levelKeys = (lookupCycles: number) =>
  additions({
    access,
    cycles: cycles(lookupCycles, 'cycles that a lookup adds, where this is not the first level'),
    shared: flag(false, 'all cores use one copy of this level, and of those after it'),
  });

/** For the TLBs of the papers' designs. */
export const TLB_FEATURES = additions({ policy, 'asid-bits': asidBits, seed });

export function tlbFeatures(values: Values<typeof TLB_FEATURES>): Partial<TlbOptions> {
  return { policy: values.policy, asidBits: values['asid-bits'], seed: values.seed };
}

/** The shape of a conventional instruction TLB, besides its entries. */
export const ITLB_SHAPE = additions({
  'itlb-ways': whole(32, 'entries in a set of the instruction TLB', { follows: 'itlb' }),
  access,
});

export function itlbOptions(values: Values<typeof ITLB_SHAPE> & { itlb: number; page: number }): TlbOptions {
  const { itlb: entries, 'itlb-ways': ways, page: pageBytes } = values;
  return { name: 'itlb', side: 'fetch', entries, ways, pageBytes, access: values.access };
}

/** The instruction side of a split TLB or cache, where it differs from the data side. */
export const FETCH_SHAPE = additions({
  'fetch-entries': whole(0, 'entries for fetches, if not as many as for data', { min: 0 }),
  'fetch-ways': whole(0, 'entries in a set for fetches, if not as for data', { min: 0 }),
});

/** Beside a fully associative data side, the instruction side is fully associative too. */
export function fetchShape(values: Values<typeof FETCH_SHAPE> & { entries: number; ways: number; split: boolean }) {
  if (!values.split && values['fetch-entries'] + values['fetch-ways'] > 0)
    throw new InputError('fetch-entries and fetch-ways need split=true');
  const entries = values['fetch-entries'] || values.entries;
  return { entries, ways: values['fetch-ways'] || (values.ways === values.entries ? entries : values.ways) };
}
