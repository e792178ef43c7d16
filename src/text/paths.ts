const partsOf = (path: string) => path.split(/[\\/]/).filter((part) => part !== '' && part !== '.');

/** How many of their last parts two paths share. */
export function sharedTail(first: string, second: string): number {
  const [a, b] = [partsOf(first).reverse(), partsOf(second).reverse()];
  const differing = a.findIndex((part, index) => part !== b[index]);
  return differing < 0 ? a.length : differing;
}
