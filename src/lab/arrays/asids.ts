/** The address spaces that hold one of a TLB's identifiers. */
export class Asids {
  /** The least recently run first. */
  readonly holders = new Set([0]);

  constructor(private readonly bits = 0) {}

  /** Gives the space that had to give up its identifier, and so its entries, if one did. */
  switchTo(space: number): number | undefined {
    const { holders } = this;
    holders.delete(space);
    const [loser] = holders.size === 2 ** this.bits ? holders : [];
    if (loser !== undefined) holders.delete(loser);
    holders.add(space);
    return loser;
  }
}
