import type { Family, Study } from '../lab/result.ts';
import type { Goal } from './schema.ts';

/** Designs that could not be run on an input. */
export interface Failure {
  input: string;
  designs: string[];
  error: string;
}

/** A design's figures over some inputs: the sums of energy, misses and violations, and the worst of the others. */
export interface Standing {
  design: string;
  energyPj: number;
  misses: number;
  violations: number;
  slowdown: number;
  areaMm2: number;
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
