import sieveBinary from './sieve.wat';
import type { Columns } from './slice.ts';
import splitBinary from './split.wat';

/** The loops in WebAssembly. Their own files say what they do. */
export interface Kernels {
  split(length: number, blockMask: number): number;
  tally(length: number): number;
  highBits(length: number): number;
  sieve(length: number, shift: number, slotMask: number, dataOffset: number, writes: number): number;
}

export function createKernels({ memory, slice, lane, dataPlaces, scratch }: Columns): Kernels {
  const table = new Int32Array(memory.buffer, 0, 64);
  for (let bits = 0; bits < 16; bits++)
    table.set(
      [0, 1, 2, 3].filter((bit) => bits & (1 << bit)),
      bits * 4,
    );
  const { addressLow, addressHigh, access } = slice;
  const { places, before } = lane;
  const columns = Object.entries({ addressLow, addressHigh, access, dataPlaces, places, before, scratch });
  const imports = { slice: { memory, ...Object.fromEntries(columns.map(([name, each]) => [name, each.byteOffset])) } };
  const instances = [splitBinary, sieveBinary].map(
    (binary) => new WebAssembly.Instance(new WebAssembly.Module(binary), imports),
  );
  return Object.assign({}, ...instances.map(({ exports }) => exports));
}
