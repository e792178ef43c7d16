// What readers say of the records that they leave out or guess at.

const some = (count: number, one: string, many: string) =>
  `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`;

export function unsizedRemarks(count: number): string[] {
  return count > 0 ? [`${some(count, 'reference of size 0 counts', 'references of size 0 count')} as 1 byte`] : [];
}

/** DynamoRIO's records that are no demand access, or lack a size. */
export class Omissions {
  prefetches = 0;
  flushes = 0;
  unsized = 0;

  remarks(): string[] {
    const skipped = [
      ...(this.prefetches > 0 ? [some(this.prefetches, 'prefetch', 'prefetches')] : []),
      ...(this.flushes > 0 ? [some(this.flushes, 'cache flush', 'cache flushes')] : []),
    ];
    return [...(skipped.length > 0 ? [`skipped ${skipped.join(' and ')}`] : []), ...unsizedRemarks(this.unsized)];
  }
}
