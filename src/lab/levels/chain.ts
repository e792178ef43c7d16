/** Specs such as `sam+tlb:entries=1536,ways=12+walker+cache`, which name the levels of a memory system in order. */
import { InputError } from '../../errors.ts';
import type { Design } from '../design.ts';
import { ETRAX_PAGE_BYTES, etrax } from '../designs/etrax.ts';
import { DESIGNS, findDesign } from '../designs/index.ts';
import type { ParameterValue } from '../result.ts';
import { givenValues, keyValues, specName, specValues } from '../spec.ts';
import { memory } from './memory.ts';
import { type NamedSystem, SYSTEMS } from './named.ts';
import { walker } from './walker.ts';

/** The order in which levels must come. */
const ROLES = ['tlb', 'walker', 'cache', 'memory'] as const;
const MOST_LEVELS = 16;

/** The levels that are no design on their own. */
export const END_LEVELS: readonly Design[] = [walker, memory];

export interface Link {
  spec: string;
  design: Design;
  role: (typeof ROLES)[number];
  values: Record<string, ParameterValue>;
  /** The spec did not name it. */
  isImplied?: boolean;
}

/** What a spec may name, besides what is built in. */
export interface Catalogue {
  ownDesigns?: readonly Design[];
  ownSystems?: readonly NamedSystem[];
}

function takesText({ parameters }: Design): boolean {
  return Object.values(parameters).some((each) => typeof each.default === 'string' && !each.choices);
}

/** A `+` may also belong to a number, or to the name or a text value of a user's design. */
export function levelSpecs(spec: string, { ownDesigns = [], ownSystems = [] }: Catalogue = {}): string[] {
  const named = (text: string) => (each: { name: string }) => each.name === specName(text);
  const known = [...ownDesigns, ...ownSystems, ...DESIGNS, ...END_LEVELS, ...SYSTEMS];
  const specs: string[] = [];
  for (const piece of spec.split('+')) {
    const last = specs.at(-1);
    const isInName = last !== undefined && !last.includes(':') && ownDesigns.some(named(`${last}+${piece}`));
    const mayBeValue = last?.includes(':') && (/^\d/.test(piece) || ownDesigns.filter(named(last)).some(takesText));
    if (isInName || (mayBeValue && !known.some(named(piece)))) specs.push(`${specs.pop()}+${piece}`);
    else specs.push(piece);
  }
  return specs.length > 1 ? specs.map((each) => each.trim()) : specs;
}

/** The design of one level. */
export function levelDesign(spec: string, own: readonly Design[] = []): Design {
  const end = [...own, ...END_LEVELS].find(({ name }) => name === specName(spec));
  return end ?? findDesign(spec, own);
}

function expanded(spec: string, catalogue: Catalogue): string[] {
  const { ownDesigns = [], ownSystems = [] } = catalogue;
  return levelSpecs(spec, catalogue).flatMap((level) => {
    const name = specName(level);
    if (name === '' && level !== spec) throw new InputError(`${spec}: a level is missing beside a +`);
    const system = [...ownSystems, ...SYSTEMS].find((each) => each.name === name);
    if (!system || ownDesigns.some((each) => each.name === name)) return [level];
    if (level.includes(':'))
      throw new InputError(`${level}: a system has no keys; change its levels, ${system.levels.join('+')}`);
    return ownSystems.includes(system)
      ? system.levels.flatMap((each) => expanded(each, { ownDesigns }))
      : system.levels;
  });
}

function linkOf(spec: string, own?: readonly Design[]): Link {
  const design = levelDesign(spec, own);
  const role = design === walker ? 'walker' : design === memory ? 'memory' : design.family === 'tlb' ? 'tlb' : 'cache';
  return { spec, design, role, values: specValues(spec, design.parameters) };
}

function checkOrder(spec: string, links: Link[]): void {
  const refuse = (cause: string) => new InputError(`${spec}: ${cause}`);
  for (const [at, { role, design }] of links.entries()) {
    const before: Link | undefined = links[at - 1];
    if (role === 'walker' && before?.role !== 'tlb') throw refuse('a walker must follow a TLB, as in tlb+walker');
    if (role === 'memory' && before?.role !== 'cache') throw refuse('memory must follow a cache, as in cache+memory');
    if (before && ROLES.indexOf(role) < ROLES.indexOf(before.role))
      throw refuse(`${design.name} cannot follow ${before.design.name}; the order is TLBs, walker, caches, memory`);
    if (before?.design.family === 'snoop' || (design.family === 'snoop' && before && before.role !== 'tlb'))
      throw refuse('a snoop design has all its own caches, so only TLBs can be chained with it');
  }
}

/** The levels of a spec, the nearest to the processor first. This throws for a bad one. */
export function parseChain(spec: string, catalogue: Catalogue = {}): Link[] {
  const specs = expanded(spec, catalogue);
  if (specs.length > MOST_LEVELS)
    throw new InputError(`a design may have ${MOST_LEVELS} levels at most, not ${specs.length}`);
  const links = specs.map((each) => linkOf(each, catalogue.ownDesigns));
  checkOrder(spec, links);
  const page = links[0].values.page ?? (links[0].design === etrax ? ETRAX_PAGE_BYTES : undefined);
  for (const { spec: level, design, role, values } of links.slice(1)) {
    if (role === 'tlb' && page && 'page' in values && !('page' in givenValues(level, design.parameters)))
      values.page = page;
  }
  const isHierarchy = links.filter(({ role }) => role === 'cache').length > 1;
  return isHierarchy && links.at(-1)?.role !== 'memory' ? [...links, { ...linkOf('memory'), isImplied: true }] : links;
}

/** The same for every way to spell a design. Stored counts are found by it. */
export function designKey(spec: string, catalogue?: Catalogue): string {
  return parseChain(spec, catalogue)
    .filter(({ isImplied }) => !isImplied)
    .map(({ design, values }) => `${design.name}:${JSON.stringify(keyValues(design.parameters, values))}`)
    .join('+');
}
