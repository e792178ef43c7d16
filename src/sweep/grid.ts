// A design with keys that vary, as plans and searches both have.
import { InputError } from '../errors.ts';
import { checkDesign, entriesOf } from '../lab/count.ts';
import type { Design } from '../lab/design.ts';
import { designKey } from '../lab/levels/chain.ts';
import type { DesignCounts, ParameterValue } from '../lab/result.ts';
import { withValue } from '../lab/spec.ts';

export interface PlannedDesign {
  spec: string;
  /** The same for every way to spell it. */
  key: string;
  /** In all its arrays, which is what its memory follows. */
  entries?: number;
}

export interface Built {
  design: PlannedDesign;
  /** Its counts before it has seen anything. */
  empty: DesignCounts;
}

export interface Axis {
  /** Its place in a chain, from 0. */
  level: number;
  key: string;
  /** Null leaves the key out, for a default that follows another key. */
  values: (ParameterValue | null)[];
}

export interface Grid {
  /** The fixed part of each level of a chain. */
  levels: string[];
  axes: Axis[];
}

export function sizeOf({ axes }: Grid): number {
  return axes.reduce((product, { values }) => product * values.length, 1);
}

/** `place` has an index into the values of each axis. */
export function specAt({ levels, axes }: Grid, place: readonly number[]): string {
  const specs = [...levels];
  for (const [at, { level, key, values }] of axes.entries()) {
    const value = values[place[at]];
    if (value !== null) specs[level] = withValue(specs[level], key, value);
  }
  return specs.join('+');
}

/** Every combination, the last key fastest. */
export function specsOf(grid: Grid): string[] {
  const places = grid.axes.reduce<number[][]>(
    (all, { values }) => all.flatMap((place) => values.map((_, index) => [...place, index])),
    [[]],
  );
  return places.map((place) => specAt(grid, place));
}

/** Gives the error for values that make no design, such as more ways than entries. */
export function tryDesign(spec: string, ownDesigns?: readonly Design[]): Built | InputError {
  try {
    const empty = checkDesign(spec, ownDesigns);
    return { design: { spec, key: designKey(spec, { ownDesigns }), entries: entriesOf(empty) }, empty };
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
