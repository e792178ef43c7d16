/** What a paper's design is measured against: the baseline of its paper, and the best plain TLB that is no larger. */
import { InputError } from '../errors.ts';
import { checkDesign } from './count.ts';
import { findDesign } from './designs/index.ts';
import { isSound } from './energy/clock.ts';
import { type PriceOptions, priceStudy } from './price.ts';
import {
  type Baselines,
  type DesignCounts,
  type InputSummary,
  levelsOf,
  type ParameterValue,
  type Study,
  type StudyResult,
} from './result.ts';
import { specValues } from './spec.ts';

type Settings = Record<string, ParameterValue | undefined>;

/** A spec that names only what differs from the design's defaults. */
function specOf(name: string, settings: Settings): string {
  const { parameters } = findDesign(name);
  const kept: string[] = [];
  const spec = () => (kept.length > 0 ? `${name}:${kept.join()}` : name);
  for (const [key, value] of Object.entries(settings)) {
    if (value !== undefined && specValues(spec(), parameters)[key] !== value) kept.push(`${key}=${value}`);
  }
  return spec();
}

/** What a conventional TLB takes over from the design that it is set against. */
const alike = (p: Settings): Settings => ({ page: p.page, 'asid-bits': p['asid-bits'] });
const most = (...values: Settings[string][]) => Math.max(...values.map(Number));
const mostPorts = (p: Settings) => most(p['stack-ports'], p['global-ports'], p['heap-ports']);

/** A conventional TLB whose instruction side is fully associative, with `fetches` entries. */
function splitTlb(fetches: Settings[string], data: Settings): string {
  const isAssociative = data.ways === undefined || data.ways === data.entries;
  const entries = fetches === data.entries ? undefined : fetches;
  return specOf('tlb', { ...data, 'fetch-entries': entries, 'fetch-ways': isAssociative ? undefined : fetches });
}

const oneDataTlb = (p: Settings) => splitTlb(p.itlb, { entries: p.heap, ports: mostPorts(p), ...alike(p) });
const unfiltered = ({ cores, size, ways, line, l2, 'probe-cycles': probeCycles }: Settings) =>
  specOf('snoop', { cores, size, ways, line, l2, 'probe-cycles': probeCycles });

/** Each paper's baseline, at the size of the design that is set against it. */
const PAPER_BASELINES: Record<string, (parameters: Settings) => string> = {
  sam: oneDataTlb,
  esp: oneDataTlb,
  edt: oneDataTlb,
  'esp-edt': oneDataTlb,
  ctt: (p) => splitTlb(p.itlb, { entries: p['tlb-entries'], ways: p['tlb-ways'], ...alike(p) }),
  compaction: (p) =>
    specOf('compaction', {
      mode: 'none',
      width: p.width,
      entries: p.entries,
      ports: p.ports,
      itlb: p.itlb,
      ...alike(p),
    }),
  'j-itlb': (p) => splitTlb(p.application, { entries: p.dtlb, ...alike(p) }),
  'j-dtlb': (p) => splitTlb(p.itlb, { entries: p.read, ...alike(p) }),
  java: (p) => splitTlb(p.application, { entries: p.read, ...alike(p) }),
  banked: (p) => specOf('tlb', { entries: Number(p.banks) * Number(p.entries), ...alike(p) }),
  'size-tag': (p) => specOf('size-tag', { ...p, encoding: 'mask' }),
  'preferred-size': ({ entries }) => specOf('tlb', { entries, split: false }),
  cachelets: (p) => {
    const entries = (Number(p.stack) + Number(p.global) + Number(p.heap)) / Number(p.line);
    return specOf('cache', { entries, ways: p.ways, line: p.line, ports: mostPorts(p) });
  },
  ssp: unfiltered,
  essential: unfiltered,
  'region-scout': unfiltered,
};

const PLAIN_ENTRIES = [8, 16, 32, 64, 128, 256, 512, 1024, 2048];
const PLAIN_WAYS = [1, 2, 4, 8];
const LARGEST_PLAIN_CAM = 128;
/** Areas are known only once the width of the addresses is, so slightly larger TLBs are counted too. */
const AREA_MARGIN = 1.25;

const NO_INPUT: InputSummary = {
  input: '',
  references: { fetch: 0, read: 0, write: 0 },
  instructions: 0,
  cycles: 0,
  cyclesFrom: 'clock',
  addressBits: 32,
  taskSwitches: 0,
  flushes: 0,
  regions: [],
  analyses: { pageBytes: 4096 },
};

