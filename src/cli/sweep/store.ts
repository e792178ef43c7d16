import { mkdirSync, readdirSync, readFileSync, rmdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.ts';
import type { Counted, Store } from '../../sweep/sweep.ts';
import { fileError, OutputFile, writeOutput } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';
import { hashOf } from './hashes.ts';

const STORE_VERSION = 1;

/** Gives the topmost folder that it had to make. */
export function makeFolder(path: string): string | undefined {
  try {
    return mkdirSync(resolve(path), { recursive: true });
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

/** Removes `path` and the folders above it as far as `top`, while they are empty. */
function removeEmpty(path: string, top: string | undefined): void {
  try {
    for (let folder = resolve(path); top !== undefined && folder.startsWith(top); folder = dirname(folder))
      rmdirSync(folder);
  } catch {
    // Another sweep has put something there.
  }
}

/** Finds a folder that cannot be written before a long run, and leaves none behind in case the run is stopped. */
export function checkFolder(path: string, file: string): void {
  const made = makeFolder(path);
  try {
    new OutputFile(join(path, file)).discard();
  } finally {
    removeEmpty(path, made);
  }
}

/** A folder for each input, with a file for each pass. Files appear whole, so several sweeps may share a store. */
export class FolderStore implements Store {
  private hasWarned = false;

  constructor(private readonly folder: string) {}

  load(inputKey: string): Counted[] {
    const folder = join(this.folder, inputKey);
    let names: string[];
    try {
      names = readdirSync(folder).sort();
    } catch {
      return [];
    }
    return names.flatMap((name) => (name.endsWith('.json') ? this.read(join(folder, name)) : []));
  }

  /** The store only saves work, so a sweep goes on without it. */
  save(inputKey: string, counted: Counted): void {
    const folder = join(this.folder, inputKey);
    const record = { version: STORE_VERSION, hash: hashOf(counted), counted };
    let made: string | undefined;
    try {
      made = makeFolder(folder);
      writeOutput(join(folder, `${hashOf(counted.keys)}.json`), JSON.stringify(record));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      removeEmpty(folder, made);
      const cause = error.message.slice(error.message.lastIndexOf(': ') + 2);
      if (!this.hasWarned)
        printWarning(
          `cannot add to the store ${this.folder}: ${cause}; going on, but these rows will be counted again next time`,
        );
      this.hasWarned = true;
    }
  }

  /** A file that is damaged, or of another version, only means that its rows are counted again. */
  private read(path: string): Counted[] {
    try {
      const { version, hash, counted } = JSON.parse(readFileSync(path, 'utf8'));
      return version === STORE_VERSION && hash === hashOf(counted) ? [counted] : [];
    } catch {
      return [];
    }
  }
}
