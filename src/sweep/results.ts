import type { Family, Study } from '../lab/result.ts';
import type { Goal } from './schema.ts';

/** Designs that could not be run on an input. */
export interface Failure {
  input: string;
  designs: string[];
  error: string;
}

/** A design's figures over some inputs: the sums of energy, delay, misses and violations, and the worst of the others. */
export interface Standing {
  design: string;
  energyPj: number;
  /** The running time, stalls included. */
  delayNs: number;
  misses: number;
  violations: number;
  slowdown: number;
  areaMm2: number;
  accessNs: number;
}

/** The design of a family that meets the goal best, on one input or, with `input` null, on all that ran. */
export interface Answer {
  input: string | null;
  family: Family;
  /** Null if none is within the goal's limits. */
  best: Standing | null;
}

/** What results.json holds. Its `version` is the study's. */
export interface SweepResult extends Study {
  goal: Goal;
  answers: Answer[];
  failures: Failure[];
  warnings: string[];
}

/** How a search's winner fares on one input alone, or on all of them under another technology. */
export interface Check {
  input: string | null;
  technology: string;
  /** It keeps the limits there, and is within 1% of the best design that was tried. */
  holds: boolean;
  /** The share by which it is worse than that design; null if it breaks a limit. */
  excess: number | null;
  winner: Standing;
  best: Standing | null;
}

/** A sweep of the designs that a search tried, and what it concluded. Standings are over all inputs. */
export interface SearchResult extends SweepResult {
  /** Of values in the grids, impossible and repeated ones included. */
  combinations: number;
  tried: number;
  /** The budget ran out while there were still neighbours to try. */
  wasCutShort: boolean;
  /** Null if no design that was tried keeps the limits. */
  winner: Standing | null;
  /** For each kind of design, best first. One that does not meet the goal is the nearest that was found. */
  bestOfEach: (Standing & { meetsGoal: boolean })[];
  /** Energy against slowdown, fastest first, within the limits on area and access time. */
  front: Standing[];
  checks: Check[];
}
