import { accessSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { InputError } from '../errors.ts';
import type { Design } from '../lab/design.ts';
import { fileError } from './files.ts';

function isDesign(value: unknown): value is Design {
  const { name, family, parameters, build } = Object(value) as Partial<Design>;
  const hasFamily = family === 'tlb' || family === 'cache' || family === 'snoop';
  return typeof name === 'string' && hasFamily && typeof parameters === 'object' && typeof build === 'function';
}

/** Runs the user's modules. The default export of each is a design, or a list of them. */
export async function loadDesigns(paths: readonly string[] = []): Promise<Design[]> {
  const designs: Design[] = [];
  for (const path of paths) {
    try {
      accessSync(path);
    } catch (error) {
      throw fileError(error, 'read', path);
    }
    const module = await import(pathToFileURL(path).href).catch((error: unknown) => {
      throw new InputError(`cannot load ${path}: ${error instanceof Error ? error.message : error}`);
    });
    const exported: unknown[] = [module.default].flat();
    if (!exported.every(isDesign)) {
      throw new InputError(`${path}: the default export must be a design, with name, family, parameters and build`);
    }
    designs.push(...exported);
  }
  return designs;
}
