import { countInput } from '../../src/lab/count.ts';
import type { Counted, SweepHost } from '../../src/sweep/sweep.ts';
import type { ReferenceSource } from '../../src/trace/references.ts';

/** Runs the jobs of a sweep or a search in this thread, with a store in memory. `rows` counts what it has run. */
export function memoryHost(open: (file: string) => Promise<ReferenceSource>): SweepHost & { rows: number } {
  const stored = new Map<string, Counted[]>();
  const host: SweepHost & { rows: number } = {
    rows: 0,
    width: 1,
    pin: async (spec) => ({ spec, key: spec.name, hashes: [] }),
    store: {
      load: (key) => stored.get(key) ?? [],
      save: (key, counted) => void stored.set(key, [...(stored.get(key) ?? []), counted]),
    },
    async run(jobs, onOutcome) {
      for (const job of jobs) {
        const { file, measure } = job.input.spec;
        const counts = await countInput(await open(file[0]), { designs: job.designs.map(({ spec }) => spec), measure });
        host.rows += job.designs.length;
        onOutcome(job, { keys: job.designs.map(({ key }) => key), counts, warnings: [] });
      }
    },
  };
  return host;
}
