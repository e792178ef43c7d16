import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { scratch } from '../support/cli.ts';

/** Files that the first release wrote or read, with what it gave for them. They are never edited or made again. */
export const V1 = fileURLToPath(new URL('v1/', import.meta.url));

export const frozenBytes = (path: string) => new Uint8Array(readFileSync(V1 + path));
export const frozenText = (path: string) => readFileSync(V1 + path, 'utf8');
export const frozenJson = (path: string) => JSON.parse(frozenText(path));

/** A copy for commands to write in. */
export function workingCopy(): string {
  const folder = scratch();
  cpSync(V1, folder, { recursive: true });
  return folder;
}
