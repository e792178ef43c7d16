import { InputError } from '../../errors.ts';

/** Checks the URL without repeating it, since it may hold a password. */
export function redisUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol) && /^\/?\d*$/.test(url.pathname)) return url;
  throw new InputError('--redis needs a URL such as redis://127.0.0.1:6379 or rediss://:password@host:6380/2');
}

/** Loads a module that needs BullMQ, which is not installed with Coresmith. */
export async function withBullMq<T>(load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new InputError(
      '--redis needs two more packages; run "npm install bullmq@6 ioredis@6" where Coresmith is installed',
    );
  }
}
