import type { StudyResult } from '../lab/result.ts';
import { paretoFront } from './pareto.ts';

/** Groups in the order of first appearance, as `Map.groupBy` does from Node 21. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The results that lie on the Pareto front of their input and family. */
export function onFront(results: readonly StudyResult[]): Set<StudyResult> {
  const rivals = groupBy(results, ({ family, input }) => `${family} ${input}`);
  return new Set([...rivals.values()].flatMap(paretoFront));
}
