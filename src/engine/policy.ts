/**
 * `jit` interprets code until it is hot, and skips polling loops. `interpreter` is its first tier alone. The others suit
 * only tests: `jit-eager` translates all that it can at once, `jit-tiny` does all that `jit` does within a few hundred
 * instructions, and `reference` runs everything in JavaScript.
 */
export type Engine = 'jit' | 'interpreter' | 'jit-eager' | 'jit-tiny' | 'reference';

/** When code is translated, and how much is kept. It changes the speed of a run, and never its result. */
export interface Policy {
  /** The instructions that the reference interpreter runs first. So short a program would not repay WebAssembly's start. */
  readonly referenceFirst: number;
  /** How often a shape is interpreted before it gets a handler of its own. */
  readonly compileAfter: number;
  /** The instructions of the first tier before it first thinks of an inner loop. */
  readonly firstReview: number;
  /** Arrivals at an address before it is hot, up to 65,535. With 0, nothing is translated or skipped. */
  readonly threshold: number;
  /** How many times over an address must be hot to get a region, while the first tier has little to do. */
  readonly caution: number;
  /** A region takes in the instructions that the first tier has run at least this often. */
  readonly leastRuns: number;
  /** And this many that it has not. They may be data, and translating them costs more than interpreting them. */
  readonly coldSteps: number;
  /** How often, in all, new regions may be hot again while they wait for others to share their module. */
  readonly patience: number;
  /** The most steps in all regions together. The oldest regions make room. */
  readonly capacity: number;
}

const JIT: Policy = {
  referenceFirst: 100,
  compileAfter: 2000,
  firstReview: 200_000,
  threshold: 250,
  caution: 8,
  leastRuns: 16,
  coldSteps: 0,
  patience: 12,
  capacity: 300_000,
};

export const POLICIES: Record<Exclude<Engine, 'reference'>, Policy> = {
  jit: JIT,
  interpreter: { ...JIT, threshold: 0 },
  'jit-eager': {
    ...JIT,
    referenceFirst: 0,
    compileAfter: 0,
    threshold: 1,
    caution: 1,
    leastRuns: 1,
    coldSteps: 40,
    patience: 0,
  },
  'jit-tiny': {
    ...JIT,
    referenceFirst: 0,
    compileAfter: 8,
    firstReview: 100,
    threshold: 3,
    caution: 1,
    leastRuns: 1,
    patience: 1,
    capacity: 60,
  },
};
