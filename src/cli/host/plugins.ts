import { accessSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { InputError } from '../../errors.ts';
import type { Cpu } from '../../isa/cpu.ts';
import type { Design } from '../../lab/design.ts';
import { fileError } from './files.ts';

async function defaultExport(path: string): Promise<unknown> {
  try {
    accessSync(path);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
  const module = await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw new InputError(`cannot load ${path}: ${error instanceof Error ? error.message : error}`);
  });
  return module.default;
}

function isDesign(value: unknown): value is Design {
  const { name, family, parameters, build } = Object(value) as Partial<Design>;
  const hasFamily = family === 'tlb' || family === 'cache' || family === 'snoop';
  return typeof name === 'string' && hasFamily && typeof parameters === 'object' && typeof build === 'function';
}

/** Runs the user's modules. The default export of each is a design, or a list of them. */
export async function loadDesigns(paths: readonly string[] = []): Promise<Design[]> {
  const designs: Design[] = [];
  for (const path of paths) {
    const exported: unknown[] = [await defaultExport(path)].flat();
    if (!exported.every(isDesign)) {
      throw new InputError(`${path}: the default export must be a design, with name, family, parameters and build`);
    }
    designs.push(...exported);
  }
  return designs;
}

const CPU_KEYS = [
  'name',
  'encoding',
  'addressBits',
  'fetchBytes',
  'defaultBus',
  'state',
  'registers',
  'forms',
  'source',
  'reset',
] as const;

/** Runs the user's module, whose default export describes a processor. */
export async function loadCpuModule(path: string): Promise<Cpu> {
  const cpu = Object(await defaultExport(path)) as Cpu;
  const missing = CPU_KEYS.filter((key) => cpu[key] === undefined);
  if (missing.length > 0)
    throw new InputError(`${path}: the default export must be a CPU, but lacks ${missing.join(', ')}`);
  const problems = (await import('../../isa/check.ts')).checkDescription(cpu);
  if (problems.length > 0) throw new InputError(problems.map((problem) => `${path}: ${problem}`).join('\n'));
  return cpu;
}
