// Works out what a plan still lacks, has it counted, and puts the rows together. Where that happens is up to the caller.
import { InputError } from '../errors.ts';
import { VERSION_1_TECHNOLOGY } from '../lab/energy/technologies.ts';
import { priceStudy } from '../lab/price.ts';
import { type DesignCounts, type InputCounts, type InputSummary, MODEL_VERSION } from '../lab/result.ts';
import { answersTo } from './goal.ts';
import { groupBy } from './groups.ts';
import type { Plan, PlannedDesign, PlannedInput } from './plan.ts';
import type { Failure, SweepResult } from './results.ts';

/** An input, tied to the content that it had when the sweep started. */
export interface PinnedInput {
  spec: PlannedInput;
  /** Stands for all that decides its references, and not for what it is called. */
  key: string;
  /** The SHA-256 of each file that it reads, by its path in the plan. */
  hashes: [path: string, hash: string][];
}

/** One pass over one input. */
export interface Job {
  input: PinnedInput;
  designs: PlannedDesign[];
}

export interface Counted {
  /** Of the designs in `counts`, in order. */
  keys: string[];
  counts: InputCounts;
  warnings: string[];
}

export type Outcome = Counted | { error: string };

export interface Store {
  load(inputKey: string): Counted[];
  save(inputKey: string, counted: Counted): void;
}

export interface SweepHost {
  /** Throws an `InputError` if a file cannot be read. */
  pin(input: PlannedInput): Promise<PinnedInput>;
  store: Store;
  /** How many jobs can run at once. */
  width: number;
  /** Calls `onOutcome` once for each job. */
  run(jobs: Job[], onOutcome: (job: Job, outcome: Outcome) => void): Promise<void>;
  /** Counts are of rows. `reused` were in the store. */
  onProgress?(progress: { done: number; reused: number; total: number }): void;
}

/** What is known of one input, by the key of the design. */
class Tally {
  readonly rows = new Map<string, { counts: DesignCounts; from: Counted }>();
  readonly errors = new Map<string, string>();

  add(from: Counted): void {
    for (const [index, key] of from.keys.entries()) this.rows.set(key, { counts: from.counts.designs[index], from });
  }

  fail(designs: readonly PlannedDesign[], error: string): void {
    for (const { key } of designs) this.errors.set(key, error);
  }
}

/**
 * As few passes as keep everything busy. This depends on the plan alone, so a sweep that is started again asks for the
 * very jobs that it left behind.
 */
export function groupSize({ inputs, designs, group }: Plan, width: number): number {
  const passes = Math.max(Math.ceil(designs.length / group), Math.ceil(width / inputs.length));
  return Math.ceil(designs.length / passes);
}

export async function sweep(plan: Plan, host: SweepHost): Promise<SweepResult> {
  const size = groupSize(plan, host.width);
  const progress = { done: 0, reused: 0, total: plan.inputs.length * plan.designs.length };
  const tallies = new Map(plan.inputs.map(({ name }) => [name, new Tally()]));
  const jobs: Job[] = [];
  for (const spec of plan.inputs) {
    const tally = tallies.get(spec.name) as Tally;
    let input: PinnedInput;
    try {
      input = await host.pin(spec);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tally.fail(plan.designs, error.message);
      progress.done += plan.designs.length;
      continue;
    }
    for (const counted of host.store.load(input.key)) tally.add(counted);
    const missing = plan.designs.filter(({ key }) => !tally.rows.has(key));
    progress.reused += plan.designs.length - missing.length;
    for (let first = 0; first < missing.length; first += size)
      jobs.push({ input, designs: missing.slice(first, first + size) });
  }
  progress.done += progress.reused;
  host.onProgress?.(progress);
  await host.run(jobs, ({ input, designs }, outcome) => {
    const tally = tallies.get(input.spec.name) as Tally;
    if ('error' in outcome) tally.fail(designs, outcome.error);
    else {
      host.store.save(input.key, outcome);
      tally.add(outcome);
    }
    progress.done += designs.length;
    host.onProgress?.(progress);
  });
  return resultOf(plan, tallies);
}

function resultOf(plan: Plan, tallies: ReadonlyMap<string, Tally>): SweepResult {
  const inputs: InputCounts[] = [];
  const failures: Failure[] = [];
  const warnings = new Set<string>();
  for (const [input, { rows, errors }] of tallies) {
    let summary: InputSummary | undefined;
    const designs: DesignCounts[] = [];
    for (const { key, spec } of plan.designs) {
      const row = rows.get(key);
      if (!row) continue;
      designs.push({ ...row.counts, design: spec });
      for (const warning of row.from.warnings) warnings.add(warning);
      // Regions are worked out only in a pass that has a use for them.
      const found = row.from.counts.summary;
      if (!summary || found.regions.length > summary.regions.length) summary = found;
    }
    if (summary) inputs.push({ modelVersion: MODEL_VERSION, summary: { ...summary, input }, designs });
    for (const [error, failed] of groupBy(plan.designs, ({ key }) => errors.get(key)))
      if (error !== undefined) failures.push({ input, designs: failed.map(({ spec }) => spec), error });
  }
  // A cost may name an array that only failed designs have.
  const arrays = new Set(
    inputs.flatMap(({ designs }) => designs.flatMap(({ structures }) => structures.map(({ name }) => name))),
  );
  const costs = Object.entries(plan.costs ?? {}).filter(
    ([key]) => !key.includes('.') || arrays.has(key.replace(/\.[^.]*$/, '')),
  );
  const study = priceStudy(inputs, {
    technology: VERSION_1_TECHNOLOGY,
    nodeNm: plan.nodeNm,
    costs: Object.fromEntries(costs),
  });
  const { goal } = plan;
  return { ...study, goal, answers: answersTo(goal, study.results), failures, warnings: [...warnings] };
}
