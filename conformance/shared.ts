// The reference material lies outside the project: in ../shared, or where CORESMITH_SHARED says.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';

export const SHARED = resolve(process.env.CORESMITH_SHARED ?? '../shared');

export function sharedFile(path: string): string {
  return join(SHARED, path);
}

/** Unpacks an archive such as `corpus/workloads.tar.xz` once, outside the project, and gives its folder. */
export function unpacked(archive: string): string {
  const name = basename(archive, '.tar.xz');
  const cache = join(tmpdir(), 'coresmith-reference');
  const folder = join(cache, `${name}-${statSync(sharedFile(archive)).size}`);
  if (!existsSync(folder)) {
    mkdirSync(cache, { recursive: true });
    const staging = mkdtempSync(join(cache, 'unpacking-'));
    execFileSync('tar', ['xf', sharedFile(archive), '-C', staging]);
    try {
      renameSync(join(staging, name), folder);
    } catch (error) {
      // Another process may have been quicker.
      if (!existsSync(folder)) throw error;
    }
    rmSync(staging, { recursive: true, force: true });
  }
  return folder;
}

/** The path of a GNU cross tool, such as `cris-elf-run`. */
export function gnuTool(name: string): string {
  return join(unpacked('tools/gnu-tools.tar.xz'), 'bin', name);
}

export interface CorpusProgram {
  file: string;
  path: string;
  cpu: string;
  status: number;
  /** Latin-1. */
  stdout: string;
  cycles?: number;
}

/** The programs of an archive such as `cris-gcc`, with their expected results. */
export function corpusPrograms(archive: string): CorpusProgram[] {
  const folder = unpacked(`corpus/${archive}.tar.xz`);
  const rows = readFileSync(join(folder, 'expected.jsonl'), 'utf8').trim().split('\n');
  return rows.map((row) => JSON.parse(row) as CorpusProgram).map((row) => ({ ...row, path: join(folder, row.file) }));
}

/** Each compiler, with the flags that its libraries were built for. */
export const COMPILERS = {
  cris: ['cris-elf-gcc', '-march=v10', '-sim3'],
  'h8-300h': ['h8300-elf-gcc', '-mh', '-mint32', '-T', '16m.ld'],
};
