import { InputError } from '../../errors.ts';

/** Tree pseudo-LRU. Each set has a binary tree of bits over its ways, and each bit points away from the half used last. */
export class PseudoLru {
  /** A set's root is at 1, and the children of node n at 2n and 2n + 1. */
  private readonly bits: Uint8Array;

  constructor(
    entries: number,
    private readonly ways: number,
  ) {
    if ((ways & (ways - 1)) !== 0) throw new InputError(`pseudo-LRU needs a power of two of ways, not ${ways}`);
    this.bits = new Uint8Array(entries);
  }

  /** `entry` counts through the ways of every set. */
  touch(entry: number): void {
    const { bits, ways } = this;
    const base = entry & -ways;
    for (let node = ways | (entry & (ways - 1)); node > 1; node >>= 1) bits[base + (node >> 1)] = ~node & 1;
  }

  victim(set: number): number {
    const { bits, ways } = this;
    let node = 1;
    while (node < ways) node = 2 * node + bits[set * ways + node];
    return node - ways;
  }
}
