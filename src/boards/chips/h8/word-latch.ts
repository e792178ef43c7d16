import type { IoRegister } from '../../core/device.ts';

/** A 16-bit register on an 8-bit bus. Its bytes pass through a latch, high byte first, so that the word stays whole. */
export function latchedWord(
  owner: { state: { latch: number } },
  register: Pick<IoRegister, 'name' | 'offset' | 'peek'> & { write?(value: number): void; readsDirectly?: boolean },
): IoRegister {
  const { name, offset, peek, write, readsDirectly } = register;
  return {
    name,
    offset,
    size: 2,
    peek,
    read(mask) {
      if (readsDirectly) return peek();
      if (mask === 0x00ff) return owner.state.latch;
      const value = peek();
      owner.state.latch = value & 0xff;
      return value;
    },
    write:
      write &&
      ((value, mask) => {
        if (mask & 0xff00) owner.state.latch = value >> 8;
        if (mask & 0x00ff) write((owner.state.latch << 8) | (value & 0xff));
      }),
  };
}
