import { REGIONS } from '../analyses/analysis.ts';
import { byKind, type PartCounts } from '../result.ts';

const KINDS = 3;

/** `region` is a place in `REGIONS`. */
export function partOf(task: number, region: number): number {
  return task * REGIONS.length + region;
}

/** A level's lookups and misses, by the task and region of the reference that caused each. */
export class Parts {
  /** For each part: lookups by kind, and then misses. */
  private counts: (Float64Array | undefined)[] = [];

  add(part: number, kind: number, misses: number): void {
    this.counts[part] ??= new Float64Array(2 * KINDS);
    this.counts[part][kind]++;
    this.counts[part][KINDS + kind] += misses;
  }

  clear(): void {
    this.counts = [];
  }

  tasks(): PartCounts[] {
    return this.summed((part) => Math.floor(part / REGIONS.length)).map(([task, counts]) => ({ task, ...counts }));
  }

  regions(): PartCounts[] {
    return this.summed((part) => part % REGIONS.length).map(([at, counts]) => ({ region: REGIONS[at], ...counts }));
  }

  private summed(groupOf: (part: number) => number): [number, PartCounts][] {
    const groups = new Map<number, Float64Array>();
    for (const [part, counts] of this.counts.entries()) {
      const sums = groups.get(groupOf(part));
      if (counts) groups.set(groupOf(part), sums ? sums.map((sum, at) => sum + counts[at]) : counts);
    }
    return [...groups]
      .sort(([a], [b]) => a - b)
      .map(([group, sums]) => [group, { lookups: byKind(sums), misses: byKind(sums.subarray(KINDS)) }]);
  }
}
