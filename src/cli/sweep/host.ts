// Where the jobs of a sweep or a search run, and where their counts are kept.
import { availableParallelism } from 'node:os';
import { type Command, InvalidArgumentError } from 'commander';
import { levelSpecs } from '../../lab/levels/chain.ts';
import { specName } from '../../lab/spec.ts';
import type { PlannedDesign } from '../../sweep/grid.ts';
import { percentage } from '../../sweep/schema.ts';
import type { SweepHost } from '../../sweep/sweep.ts';
import { repeated, wholeNumber } from '../options/options.ts';
import { pinInput } from './inputs.ts';
import type { Plugins } from './plugins.ts';
import { messageOf, type Pool, startPool } from './pool.ts';
import { redisUrl, withBullMq } from './redis-option.ts';
import { FolderStore } from './store.ts';

export interface HostFlags {
  jobs?: number;
  redis?: string;
  store: string;
  plugin?: string[];
}

/** How many workers are expected behind Redis, unless `--jobs` says. */
const USUAL_WORKERS = 4;

export function addHostOptions(command: Command): Command {
  return command
    .option(
      '--jobs <n>',
      `threads to use (default: all cores); with --redis, workers to expect (default: ${USUAL_WORKERS})`,
      wholeNumber(1, 1024),
    )
    .option('--redis <url>', 'hand the work to "coresmith worker" processes through this Redis server')
    .option('--store <folder>', 'where counts are kept for later sweeps and searches', '.coresmith-store')
    .option('--plugin <file>', 'a JavaScript module that exports designs of your own', repeated);
}

export function slowdownOption(text: string): number {
  const { data } = percentage.safeParse(text);
  if (data === undefined) throw new InvalidArgumentError('Expected a percentage, such as 1%.');
  return data;
}

/** The counts of a plugin's design last only as long as its code. */
function storeKey({ spec, key }: PlannedDesign, plugins: Plugins): string {
  const isOwn = levelSpecs(spec, { ownDesigns: plugins.designs }).some((level) =>
    plugins.designs.some(({ name }) => name === specName(level)),
  );
  return isOwn ? key + plugins.hash : key;
}

/** `folder` is where the paths of inputs start from. */
export async function withHost<T>(
  flags: HostFlags,
  folder: string,
  plugins: Plugins,
  use: (host: SweepHost) => Promise<T>,
): Promise<T> {
  const url = flags.redis === undefined ? undefined : redisUrl(flags.redis);
  const coordinator =
    url && (await (await withBullMq(() => import('./coordinator.ts'))).Coordinator.connect(url, folder, plugins.hash));
  const width = flags.jobs ?? (coordinator ? USUAL_WORKERS : availableParallelism());
  let pool: Pool | undefined;
  const runHere: SweepHost['run'] = async (jobs, onOutcome) => {
    pool ??= startPool(width, Math.min(width, jobs.length));
    const threads = pool;
    await Promise.all(
      jobs.map(async (job) => {
        const task = { job, folder, isConfined: false, plugins: plugins.paths };
        onOutcome(job, await threads.run(task).catch((error) => ({ error: messageOf(error) })));
      }),
    );
  };
  try {
    return await use({
      width,
      store: new FolderStore(flags.store),
      storeKey: (design) => storeKey(design, plugins),
      pin: (input) => pinInput(input, folder),
      run: coordinator ? (jobs, onOutcome) => coordinator.run(jobs, onOutcome) : runHere,
    });
  } finally {
    coordinator?.close();
    await pool?.destroy();
  }
}
