// The entry point of the threads that run jobs.
import { InputError } from '../../errors.ts';
import { countInput, usesProfile } from '../../lab/count.ts';
import { parseMemoryMap } from '../../lab/regions/parse.ts';
import type { Counted, Job, Outcome } from '../../sweep/sweep.ts';
import { decodeText } from '../../text/decode.ts';
import { interleave } from '../../trace/interleave.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { readInput } from '../host/files.ts';
import { loadDesigns } from '../host/plugins.ts';
import { JobFiles, WrongFilesError } from './inputs.ts';

const MAX_WARNINGS = 20;

export interface Task {
  job: Job;
  /** Where the plan's paths start from. */
  folder: string;
  isConfined: boolean;
  plugins: string[];
}

async function count({ job, folder, isConfined, plugins }: Task): Promise<Counted> {
  const { file, map, profile, interleave: as, quantum, cores, skip, warmup, measure } = job.input.spec;
  const files = new JobFiles(job.input, folder, isConfined);
  await files.check();
  const warnings: string[] = [];
  const open = (path: string) =>
    files.open(path, (message) => warnings.length < MAX_WARNINGS && warnings.push(message));
  const designs = job.designs.map(({ spec }) => spec);
  const ownDesigns = await loadDesigns(plugins);
  const sources: ReferenceSource[] = [];
  for (const path of file) sources.push(await open(path));
  const counts = await countInput(as ? interleave(sources, { as, quantum }) : sources[0], {
    designs,
    ownDesigns,
    ...{ cores, skip, warmup, measure },
    map: map === undefined ? undefined : parseMemoryMap(map, decodeText(readInput(files.locate(map)))),
    profile: profile && designs.some((spec) => usesProfile(spec, ownDesigns)) ? () => open(profile) : undefined,
  });
  // Counts of a file that changed meanwhile must not be stored under its old hash.
  await files.check();
  return { keys: job.designs.map(({ key }) => key), counts, warnings };
}

/** A fault of the input is an outcome. Anything that might go better elsewhere is thrown. */
export default async function run(task: Task): Promise<Outcome> {
  try {
    return await count(task);
  } catch (error) {
    if (error instanceof InputError && !(error instanceof WrongFilesError)) return { error: error.message };
    throw error;
  }
}
