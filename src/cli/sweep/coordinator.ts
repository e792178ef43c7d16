// Runs jobs through BullMQ. Nothing here relies on an event arriving, or on Redis keeping anything: the queue is
// compared with what is still owed, again and again, and a job's id is the hash of its content.
import { setTimeout as sleep } from 'node:timers/promises';
import { type JobType, Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError } from '../../errors.ts';
import type { Job, Outcome } from '../../sweep/sweep.ts';
import { printMessage } from '../terminal/messages.ts';
import { hashOf } from './hashes.ts';
import { messageOf } from './pool.ts';
import { connect, placeOf, type QueuedJob, queueName, within } from './queue.ts';

const POLL_MS = 50;
const TOP_UP_MS = 1000;
const PATIENCE_SECONDS = 60;
const LONELY_MS = 3000;
/** No more jobs than this are in Redis for one sweep. */
const WINDOW = 1000;
const EVERY_STATE: JobType[] = ['waiting', 'active', 'delayed', 'completed', 'failed'];
/** What a coordinator never came back for is dropped after a day. */
const KEPT = { age: 24 * 60 * 60 };
const JOB_OPTIONS = { attempts: 3, backoff: 500, removeOnComplete: KEPT, removeOnFail: KEPT, stackTraceLimit: 0 };

export class Coordinator {
  private readonly owed = new Map<string, Job>();
  private hasAskedForWorkers = false;

  private constructor(
    private readonly url: URL,
    private readonly redis: Redis,
    private readonly queue: Queue<QueuedJob, Outcome>,
    private readonly folder: string,
  ) {}

  static async connect(url: URL, folder: string, pluginsHash: string): Promise<Coordinator> {
    const redis = await connect(url);
    const queue = new Queue<QueuedJob, Outcome>(queueName(pluginsHash), {
      connection: redis,
      defaultJobOptions: JOB_OPTIONS,
    });
    // The connection reports its own loss, and a command that fails rejects.
    queue.on('error', () => {});
    return new Coordinator(url, redis, queue, folder);
  }

  close(): void {
    this.redis.disconnect();
  }

  async run(jobs: Job[], onOutcome: (job: Job, outcome: Outcome) => void): Promise<void> {
    const { owed, queue, folder } = this;
    for (const job of jobs) owed.set(hashOf({ job, folder }), job);
    // What failed for an earlier coordinator gets another chance.
    await this.patiently(async () => {
      for (const id of await queue.getRanges(['failed'])) if (owed.has(id)) await queue.remove(id);
    });
    const started = Date.now();
    for (let toppedUp = 0; owed.size > 0; await sleep(POLL_MS)) {
      await this.patiently(async () => {
        await this.collect(onOutcome);
        if (Date.now() - toppedUp < TOP_UP_MS) return;
        await this.topUp();
        toppedUp = Date.now();
        if (toppedUp - started > LONELY_MS) await this.askForWorkers();
      });
    }
  }

  /** Waits out a restart, during which Redis refuses commands while it loads its data. */
  private async patiently(step: () => Promise<void>): Promise<void> {
    const place = `Redis at ${placeOf(this.url)}`;
    const advice = 'finished rows are stored, so run the sweep again to go on';
    for (;;) {
      try {
        return await within(
          PATIENCE_SECONDS,
          step(),
          `${place} has not answered for ${PATIENCE_SECONDS} seconds; ${advice}`,
        );
      } catch (error) {
        if (error instanceof InputError) throw error;
        if (!messageOf(error).startsWith('LOADING'))
          throw new InputError(`${place} failed: ${messageOf(error)}; ${advice}`);
        await sleep(TOP_UP_MS);
      }
    }
  }

  private async collect(onOutcome: (job: Job, outcome: Outcome) => void): Promise<void> {
    const { owed, queue } = this;
    for (const id of await queue.getRanges(['completed', 'failed'])) {
      const job = owed.get(id);
      const queued = job && (await queue.getJob(id));
      if (!job || !queued?.finishedOn) continue;
      onOutcome(job, queued.returnvalue ?? { error: queued.failedReason });
      owed.delete(id);
      await queue.remove(id);
    }
  }

  /** Adds the jobs that the queue lacks. Adding one that it has does nothing. */
  private async topUp(): Promise<void> {
    const present = new Set(await this.queue.getRanges(EVERY_STATE));
    const missing = [...this.owed].slice(0, WINDOW).filter(([id]) => !present.has(id));
    const { folder } = this;
    if (missing.length > 0)
      await this.queue.addBulk(
        missing.map(([jobId, job]) => ({ name: 'count', data: { job, folder }, opts: { jobId } })),
      );
  }

  private async askForWorkers(): Promise<void> {
    if (this.hasAskedForWorkers || this.owed.size === 0) return;
    const { active, waiting } = await this.queue.getJobCounts('active', 'waiting');
    if (active > 0 || waiting === 0 || (await this.queue.getWorkersCount()) > 0) return;
    this.hasAskedForWorkers = true;
    printMessage(
      'waiting for a worker; start "coresmith worker --redis URL", of the same release and with the same plugins',
    );
  }
}
