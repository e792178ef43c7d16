// Runs jobs through BullMQ. Nothing here relies on an event arriving, or on Redis keeping anything: the queue is
// compared with the pending jobs again and again, and a job's id is the hash of its content.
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
/** BullMQ copies every result into a stream of events, which nothing here reads, and would keep 10,000 of them. */
const STREAMS = { events: { maxLen: 1 } };
/** Redis refuses commands while it loads its data after a restart, and while a long script runs. */
const PASSING_ERROR = /^(LOADING|BUSY) /;

export class Coordinator {
  private readonly pending = new Map<string, Job>();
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
      streams: STREAMS,
    });
    // The connection reports its own loss, and a command that fails rejects.
    queue.on('error', () => {});
    return new Coordinator(url, redis, queue, folder);
  }

  close(): void {
    this.redis.disconnect();
  }

  async run(jobs: Job[], onOutcome: (job: Job, outcome: Outcome) => void): Promise<void> {
    const { pending, queue, folder } = this;
    for (const job of jobs) pending.set(hashOf({ job, folder }), job);
    // BullMQ applies a job's age only when another one finishes, and never to one that is still waiting.
    for (const state of ['waiting', 'completed', 'failed'] as const)
      await this.patiently(() => queue.clean(KEPT.age * 1000, 0, state));
    // What failed for an earlier coordinator gets another chance.
    for (const id of await this.idsIn(['failed'])) if (pending.has(id)) await this.remove(id);
    const started = Date.now();
    for (let toppedUp = 0; pending.size > 0; await sleep(POLL_MS)) {
      await this.collect(onOutcome);
      if (Date.now() - toppedUp < TOP_UP_MS) continue;
      await this.topUp();
      toppedUp = Date.now();
      if (toppedUp - started > LONELY_MS) await this.askForWorkers();
    }
  }

  /** Every call to Redis goes through here, so none can wait for ever. */
  private async patiently<T>(call: () => Promise<T>): Promise<T> {
    const place = `Redis at ${placeOf(this.url)}`;
    const advice = 'finished rows are stored, so run the sweep again to go on';
    const late = `${place} has not answered for ${PATIENCE_SECONDS} seconds; ${advice}`;
    for (const started = Date.now(); Date.now() - started < PATIENCE_SECONDS * 1000; await sleep(TOP_UP_MS)) {
      try {
        return await within(PATIENCE_SECONDS, call(), late);
      } catch (error) {
        if (error instanceof InputError) throw error;
        if (!PASSING_ERROR.test(messageOf(error)))
          throw new InputError(`${place} failed: ${messageOf(error)}; ${advice}`);
      }
    }
    throw new InputError(late);
  }

  /** Without a range, BullMQ gives only two ids of each state. All states are read in one atomic step. */
  private idsIn(states: JobType[]): Promise<string[]> {
    return this.patiently(() => this.queue.getRanges(states, 0, -1));
  }

  /** Does nothing to a job that a worker holds. */
  private async remove(id: string): Promise<void> {
    await this.patiently(() => this.queue.remove(id));
  }

  private async collect(onOutcome: (job: Job, outcome: Outcome) => void): Promise<void> {
    for (const id of await this.idsIn(['completed', 'failed'])) {
      const job = this.pending.get(id);
      if (!job) continue;
      const queued = await this.patiently(() => this.queue.getJob(id));
      // Another sweep that wants the same job may have taken the result, and a third may have queued it again.
      if (queued && !queued.finishedOn) continue;
      // One whose data Redis evicted has no true result, and is queued again.
      if (queued?.data.job) {
        onOutcome(job, queued.returnvalue ?? { error: queued.failedReason || 'the worker gave no result' });
        this.pending.delete(id);
      }
      await this.remove(id);
    }
  }

  /** Adds the jobs that the queue lacks. */
  private async topUp(): Promise<void> {
    const { folder, queue, redis } = this;
    const present = new Set(await this.idsIn(EVERY_STATE));
    const missing = [...this.pending].slice(0, WINDOW).filter(([id]) => !present.has(id));
    if (missing.length === 0) return;
    // A Redis that evicts keys can keep a job's data and lose its place, and adding that job again would do nothing.
    if ((await this.patiently(() => redis.exists(missing.map(([id]) => queue.toKey(id))))) > 0)
      for (const [id] of missing) await this.remove(id);
    const entries = missing.map(([jobId, job]) => ({ name: 'count', data: { job, folder }, opts: { jobId } }));
    await this.patiently(() => queue.addBulk(entries));
  }

  /** The job of a dead worker stays active until another worker finds it, so active jobs prove nothing. */
  private async askForWorkers(): Promise<void> {
    if (this.hasAskedForWorkers || this.pending.size === 0) return;
    // This needs CLIENT LIST, which a hosted Redis may forbid.
    if ((await this.patiently(() => this.queue.getWorkersCount().catch(() => 1))) > 0) return;
    this.hasAskedForWorkers = true;
    printMessage(
      'waiting for a worker; start "coresmith worker --redis URL", of the same release and with the same plugins',
    );
  }
}
