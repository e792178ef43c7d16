import { Worker } from 'bullmq';
import * as z from 'zod';
import { counted } from '../../report/quantities.ts';
import { printable } from '../../report/table.ts';
import { inputSchema } from '../../sweep/schema.ts';
import type { Outcome } from '../../sweep/sweep.ts';
import { EXIT } from '../terminal/exit.ts';
import { printMessage, printWarning } from '../terminal/messages.ts';
import type { Plugins } from './plugins.ts';
import { messageOf, startPool } from './pool.ts';
import { connect, placeOf, type QueuedJob, queueName } from './queue.ts';

/** A worker that has been silent this long is taken for dead, and its job goes to another. */
const LOCK_MS = 10_000;
const STALL_CHECK_MS = 2000;
/** A job that outlives this many workers is probably what kills them. */
const MOST_STALLS = 3;

const jobSchema: z.ZodType<QueuedJob> = z.object({
  folder: z.string(),
  job: z.object({
    input: z.object({
      spec: inputSchema.extend({ name: z.string() }),
      key: z.string(),
      hashes: z.array(z.tuple([z.string(), z.string()])),
    }),
    designs: z.array(z.object({ spec: z.string(), key: z.string() })).max(256),
  }),
});

export interface WorkerOptions {
  threads: number;
  /** Stands for the plan's folder on this machine. */
  shared?: string;
  plugins: Plugins;
}

/** Takes jobs until it gets a signal. They run in threads, which leaves this one free to keep their locks alive. */
export async function work(url: URL, { threads, shared, plugins }: WorkerOptions): Promise<void> {
  const redis = await connect(url);
  const pool = startPool(threads);
  const say = (message: string) => printMessage(printable(message));

  async function run({ data }: { data: unknown }): Promise<Outcome> {
    const parsed = jobSchema.safeParse(data);
    if (!parsed.success) return { error: 'the worker cannot read this job' };
    const { job, folder } = parsed.data;
    const title = `${counted(job.designs.length, 'design')} on ${job.input.spec.name}`;
    say(`started ${title}`);
    const outcome = await pool.run({
      job,
      folder: shared ?? folder,
      isConfined: shared !== undefined,
      plugins: plugins.paths,
    });
    say('error' in outcome ? `failed ${title}: ${outcome.error}` : `finished ${title}`);
    return outcome;
  }

  const worker = new Worker(queueName(plugins.hash), run, {
    connection: redis,
    concurrency: threads,
    lockDuration: LOCK_MS,
    lockRenewTime: LOCK_MS / 4,
    stalledInterval: STALL_CHECK_MS,
    maxStalledCount: MOST_STALLS,
    runRetryDelay: 1000,
  });
  worker.on('failed', (_, error) => say(`gave a job back: ${error.message}`));
  let lastWarning = '';
  worker.on('error', (error) => {
    // The loss of the connection is reported once, by the connection.
    if (redis.status !== 'ready' || 'syscall' in error || error.message === lastWarning) return;
    lastWarning = error.message;
    printWarning(printable(messageOf(error)));
  });
  await worker.waitUntilReady();
  say(`waiting for jobs from ${placeOf(url)}`);

  await new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(EXIT.interrupted));
  // Closing would wait for Redis, and without it no result can be handed in.
  if (redis.status !== 'ready') process.exit();
  say('stopping after the jobs in hand; interrupt again to stop at once');
  await worker.close();
  await pool.destroy();
  redis.disconnect();
}
