import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Counted, Store } from '../../sweep/sweep.ts';
import { fileError, writeOutput } from '../host/files.ts';
import { hashOf } from './hashes.ts';

const STORE_VERSION = 1;

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

/** A folder for each input, with a file for each pass. Files appear whole, so several sweeps may share a store. */
export class FolderStore implements Store {
  constructor(private readonly folder: string) {
    makeFolder(folder);
  }

  load(inputKey: string): Counted[] {
    const folder = join(this.folder, inputKey);
    const names = existsSync(folder) ? readdirSync(folder).sort() : [];
    return names.flatMap((name) => (name.endsWith('.json') ? this.read(join(folder, name)) : []));
  }

  save(inputKey: string, counted: Counted): void {
    const folder = join(this.folder, inputKey);
    makeFolder(folder);
    const record = { version: STORE_VERSION, hash: hashOf(counted), counted };
    writeOutput(join(folder, `${hashOf(counted.keys)}.json`), JSON.stringify(record));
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
