import { pathToFileURL } from 'node:url';
import { Piscina } from 'piscina';
import type { Outcome } from '../../sweep/sweep.ts';
import { packageFile } from '../host/package.ts';
import type { Task } from './thread.ts';

export type Pool = Piscina<Task, Outcome>;

/** Threads beyond `atOnce` start when there is work for them. */
export function startPool(threads: number, atOnce = threads): Pool {
  const filename = pathToFileURL(packageFile('dist/sweep-thread.js')).href;
  return new Piscina({ filename, minThreads: atOnce, maxThreads: threads, idleTimeout: Infinity });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : `${error}`;
}
