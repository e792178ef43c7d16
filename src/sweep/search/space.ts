// The designs and values that a search explores. What the processor or its system decides, such as pages, lines,
// ports and the cycles of a step, is never varied: a search would only take the most flattering value.
import type { Design } from '../../lab/design.ts';
import { type Link, levelSpecs, parseChain } from '../../lab/levels/chain.ts';
import { givenValues } from '../../lab/spec.ts';
import type { Axis, Grid } from '../grid.ts';

type Choices = Record<string, Axis['values']>;

function doublings(from: number, to: number): number[] {
  return Array.from({ length: Math.log2(to / from) + 1 }, (_, step) => from * 2 ** step);
}

/** Null is fully associative, where that is the default. */
const TLB_WAYS = [1, 2, 4, 8, null];
const SMALL_TLB = doublings(1, 64);
const CACHE_BYTES = doublings(512, 65536);
/** Null is the default: LRU, and tags read in parallel with data. */
const ARRAY: Choices = { policy: [null, 'fifo'], access: [null, 'sequential'] };
const TLB: Choices = { entries: doublings(1, 512), ways: TLB_WAYS, ...ARRAY };
const CACHE: Choices = { entries: doublings(16, 4096), ways: doublings(1, 8), ...ARRAY };
/** A level below the first of a chain. */
const LOWER_LEVELS: Record<string, Choices> = {
  tlb: { entries: doublings(16, 4096), ways: doublings(1, 16), split: [false, true] },
  cache: { entries: doublings(256, 65536), ways: doublings(1, 16), split: [false, true] },
};
const SECOND_TLB: Choices = { 'l2-entries': doublings(16, 1024), 'l2-ways': [1, 2, 4], access: ARRAY.access };
const SEMANTIC: Choices = {
  stack: doublings(1, 4),
  global: doublings(1, 16),
  heap: doublings(2, 256),
  'heap-ways': [1, 2, 4, null],
};
/** The conventional parts of a paper's design get the choices that a conventional TLB has. */
const USUAL_PARTS: Choices = { itlb: SMALL_TLB, 'itlb-ways': [1, 2, 4, null], ...ARRAY };

/** For each design, one grid or more. Each is searched from its own middle. */
const CHOICES: Record<string, Choices[]> = {
  tlb: [
    { ...TLB, 'fetch-entries': SMALL_TLB, 'fetch-ways': [null, 1, 2] },
    { ...TLB, split: [false] },
    { entries: doublings(1, 32), 'fetch-entries': doublings(1, 16), ...SECOND_TLB },
    { entries: doublings(1, 32), split: [false], ...SECOND_TLB },
  ],
  sam: [{ ...SEMANTIC, ...USUAL_PARTS }],
  esp: [{ ...SEMANTIC, ...USUAL_PARTS }],
  edt: [{ ...SEMANTIC, ...USUAL_PARTS }],
  'esp-edt': [{ ...SEMANTIC, ...USUAL_PARTS }],
  'j-dtlb': [{ read: doublings(2, 128), write: doublings(1, 32), ...USUAL_PARTS }],
  ctt: [{ entries: doublings(64, 512), 'tlb-entries': doublings(4, 128), 'tlb-ways': [1, 2, 4], ...USUAL_PARTS }],
  'j-itlb': [{ jvm: doublings(1, 16), application: SMALL_TLB, object: [0, 2, 4, 8], dtlb: doublings(2, 128) }],
  java: [
    { jvm: doublings(1, 16), application: SMALL_TLB, object: [0, 2, 8], read: doublings(2, 128), write: SMALL_TLB },
  ],
  compaction: [{ mode: ['both', 'intra', 'inter'], entries: doublings(2, 128), ...USUAL_PARTS }],
  banked: [{ banks: doublings(1, 32), entries: doublings(2, 64), prefetch: ['none', 'sequential', 'distance'] }],
  cache: [
    { ...CACHE, 'fetch-entries': doublings(16, 4096) },
    { ...CACHE, split: [false] },
  ],
  cachelets: [
    {
      stack: doublings(256, 8192),
      global: doublings(512, 16384),
      heap: CACHE_BYTES,
      icache: CACHE_BYTES,
      ways: [1, 2],
    },
  ],
  snoop: [{}],
  essential: [{}],
  ssp: [{ counters: doublings(32, 4096), 'counter-bits': [2, 4, 6, 8, 10] }],
  'region-scout': [{ region: doublings(1024, 65536), counters: doublings(64, 4096), table: doublings(4, 128) }],
};

/** The designs of each family that do the same job on the same processor. The first is the conventional one. */
export const FAMILY_DESIGNS = {
  tlb: ['tlb', 'sam', 'esp', 'edt', 'esp-edt', 'j-dtlb', 'ctt'],
  cache: ['cache', 'cachelets'],
  snoop: ['snoop', 'ssp', 'essential', 'region-scout'],
};

function choicesOf({ design, role }: Link, before?: Link): Choices[] {
  if (role === 'walker' || role === 'memory') return [{}];
  if (before?.role === role && Object.hasOwn(LOWER_LEVELS, design.name)) return [LOWER_LEVELS[design.name]];
  if (Object.hasOwn(CHOICES, design.name)) return CHOICES[design.name];
  // Any other design is varied in these two, if it has them.
  const { entries, ways } = role === 'cache' ? CACHE : TLB;
  return [{ entries, ways }];
}

/** The keys that the spec sets stay as they are. */
function gridsOfSpec(spec: string, ownDesigns?: readonly Design[]): Grid[] {
  const levels = levelSpecs(spec, { ownDesigns });
  const links = parseChain(spec, { ownDesigns }).filter(({ isImplied }) => !isImplied);
  // A named system has all its sizes.
  if (links.length !== levels.length) return [{ levels, axes: [] }];
  const alternatives = links.map((link, level) => {
    const { parameters } = link.design;
    const given = givenValues(link.spec, parameters);
    const isFree = (key: string) =>
      Object.hasOwn(parameters, key) &&
      given[key] === undefined &&
      !(given.split === false && key.startsWith('fetch-'));
    return choicesOf(link, links[level - 1]).map((choices) =>
      Object.entries(choices).flatMap(([key, values]) => (isFree(key) ? { level, key, values } : [])),
    );
  });
  const all = links.length === 1 ? alternatives[0] : [alternatives.flatMap(([plainest]) => plainest)];
  return Array.from(new Map(all.map((axes) => [JSON.stringify(axes), { levels, axes }])).values());
}

export function gridsOf(specs: readonly string[], ownDesigns?: readonly Design[]): Grid[] {
  return [...new Set(specs)].flatMap((spec) => gridsOfSpec(spec, ownDesigns));
}
