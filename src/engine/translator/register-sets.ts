/** Some of a region's registers, as the bits of a small integer. */
export type RegisterSet = number;

/** The last bit stands for all the registers that found no other. */
const SHARED_BIT = 30;

/** Gives the registers of one region their bits, as they come up. */
export class RegisterSets {
  private readonly bits: number[] = [];
  /** By bit, the indexes of its registers. */
  private readonly members: number[][] = [];

  of(index: number): RegisterSet {
    let set = this.bits[index];
    if (set === undefined) {
      if (this.members.length <= SHARED_BIT) this.members.push([]);
      this.members[this.members.length - 1].push(index);
      set = 1 << (this.members.length - 1);
      this.bits[index] = set;
    }
    return set;
  }

  ofAll(indexes: readonly number[]): RegisterSet {
    let set = 0;
    for (let at = 0; at < indexes.length; at++) set |= this.bits[indexes[at]] ?? this.of(indexes[at]);
    return set;
  }

  /** Registers that share a bit are stored together, so a write of one needs the others loaded. */
  readByWriting(written: RegisterSet): RegisterSet {
    return written & (1 << SHARED_BIT);
  }

  /** Those so far that pass a test. */
  where(test: (index: number) => boolean): RegisterSet {
    return this.members.reduce((set, members, bit) => (members.every(test) ? set | (1 << bit) : set), 0);
  }

  indexesIn(set: RegisterSet): number[] {
    const indexes: number[] = [];
    for (let left = set; left !== 0; left &= left - 1) {
      const members = this.members[31 - Math.clz32(left & -left)];
      for (let at = 0; at < members.length; at++) indexes.push(members[at]);
    }
    return indexes;
  }
}
