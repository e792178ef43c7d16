import type { IoRegister } from '../../core/device.ts';

/** A register that holds the bits of `mask` in a field of some state. */
export function held<Key extends string>(
  place: Pick<IoRegister, 'name' | 'offset' | 'size' | 'bits'>,
  owner: () => Record<Key, number>,
  key: Key,
  mask: number,
  changed?: () => void,
): IoRegister {
  return {
    ...place,
    peek: () => owner()[key],
    write(value) {
      owner()[key] = (value & mask) >>> 0;
      changed?.();
    },
  };
}
