import type { FullShape } from './shape.ts';

/** The measures of a shape whose fitted range is recorded, under the words that a message uses for them. */
export const MEASURES = {
  entries: (shape) => shape.entries,
  sets: (shape) => shape.entries / shape.ways,
  ways: (shape) => (shape.kind === 'cam' ? 0 : shape.ways),
  'tag bits': (shape) => shape.tagBits,
  'data bits an entry': (shape) => shape.dataBits,
  'data bytes in all': (shape) => (shape.entries * shape.dataBits) / 8,
  ports: (shape) => shape.ports,
} satisfies Record<string, (shape: FullShape) => number>;

export type Ranges = Record<string, readonly [least: number, most: number]>;

/** Says in words each way in which a shape lies outside the ranges fitted for its kind. */
export function outsideRanges(shape: FullShape, ranges: Ranges): string[] {
  return Object.entries(MEASURES).flatMap(([name, measure]) => {
    const value = measure(shape);
    const [least, most] = ranges[name];
    if (value >= least && value <= most) return [];
    return [`${name}: ${value}, where the fit ${value < least ? `starts at ${least}` : `ends at ${most}`}`];
  });
}
