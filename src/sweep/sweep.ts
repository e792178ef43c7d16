// Works out what a plan still lacks, has it counted, and puts the rows together. Where that happens is up to the caller.
import { InputError } from '../errors.ts';
import { MOST_ENTRIES_IN_ALL } from '../lab/count.ts';
import { type PriceOptions, priceStudy } from '../lab/price.ts';
import { type DesignCounts, type InputCounts, type InputSummary, MODEL_VERSION, type Study } from '../lab/result.ts';
import { answersTo, rowsOf } from './goal.ts';
import type { PlannedDesign } from './grid.ts';
import { groupBy } from './groups.ts';
import type { Plan, PlannedInput } from './plan.ts';
import type { Failure, SweepResult } from './results.ts';
import type { Goal } from './schema.ts';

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
  /** What a design's counts are stored under, where its key is not enough. */
  storeKey?(design: PlannedDesign): string;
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

  constructor(
    readonly name: string,
    /** Or why its files cannot be read. */
    readonly input: PinnedInput | string,
  ) {}

  add(from: Counted): void {
    for (const [index, key] of from.keys.entries()) this.rows.set(key, { counts: from.counts.designs[index], from });
  }

  fail(designs: readonly PlannedDesign[], error: string): void {
    for (const { key } of designs) this.errors.set(key, error);
  }
}

/** Large designs go in smaller groups, since several passes share a machine's memory. */
function passesOf(designs: readonly PlannedDesign[], size: number): PlannedDesign[][] {
  const passes: PlannedDesign[][] = [];
  let entries = Infinity;
  for (const design of designs) {
    entries += design.entries ?? 0;
    if (entries > MOST_ENTRIES_IN_ALL / 4 || passes[passes.length - 1].length === size) {
      passes.push([]);
      entries = design.entries ?? 0;
    }
    passes[passes.length - 1].push(design);
  }
  return passes;
}

/** The counts of some inputs, which grow as more designs are asked for. */
export class Counter {
  private readonly progress = { done: 0, reused: 0, total: 0 };

  private constructor(
    private readonly tallies: Tally[],
    private readonly host: SweepHost,
  ) {}

  static async open(inputs: readonly PlannedInput[], host: SweepHost): Promise<Counter> {
    const tallies: Tally[] = [];
    for (const spec of inputs) {
      const input = await host.pin(spec).catch((error) => {
        if (error instanceof InputError) return error.message;
        throw error;
      });
      const tally = new Tally(spec.name, input);
      if (typeof input !== 'string') for (const counted of host.store.load(input.key)) tally.add(counted);
      tallies.push(tally);
    }
    return new Counter(tallies, host);
  }

  /** Counts what the store lacks, with at most `group` designs in a pass. */
  async count(wanted: readonly PlannedDesign[], group: number): Promise<void> {
    const { tallies, host, progress } = this;
    const designs = this.asStored(wanted);
    // As few passes as keep everything busy. This does not depend on the store, so a sweep that is started again asks
    // for the very jobs that it left behind.
    const passes = Math.max(Math.ceil(designs.length / group), Math.ceil(host.width / tallies.length));
    const size = Math.ceil(designs.length / passes);
    const jobs: Job[] = [];
    for (const tally of tallies) {
      const { input } = tally;
      const missing = designs.filter(({ key }) => !tally.rows.has(key));
      progress.total += designs.length;
      progress.reused += designs.length - missing.length;
      progress.done += designs.length - (typeof input === 'string' ? 0 : missing.length);
      if (typeof input === 'string') tally.fail(designs, input);
      else for (const designs of passesOf(missing, size)) jobs.push({ input, designs });
    }
    host.onProgress?.(progress);
    if (jobs.length === 0) return;
    await host.run(jobs, ({ input, designs }, outcome) => {
      const tally = tallies.find(({ name }) => name === input.spec.name) as Tally;
      if ('error' in outcome) tally.fail(designs, outcome.error);
      else {
        host.store.save(input.key, outcome);
        tally.add(outcome);
      }
      progress.done += designs.length;
      host.onProgress?.(progress);
    });
  }

  /** The rows that were counted for these designs. */
  study(designs: readonly PlannedDesign[], { technology, nodeNm, costs = {} }: PriceOptions): Study {
    const stored = this.asStored(designs);
    const inputs = this.tallies.flatMap(({ name: input, rows }): InputCounts[] => {
      let summary: InputSummary | undefined;
      const counts = stored.flatMap(({ key, spec }) => {
        const row = rows.get(key);
        if (!row) return [];
        // Regions are worked out only in a pass that has a use for them.
        const found = row.from.counts.summary;
        if (!summary || found.regions.length > summary.regions.length) summary = found;
        return { ...row.counts, design: spec };
      });
      return summary ? [{ modelVersion: MODEL_VERSION, summary: { ...summary, input }, designs: counts }] : [];
    });
    // A cost may name an array that only other designs have.
    const arrays = new Set(
      inputs.flatMap(({ designs }) => designs.flatMap(({ structures }) => structures.map(({ name }) => name))),
    );
    const applicable = Object.entries(costs).filter(
      ([key]) => !key.includes('.') || arrays.has(key.replace(/\.[^.]*$/, '')),
    );
    return priceStudy(inputs, { technology, nodeNm, costs: Object.fromEntries(applicable) });
  }

  failures(designs: readonly PlannedDesign[]): Failure[] {
    return this.tallies.flatMap(({ name: input, errors }) =>
      [...groupBy(this.asStored(designs), ({ key }) => errors.get(key))].flatMap(([error, failed]) =>
        error === undefined ? [] : { input, designs: failed.map(({ spec }) => spec), error },
      ),
    );
  }

  result(designs: readonly PlannedDesign[], prices: PriceOptions, goal: Goal): SweepResult {
    const study = this.study(designs, prices);
    const warnings = this.tallies.flatMap(({ rows }) =>
      this.asStored(designs).flatMap(({ key }) => rows.get(key)?.from.warnings ?? []),
    );
    const answers = answersTo(goal, rowsOf(study));
    return { ...study, goal, answers, failures: this.failures(designs), warnings: [...new Set(warnings)] };
  }

  private asStored(designs: readonly PlannedDesign[]): PlannedDesign[] {
    return designs.map((design) => ({ ...design, key: this.host.storeKey?.(design) ?? design.key }));
  }
}

export async function sweep(plan: Plan, host: SweepHost): Promise<SweepResult> {
  const counter = await Counter.open(plan.inputs, host);
  await counter.count(plan.designs, plan.group);
  return counter.result(plan.designs, plan, plan.goal);
}
