// What the coordinator and its workers share.
import { Redis } from 'ioredis';
import { InputError } from '../../errors.ts';
import { MODEL_VERSION } from '../../lab/result.ts';
import type { Job } from '../../sweep/sweep.ts';
import { packageVersion } from '../host/package.ts';
import { printMessage } from '../terminal/messages.ts';
import { messageOf } from './pool.ts';

const JOB_VERSION = 2;
const CONNECT_SECONDS = 4;
const RECONNECT_MS = 500;

export interface QueuedJob {
  job: Job;
  /** The plan's folder, as the coordinator sees it. */
  folder: string;
}

/** A worker of another release, or with other plugins, would count otherwise. So it listens on another queue. */
export function queueName(pluginsHash: string): string {
  return `coresmith-${packageVersion()}-${JOB_VERSION}-${MODEL_VERSION}-${pluginsHash.slice(0, 16)}`;
}

export function placeOf({ hostname, port }: URL): string {
  return `${hostname}:${port || 6379}`;
}

/** Rejects with `late` unless `work` ends in time. */
export async function within<T>(seconds: number, work: Promise<T>, late: string): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new InputError(late)), seconds * 1000);
  });
  return Promise.race([work, deadline]).finally(() => clearTimeout(timer));
}

/** The first attempt must succeed. After that the connection is made again whenever it breaks, and commands wait. */
export async function connect(url: URL): Promise<Redis> {
  const redis = new Redis(url.href, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MS,
    disconnectTimeout: 0,
  });
  const failure = new Promise<never>((_, reject) => redis.on('error', reject));
  try {
    await within(CONNECT_SECONDS, Promise.race([redis.ping(), failure]), `no answer in ${CONNECT_SECONDS} seconds`);
  } catch (error) {
    redis.disconnect();
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === 'ECONNREFUSED' ? 'nothing listens there; start redis-server' : messageOf(error) || code;
    throw new InputError(`cannot reach Redis at ${placeOf(url)}: ${cause}`);
  }
  let isLost = false;
  redis.on('reconnecting', () => {
    if (!isLost) printMessage(`lost Redis at ${placeOf(url)}; waiting for it`);
    isLost = true;
  });
  redis.on('ready', () => {
    if (isLost) printMessage('Redis is back');
    isLost = false;
  });
  return redis;
}
