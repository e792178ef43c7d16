import type { Cpu, Peek } from './cpu.ts';

export interface VectorLayout {
  /** The most vectors that a chip has. */
  count: number;
  size: 2 | 4;
  /** The bits of an entry that count. */
  addressMask: number;
  /** Of instructions, in bytes. */
  alignment: number;
  /** Undefined for an entry that is not a vector. */
  name(vector: number): string | undefined;
}

/**
 * The vectors in use, of a table at address 0 whose length depends on the chip. It ends where code begins, and
 * entries that are blank or lead nowhere are left out. There is no table unless its first entry, reset, is in use.
 */
export function vectorTable(peek: Peek, layout: VectorLayout): ReturnType<NonNullable<Cpu['vectors']>> {
  const { count, size, addressMask, alignment } = layout;
  const vectors = [];
  for (let address = 0, end = count * size; address + size <= end; address += size) {
    const name = layout.name(address / size);
    const target = (peek(address, size) ?? 0) & addressMask;
    const isCode = target >= address + size && target !== addressMask && target % alignment === 0;
    if (name && isCode && peek(target, 1) !== undefined) {
      vectors.push({ address, size, name, target });
      end = Math.min(end, target);
    } else if (address === 0) break;
  }
  return vectors;
}
