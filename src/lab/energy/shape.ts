export const ARRAY_KINDS = ['cam', 'tlb', 'sram', 'cache'] as const;

/** CACTI's transistors: high performance, low operating power and low standby power. */
export const CELLS = ['hp', 'lop', 'lstp'] as const;
export type Cell = (typeof CELLS)[number];

/** A memory array: fully associative (`cam`), set-associative (`tlb`, `cache`) or tagless (`sram`). */
export interface ArrayShape {
  kind: (typeof ARRAY_KINDS)[number];
  /** Entries or lines in all. */
  entries: number;
  ways: number;
  tagBits: number;
  /** Bits stored in each entry, besides its tag. */
  dataBits: number;
  /** Bits delivered by one access. */
  outBits?: number;
  ports: number;
  /** By default `hp`, or in a study the transistors of its technology. */
  cell?: Cell;
  /** `parallel` (the default) reads every way beside the tags; `sequential` reads only the way that matched. */
  access?: 'parallel' | 'sequential';
}

export type FullShape = Required<ArrayShape>;

const LARGEST_FIRST_LEVEL_BITS = 128 * 1024 * 8;

/** A first-level cache delivers a word. Anything else delivers a whole entry. */
function usualOutBits({ kind, entries, dataBits }: ArrayShape): number {
  if (kind !== 'cache' || entries * dataBits > LARGEST_FIRST_LEVEL_BITS) return dataBits;
  return Math.min(dataBits, Math.max(32, dataBits / 8));
}

/** Fills in the defaults, and the values that the kind implies. */
export function completeShape(shape: ArrayShape): FullShape {
  const { kind, entries } = shape;
  return {
    kind,
    entries,
    ways: kind === 'cam' ? entries : kind === 'sram' ? 1 : shape.ways,
    tagBits: kind === 'sram' ? 0 : shape.tagBits,
    dataBits: shape.dataBits,
    outBits: shape.outBits ?? usualOutBits(shape),
    ports: shape.ports,
    cell: shape.cell ?? 'hp',
    access: shape.access ?? 'parallel',
  };
}
