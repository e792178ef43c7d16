// Finds a program's source files, which may have moved since it was built.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { sharedTail } from '../../text/paths.ts';

const MOST_SEARCHED_ENTRIES = 50_000;

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export class SourceFinder {
  private readonly found = new Map<string, string | undefined>();
  private readonly roots: string[];
  private byName?: Map<string, string[]>;

  /** `folders` are searched to any depth. */
  constructor(
    programPath: string,
    private readonly folders: readonly string[] = [],
  ) {
    const home = dirname(resolve(programPath));
    this.roots = [...folders, '.', home, dirname(home), dirname(dirname(home))];
  }

  /** Where the program says; or else the longest end of that path that leads to a file from one of the usual folders. */
  find(file: string): string | undefined {
    if (!this.found.has(file)) {
      const parts = file.split(/[\\/]/).filter(Boolean);
      const moved = parts.flatMap((_, skipped) => this.roots.map((root) => resolve(root, ...parts.slice(skipped))));
      this.found.set(file, [resolve(file), ...moved].find(isFile) ?? this.search(file, parts.at(-1) ?? ''));
    }
    return this.found.get(file);
  }

  private search(file: string, name: string): string | undefined {
    this.byName ??= this.index();
    return this.byName.get(name)?.toSorted((a, b) => sharedTail(file, b) - sharedTail(file, a))[0];
  }

  private index(): Map<string, string[]> {
    const byName = new Map<string, string[]>();
    const pending = this.folders.map((folder) => resolve(folder));
    let count = 0;
    for (const folder of pending) {
      if (count > MOST_SEARCHED_ENTRIES) break;
      try {
        for (const entry of readdirSync(folder, { withFileTypes: true })) {
          const path = join(folder, entry.name);
          count++;
          if (entry.isFile()) byName.set(basename(path), [...(byName.get(entry.name) ?? []), path]);
          else if (entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name)) pending.push(path);
        }
      } catch {
        // A folder that cannot be read has no source for us.
      }
    }
    return byName;
  }
}
