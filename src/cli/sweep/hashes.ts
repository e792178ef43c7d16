import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.ts';
import { fileError } from '../host/files.ts';
import { threadFilesIn } from '../inputs/trace-files.ts';

export function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

const known = new Map<string, { stamp: string; hash: string }>();

/** The SHA-256 of a file or a folder of threads, worked out again only if touched. `name` is for messages. */
export async function hashOfFile(path: string, name: string): Promise<string> {
  try {
    const stats = statSync(path, { bigint: true });
    if (stats.isDirectory()) {
      const hashes: string[] = [];
      for (const file of threadFilesIn(path, name)) hashes.push(await hashOfFile(join(path, file), join(name, file)));
      return hashOf(hashes);
    }
    if (!stats.isFile()) throw new InputError(`${name} is not a plain file, and a sweep must read it more than once`);
    const stamp = [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join();
    let entry = known.get(path);
    if (entry?.stamp !== stamp) {
      const hash = createHash('sha256');
      for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(chunk);
      entry = { stamp, hash: hash.digest('hex') };
      known.set(path, entry);
    }
    return entry.hash;
  } catch (error) {
    throw fileError(error, 'read', name);
  }
}
