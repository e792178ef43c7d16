/** Gives the pages to prefetch after a miss. */
export type Prefetcher = (page: number) => number[];

export function sequentialPrefetcher(before: number, after: number): Prefetcher {
  const distances = Array.from({ length: before + 1 + after }, (_, at) => at - before).filter((each) => each !== 0);
  return (page) => distances.map((distance) => page + distance);
}

/** Remembers, for each distance between two misses, the distances that have come next. Rows and slots are LRU. */
export function distancePrefetcher(rows: number, slots: number): Prefetcher {
  /** The most recently used row is the last, and within a row the first. */
  const table = new Map<number, number[]>();
  let lastPage: number | undefined;
  let lastDistance: number | undefined;
  const use = (distance: number, row = table.get(distance) ?? []) => {
    table.delete(distance);
    table.set(distance, row);
    if (table.size > rows) table.delete(table.keys().next().value ?? distance);
    return row;
  };
  return (page) => {
    const distance = lastPage === undefined ? undefined : page - lastPage;
    const predicted = distance === undefined ? [] : use(distance).map((next) => page + next);
    if (distance !== undefined && lastDistance !== undefined) {
      const others = (table.get(lastDistance) ?? []).filter((next) => next !== distance);
      use(lastDistance, [distance, ...others].slice(0, slots));
    }
    [lastPage, lastDistance] = [page, distance];
    return predicted;
  };
}
