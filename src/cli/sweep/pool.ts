import { pathToFileURL } from 'node:url';
import { Piscina } from 'piscina';
import type { Job, Outcome } from '../../sweep/sweep.ts';
import { packageFile } from '../host/package.ts';
import type { Task } from './thread.ts';

export type Pool = Piscina<Task, Outcome>;

export function startPool(threads: number): Pool {
  const filename = pathToFileURL(packageFile('dist/sweep-thread.js')).href;
  return new Piscina({ filename, minThreads: threads, maxThreads: threads });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : `${error}`;
}

/** Runs jobs on this machine. */
export async function runHere(
  jobs: Job[],
  onOutcome: (job: Job, outcome: Outcome) => void,
  { threads, ...place }: Omit<Task, 'job'> & { threads: number },
): Promise<void> {
  if (jobs.length === 0) return;
  const pool = startPool(Math.min(threads, jobs.length));
  try {
    const run = (job: Job) => pool.run({ job, ...place }).catch((error) => ({ error: messageOf(error) }));
    await Promise.all(jobs.map(async (job) => onOutcome(job, await run(job))));
  } finally {
    await pool.destroy();
  }
}
