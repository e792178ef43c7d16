import { resolve } from 'node:path';
import type { Design } from '../../lab/design.ts';
import { loadDesigns } from '../host/plugins.ts';
import { hashOf, hashOfFile } from './hashes.ts';

export interface Plugins {
  paths: string[];
  designs: Design[];
  /** Of their content, in order. */
  hash: string;
}

export async function openPlugins(paths: readonly string[] = []): Promise<Plugins> {
  const designs = await loadDesigns(paths);
  const hashes = await Promise.all(paths.map((path) => hashOfFile(path, path)));
  return { paths: paths.map((path) => resolve(path)), designs, hash: hashOf(hashes) };
}
