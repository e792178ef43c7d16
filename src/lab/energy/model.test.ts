import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { arrayCost, FITTED_NODES } from './model.ts';
import { ARRAY_KINDS, type ArrayShape, CELLS } from './shape.ts';

const TLB: ArrayShape = { kind: 'cam', entries: 32, ways: 32, tagBits: 20, dataBits: 32, ports: 1 };
const FIGURES = ['lookupPj', 'writePj', 'leakageMw', 'areaMm2', 'accessNs'] as const;

const shapes = fc
  .record({
    kind: fc.constantFrom(...ARRAY_KINDS),
    sets: fc.integer({ min: 0, max: 16 }).map((power) => 2 ** power),
    ways: fc.integer({ min: 1, max: 16 }),
    tagBits: fc.integer({ min: 1, max: 64 }),
    dataBits: fc.integer({ min: 1, max: 1024 }),
    ports: fc.integer({ min: 1, max: 8 }),
    cell: fc.constantFrom(...CELLS),
    access: fc.constantFrom('parallel' as const, 'sequential' as const),
  })
  .map(({ sets, ...rest }): ArrayShape => ({ ...rest, entries: sets * rest.ways }));
const nodes = fc.integer({ min: 22, max: 90 });
const seeded = { seed: 1, numRuns: 500 };

describe('arrayCost', () => {
  // CACTI 7's look-up energies at 45 nm.
  it.each<[Partial<ArrayShape>, number]>([
    [{}, 2.76],
    [{ cell: 'lop' }, 1.39],
    [{ cell: 'lstp' }, 3.27],
    [{ entries: 1024 }, 51.2],
    [{ kind: 'tlb', entries: 256, ways: 4, tagBits: 14 }, 2.78],
    [{ kind: 'sram', entries: 512 }, 1.45],
    [{ kind: 'cache', entries: 1024, ways: 4, tagBits: 19, dataBits: 256 }, 12.8],
  ])('is within 15%% of CACTI for %o', (shape, picojoules) => {
    const cost = arrayCost({ ...TLB, ...shape }, 45);
    expect(Math.abs(cost.lookupPj / picojoules - 1)).toBeLessThan(0.15);
    expect(cost.extrapolated).toEqual([]);
  });

  it('is positive and finite for any shape', () => {
    fc.assert(
      fc.property(shapes, nodes, (shape, node) => {
        const cost = arrayCost(shape, node);
        return FIGURES.every((figure) => cost[figure] > 0 && Number.isFinite(cost[figure]));
      }),
      seeded,
    );
  });

  it.each(['entries', 'ways', 'tagBits', 'dataBits', 'ports'] as const)('never falls with more %s', (measure) => {
    fc.assert(
      fc.property(shapes, nodes, (shape, node) => {
        const small = arrayCost(shape, node);
        const large = arrayCost({ ...shape, [measure]: shape[measure] * 2 }, node);
        return FIGURES.every((figure) => large[figure] >= small[figure]);
      }),
      seeded,
    );
  });

  it('shrinks with the node', () => {
    const energies = Array.from({ length: 69 }, (_, step) => arrayCost(TLB, 22 + step).lookupPj);
    expect(energies).toEqual(energies.toSorted((a, b) => a - b));
    expect(FITTED_NODES).toEqual([22, 32, 45, 65, 90]);
  });

  it('says how a shape lies outside the fit', () => {
    expect(arrayCost({ ...TLB, entries: 1, tagBits: 1, ports: 6 }, 45).extrapolated).toEqual([
      'entries: 1, where the fit starts at 2',
      'tag bits: 1, where the fit starts at 4',
      'data bytes in all: 4, where the fit starts at 64',
      'ports: 6, where the fit ends at 4',
    ]);
  });

  it('takes leakage from the nearest fitted node, and says so', () => {
    const cost = arrayCost(TLB, 70);
    expect(cost.leakageMw).toBe(arrayCost(TLB, 65).leakageMw);
    expect(cost.extrapolated).toEqual(['node: 70 nm is interpolated from 65 and 90 nm, with leakage as at 65 nm']);
  });

  it.each([14, 180, Number.NaN])('refuses %d nm', (node) => {
    expect(() => arrayCost(TLB, node)).toThrow('covers 22 to 90 nm');
  });
});
