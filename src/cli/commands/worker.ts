import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../errors.ts';
import { repeated, wholeNumber } from '../options/options.ts';
import { openPlugins } from '../sweep/plugins.ts';
import { redisUrl, withBullMq } from '../sweep/redis-option.ts';

interface Flags {
  redis: string;
  jobs: number;
  shared?: string;
  plugin?: string[];
}

const EXAMPLES = `
Examples:
  coresmith worker --redis redis://127.0.0.1:6379
  coresmith worker --redis redis://:password@10.0.0.5 --jobs 16 --shared /mnt/study`;

export function define(command: Command): void {
  command
    .requiredOption('--redis <url>', 'the Redis server that "coresmith sweep --redis" uses')
    .option('--jobs <n>', 'how many jobs to run at once, each on a core', wholeNumber(1, 256), 1)
    .option('--shared <folder>', "the plan's folder on this machine, if its path differs; nothing outside it is read")
    .option('--plugin <file>', 'the same modules of designs as the sweep has', repeated)
    .addHelpText('after', EXAMPLES)
    .action(async ({ redis, jobs, shared, plugin }: Flags) => {
      const url = redisUrl(redis);
      if (shared !== undefined && !statSync(shared, { throwIfNoEntry: false })?.isDirectory())
        throw new InputError(`--shared: ${shared} is not a folder`);
      const { work } = await withBullMq(() => import('../sweep/worker.ts'));
      await work(url, { threads: jobs, shared: shared && resolve(shared), plugins: await openPlugins(plugin) });
    });
}
