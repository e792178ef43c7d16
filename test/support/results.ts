import type { InputSummary, Study, StudyResult } from '../../src/lab/result.ts';

/** A result with made-up figures, for tests of what is done with results. */
export function inventedResult(figures: Partial<StudyResult>): StudyResult {
  const { design = 'plain', energyPj = 1000, violations = 0 } = figures;
  const shape = { kind: 'cam', entries: 8, ways: 8, tagBits: 20, dataBits: 32, ports: 1 } as const;
  const extrapolated = ['data bytes in all: 32, where the fit starts at 64'];
  return {
    ...{ input: 'a.din', design, family: 'tlb', lookups: 1000, misses: 10, energyPj, stallCycles: 300, violations },
    ...{ dynamicPj: energyPj, leakagePj: 0, dataPathPj: energyPj, slowdown: 0.01, areaMm2: 0.004, accessNs: 0.3 },
    ...{ instructions: 0, mpki: null, levels: [{ design, lookups: 1000, misses: 10 }] },
    energy: [{ name: 'D-TLB', side: 'data', kind: 'array', energyPj }],
    structures: [{ name: 'D-TLB', lookupPj: 2, writePj: 1, leakageMw: 1, areaMm2: 0.004, accessNs: 0.3, extrapolated }],
    counts: {
      design,
      name: design,
      family: 'tlb',
      parameters: { entries: 8 },
      lookups: { fetch: 0, read: 1000, write: 0 },
      misses: { fetch: 0, read: 10, write: 0 },
      traffic: { walks: 10, backgroundWalks: 0, lineFills: 0, writeBacks: 0 },
      structures: [{ name: 'D-TLB', side: 'data', shape, copies: 1, lookups: 1000, misses: 10, writes: 10 }],
      logic: [],
      stalls: [],
      violations: violations
        ? [{ kind: 'wrong-frame', structure: 'D-TLB', count: violations, firstAddress: '0x1000' }]
        : [],
      details: {},
      notes: [],
    },
    ...figures,
  };
}

function inventedInput(input: string): InputSummary {
  return {
    input,
    references: { fetch: 0, read: 1000, write: 0 },
    instructions: 0,
    cycles: 1000,
    cyclesFrom: 'references',
    addressBits: 32,
    taskSwitches: 0,
    flushes: 0,
    regions: [{ kind: 'stack', task: 0, start: '0x1000', end: '0x2000', origin: 'inferred' }],
    analyses: {
      pageBytes: 4096,
      missCurves: [
        { side: 'fetch', lookups: 0, misses: [] },
        { side: 'data', lookups: 1000, misses: [500, 100, 10] },
      ],
      pageMap: {
        referencesPerColumn: 500,
        columns: 2,
        rows: [{ region: 'stack', task: 0, start: '0x1000', end: '0x2000', pages: 1, lookups: [500, 500] }],
      },
    },
  };
}

export function inventedStudy(results: StudyResult[]): Study {
  const inputs = [...new Set(results.map(({ input }) => input))].map(inventedInput);
  return {
    version: 1,
    modelVersion: 1,
    nodeNm: 45,
    costs: { cell: 'hp', 'clock-mhz': 1000, 'stall-pj': 0 },
    inputs,
    results,
  };
}