function areaOf(design: DesignCounts, { technology, nodeNm }: PriceOptions): number {
  const idle = { modelVersion: 0, summary: NO_INPUT, designs: [design] };
  return priceStudy([idle], { technology, nodeNm }).results[0].areaMm2;
}

/** Conventional TLBs with a design's page size. They have ASIDs if it, too, keeps entries across task switches. */
function plainSpecs({ name, parameters }: DesignCounts): string[] {
  const common = { ...alike(parameters), ...(name === 'banked' && { 'asid-bits': 8 }) };
  return PLAIN_ENTRIES.flatMap((entries) =>
    [...new Set([...PLAIN_WAYS, ...(entries <= LARGEST_PLAIN_CAM ? [entries] : [])])].map((ways) =>
      specOf('tlb', { entries, ways, ...common }),
    ),
  );
}

/** The further designs that a study must count, and how to set its own against them afterwards. */
export class BaselinePlan {
  /** The study's own designs, then the added ones. */
  readonly specs: string[];
  private readonly planned: { design: string; paper?: string; plain: string[] }[];
  private readonly byParameters = new Map<string, string>();
  private readonly checked = new Map<string, DesignCounts>();

  /** `papers` are those of `designs` that are built in and have one level. */
  constructor(
    private readonly designs: readonly DesignCounts[],
    papers: readonly DesignCounts[],
    options: PriceOptions,
  ) {
    this.specs = designs.map(({ design }) => design);
    for (const design of designs.toReversed()) this.byParameters.set(BaselinePlan.identity(design), design.design);
    this.planned = papers
      .filter(({ name }) => Object.hasOwn(PAPER_BASELINES, name))
      .map((design) => {
        const room = AREA_MARGIN * areaOf(design, options);
        const plain = design.family === 'tlb' ? plainSpecs(design) : [];
        return {
          design: design.design,
          paper: this.paperBaseline(design),
          plain: plain.filter((spec) => areaOf(this.check(spec), options) <= room).map((spec) => this.add(spec)),
        };
      });
  }

  /** Leaves a study of `specs` with its own rows, and with the added rows that it is measured against. */
  apply(study: Study): Study {
    if (this.planned.length === 0) return study;
    const results: StudyResult[] = [];
    const baselines: Baselines = { comparisons: [], results: [] };
    for (const [index, { input }] of study.inputs.entries()) {
      const rows = study.results.slice(index * this.specs.length, (index + 1) * this.specs.length);
      const bySpec = new Map(rows.map((row) => [row.design, row]));
      const comparisons = this.planned.map(({ design, paper, plain }) => {
        const room = bySpec.get(design)?.areaMm2 ?? 0;
        const [best] = plain
          .flatMap((spec) => bySpec.get(spec) ?? [])
          .filter((row) => row.areaMm2 <= room && isSound(row, study.costs))
          .sort((a, b) => a.energyPj - b.energyPj);
        return { input, design, paper, plain: best?.design };
      });
      const named = new Set(comparisons.flatMap(({ paper, plain }) => [paper, plain]));
      results.push(...rows.slice(0, this.designs.length));
      baselines.comparisons.push(...comparisons);
      baselines.results.push(...rows.slice(this.designs.length).filter(({ design }) => named.has(design)));
    }
    return { ...study, results, baselines };
  }

  private static identity(design: DesignCounts): string {
    return JSON.stringify([design.name, design.parameters, levelsOf(design).length]);
  }

  /** There is none for a design that is itself the baseline, or whose sizes no conventional design can have. */
  private paperBaseline(design: DesignCounts): string | undefined {
    try {
      const spec = this.add(PAPER_BASELINES[design.name](design.parameters));
      return spec === design.design ? undefined : spec;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  private check(spec: string): DesignCounts {
    const counts = this.checked.get(spec) ?? checkDesign(spec);
    this.checked.set(spec, counts);
    return counts;
  }

  /** Gives the spec under which such a design is counted, which may be one that the study has already. */
  private add(spec: string): string {
    const identity = BaselinePlan.identity(this.check(spec));
    const known = this.byParameters.get(identity);
    if (known) return known;
    this.byParameters.set(identity, spec);
    this.specs.push(spec);
    return spec;
  }
}
