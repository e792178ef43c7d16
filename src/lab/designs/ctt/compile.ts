/** The compiler's part: finds the hot-spots of a profile, partitions their pages and places them in the table. */
import { bitsFor, hexNumber } from '../../blocks.ts';
import type { HotSpotTables } from '../../result.ts';
import { type Partition, partition, tableIndex } from './partition.ts';
import { OTHER_BLOCKS, type Profile } from './profile.ts';
import type { Site } from './sites.ts';

export interface Limits {
  entries: number;
  bank: number;
  partitions: number;
  /** The percentage of references that the hot loads and stores make. */
  coverage: number;
  /** The most loads and stores of a hot-spot that can be bound; 0 for any number. */
  sites?: number;
  /** Entries at the end of the table that are set aside for the heap. */
  heap?: number;
}

export interface Segment extends Partition {
  offset: number;
  /** The sites bound to it, and their references in the profile. */
  sites: number[];
  references: number;
  /** It has no pages of its own: the operating system fills it. */
  isHeap?: boolean;
}

export interface HotSpot {
  space: number;
  segments: Segment[];
}

export interface Plan {
  hotSpots: HotSpot[];
  hotSites: number[];
}

/** Two blocks are one hot-spot if control passes between them once in this many references of the lighter one. */
const RARE = 1000;
/** Partitioning takes quadratic time, and no table could use more. */
const MOST_PAGES_PER_ENTRY = 8;

export function referencesOf(sites: readonly number[], { references }: Profile): number {
  return sites.reduce((sum, site) => sum + references[site], 0);
}

/** The busiest first. */
function hotSites(profile: Profile, coverage: number): number[] {
  const { references } = profile;
  const all = [...profile.pages.keys()].sort((a, b) => references[b] - references[a]);
  let wanted = (referencesOf(all, profile) * coverage) / 100;
  return all.filter((site) => {
    const isHot = wanted > 0;
    wanted -= references[site];
    return isHot;
  });
}

function groupIntoHotSpots(hot: number[], profile: Profile, sites: readonly Site[]): number[][] {
  const blocks = new Map<number, { space: number; references: number; group?: number[] }>();
  const placed = hot.filter((site) => profile.blockOf(site) !== OTHER_BLOCKS);
  for (const site of placed) {
    const block = blocks.get(profile.blockOf(site)) ?? { space: sites[site].space, references: 0 };
    block.references += profile.references[site];
    blocks.set(profile.blockOf(site), block);
  }
  const groups: number[][] = [];
  for (const [first, seed] of blocks) {
    if (seed.group) continue;
    seed.group = [];
    groups.push(seed.group);
    const reached = new Map([[first, seed]]);
    for (const [number, block] of reached) {
      for (const [otherNumber, other] of blocks) {
        if (other.group || other.space !== block.space) continue;
        if (profile.crossings(number, otherNumber) * RARE < Math.min(block.references, other.references)) continue;
        other.group = seed.group;
        reached.set(otherNumber, other);
      }
    }
  }
  for (const site of placed) blocks.get(profile.blockOf(site))?.group?.push(site);
  return groups;
}

/** A site is bound only if all its pages lie in one partition. The busiest partitions are kept, while they fit. */
function segmentsOf(sites: number[], profile: Profile, limits: Limits): Segment[] {
  const pages = new Set<number>();
  for (const site of sites) {
    if (pages.size < limits.entries * MOST_PAGES_PER_ENTRY)
      for (const page of profile.pages[site] ?? []) pages.add(page);
  }
  const segments = partition(pages, limits.entries, limits.bank).map(
    (each): Segment => ({ ...each, offset: 0, sites: [], references: 0 }),
  );
  const homes = new Map(segments.flatMap((segment) => segment.pages.map((page) => [page, segment])));
  for (const site of sites) {
    const touched = [...(profile.pages[site] ?? [])];
    const home = homes.get(touched[0]);
    if (!home || touched.some((page) => homes.get(page) !== home)) continue;
    home.sites.push(site);
    home.references += profile.references[site];
  }
  const kept: Segment[] = [];
  let room = limits.entries;
  for (const segment of segments.sort((a, b) => b.references - a.references)) {
    if (segment.references === 0 || kept.length === limits.partitions || 2 ** segment.dimension > room) continue;
    kept.push(segment);
    room -= 2 ** segment.dimension;
  }
  return kept;
}

/** The largest first, so that each is aligned to its size. Gives the offset after the last. */
function place(segments: Segment[], from: number): number {
  let offset = from;
  for (const segment of segments.sort((a, b) => b.dimension - a.dimension)) {
    const size = 2 ** segment.dimension;
    segment.offset = Math.ceil(offset / size) * size;
    offset = segment.offset + size;
  }
  return offset;
}

/** `isHeap` says whether a page of an address space belongs to the heap. */
export function compile(
  profile: Profile,
  sites: readonly Site[],
  given: Limits,
  isHeap: (page: number, space: number) => boolean,
): Plan {
  const { heap = 0 } = given;
  const limits = { ...given, entries: given.entries - heap, partitions: given.partitions - Math.sign(heap) };
  const hot = hotSites(profile, limits.coverage);
  const usesHeap = (site: number) =>
    heap > 0 &&
    profile.pages[site] !== undefined &&
    [...profile.pages[site]].every((page) => isHeap(page, sites[site].space));
  const hotSpots = groupIntoHotSpots(hot, profile, sites).map((group) => {
    const bound = group.slice(0, limits.sites || undefined);
    const others = bound.filter((site) => !usesHeap(site));
    return {
      space: sites[group[0]].space,
      segments: segmentsOf(others, profile, limits),
      ofHeap: bound.filter(usesHeap),
    };
  });
  if (
    place(
      hotSpots.flatMap(({ segments }) => segments),
      0,
    ) > limits.entries
  ) {
    // They must share the table. Going round it lets neighbours keep their entries.
    let offset = 0;
    for (const { segments } of hotSpots) {
      offset = place(segments, offset);
      if (offset > limits.entries) offset = place(segments, 0);
    }
  }
  for (const { segments, ofHeap } of hotSpots.filter(({ ofHeap }) => ofHeap.length > 0)) {
    const references = referencesOf(ofHeap, profile);
    segments.push({
      dimension: bitsFor(heap),
      offset: limits.entries,
      pages: [],
      sites: ofHeap,
      references,
      isHeap: true,
    });
  }
  return { hotSpots: hotSpots.filter(({ segments }) => segments.length > 0), hotSites: hot };
}

export function exportTables({ hotSpots }: Plan, sites: readonly Site[]): HotSpotTables[] {
  const addresses = (numbers: number[]) =>
    numbers
      .map((site) => sites[site].pc)
      .sort((a, b) => a - b)
      .map(hexNumber);
  return hotSpots.map(({ space, segments }) => {
    const code = addresses(segments.flatMap((segment) => segment.sites));
    return {
      task: space,
      code: [code[0], code[code.length - 1]],
      references: segments.reduce((sum, { references }) => sum + references, 0),
      partitions: segments.map(({ dimension, offset, pages, sites: bound }) => {
        const mask = 2 ** dimension - 1;
        const entries = new Array<string | null>(mask + 1).fill(null);
        for (const page of pages) entries[tableIndex(0, mask, page)] = hexNumber(page);
        return { dimension, offset, mask, pages: entries, instructions: addresses(bound) };
      }),
    };
  });
}
