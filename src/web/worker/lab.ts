import { InputError } from '../../errors.ts';
import { countInput, usesProfile } from '../../lab/count.ts';
import { DEFAULT_DESIGNS, DESIGNS } from '../../lab/designs/index.ts';
import { DEFAULT_NODE_NM, FITTED_NODES } from '../../lab/energy/model.ts';
import { DEFAULT_TECHNOLOGY, TECHNOLOGIES } from '../../lab/energy/technologies.ts';
import { END_LEVELS, parseChain } from '../../lab/levels/chain.ts';
import { SYSTEMS } from '../../lab/levels/named.ts';
import { priceStudy } from '../../lab/price.ts';
import { parseMemoryMap } from '../../lab/regions/parse.ts';
import {
  ANALYSIS_NAMES,
  type DesignCounts,
  type InputCounts,
  type ParameterValue,
  type Study,
} from '../../lab/result.ts';
import { givenValues } from '../../lab/spec.ts';
import { planStudy, REPORT_REFERENCES, type StudyOptions } from '../../lab/study.ts';
import { limitWarnings } from '../../report/caveats.ts';
import { clockWarnings } from '../../report/prices.ts';
import { OBJECTIVES } from '../../sweep/goal.ts';
import type { SearchResult } from '../../sweep/results.ts';
import { FAMILY_DESIGNS, gridsOf } from '../../sweep/search/space.ts';
import type { SweepHost } from '../../sweep/sweep.ts';
import { isTrace, type LabInput, openInputs, type Reading } from './lab-inputs.ts';
import { turn } from './turn.ts';

/** A design with the parameters that the user has set. */
export interface Level {
  name: string;
  values: Record<string, ParameterValue>;
}

export interface LabRequest {
  inputs: LabInput[];
  profile?: LabInput;
  designs: string[];
  /** All that decides the counts. `map` is the text of a memory map. */
  counting: Reading & Pick<StudyOptions, 'skip' | 'warmup' | 'measure' | 'cores' | 'addressBits'> & { map?: string };
  pricing: Pick<StudyOptions, 'technology' | 'nodeNm' | 'costs'>;
}

/** `names` has the user's names for systems, by spec. */
export type StudyRequest = LabRequest & { names: Record<string, string>; baselines: boolean; analysesAll: boolean };
export type SearchRequest = LabRequest & { goal: string; budget?: number };

export interface Findings {
  study: Study | SearchResult;
  warnings: string[];
}

export interface Progress {
  share?: number;
  text?: string;
}

const SUPERSEDED = Symbol('superseded');

/** The inputs that are played together. */
const passesOf = ({ inputs, counting }: LabRequest) =>
  counting.interleave ? [inputs] : inputs.map((input) => [input]);

function windowOf({ counting: { skip, warmup, measure, cores, addressBits, map } }: LabRequest): StudyOptions {
  return { skip, warmup, measure, cores, addressBits, map: map ? parseMemoryMap('Regions', map) : undefined };
}

function profileFor(designs: string[], { profile, counting }: LabRequest): StudyOptions['profile'] {
  if (!profile || !designs.some((spec) => usesProfile(spec))) return undefined;
  return async () => (await openInputs([profile], counting)).source;
}

/** Studies and searches, in a worker of their own. Counts are kept, so changing one design runs only that one again. */
export class Lab {
  private kept = new Map<string, { input: InputCounts; warnings: string[]; designs: Map<string, DesignCounts> }>();
  private tasks = 0;
  private reached: Progress = {};

  catalogue() {
    return {
      designs: DESIGNS.map(({ name, title }) => ({ name, title })),
      levels: [...DESIGNS, ...END_LEVELS].map(({ name, title, parameters }) => ({ name, title, parameters })),
      systems: SYSTEMS,
      technologies: TECHNOLOGIES.map(({ name, description }) => ({ name, description })),
      nodes: FITTED_NODES,
      goals: Object.keys(OBJECTIVES),
      families: FAMILY_DESIGNS as Record<string, string[]>,
      usual: { designs: DEFAULT_DESIGNS, nodeNm: DEFAULT_NODE_NM, technology: DEFAULT_TECHNOLOGY },
    };
  }

  isTrace(file: File): Promise<boolean> {
    return isTrace(file);
  }

  levelsOf(spec: string): Level[] {
    return parseChain(spec)
      .filter(({ isImplied }) => !isImplied)
      .map(({ spec, design }) => ({
        name: design.name,
        values: givenValues(spec, design.parameters) as Level['values'],
      }));
  }

  async systemIn(file: string, text: string): Promise<{ name: string; levels: Level[] }> {
    const { readSystem } = await import('../../lab/levels/system-file.ts');
    const { name, levels } = readSystem(file, text);
    return { name, levels: this.levelsOf(levels.join('+')) };
  }

  progress(): Progress {
    return this.reached;
  }

  stop(): void {
    this.tasks++;
  }

  study(request: StudyRequest): Promise<Findings | undefined> {
    return this.latest(request, async (ready) => {
      const { designs, names, baselines, analysesAll, counting, pricing } = request;
      const window = windowOf(request);
      const plan = planStudy({ ...window, ...pricing, designs, baselines });
      const passes = passesOf(request);
      const wanted: typeof this.kept = new Map();
      for (const [index, inputs] of passes.entries()) {
        const key = JSON.stringify([
          inputs.map(({ key, name }) => [key, name]),
          request.profile?.key,
          counting,
          analysesAll,
        ]);
        let kept = this.kept.get(key);
        const missing = plan.specs.filter((spec) => !kept?.designs.has(spec));
        if (!kept || missing.length > 0) {
          const { source, warnings, name } = await openInputs(inputs, counting);
          this.reached = { text: name() };
          const counts = await countInput(source, {
            ...{ ...window, designs: missing, by: ['time'], ready },
            profile: profileFor(missing, request),
            analyses: kept ? [] : ANALYSIS_NAMES,
            analysedReferences: analysesAll ? undefined : REPORT_REFERENCES,
            onProgress: (share) => {
              this.reached.share = share === undefined ? share : (index + share) / passes.length;
            },
          });
          counts.summary.input = name();
          kept ??= { input: counts, warnings, designs: new Map() };
          for (const design of counts.designs) kept.designs.set(design.design, design);
          this.kept.set(key, kept);
        }
        wanted.set(key, kept);
      }
      this.kept = wanted;
      const counted = [...wanted.values()];
      const all = counted.map(({ input, designs }) => ({
        ...input,
        designs: plan.specs.map((spec) => ({ ...(designs.get(spec) as DesignCounts), design: names[spec] ?? spec })),
      }));
      const study = plan.apply(priceStudy(all, pricing));
      const warnings = counted.flatMap(({ warnings }) => warnings);
      return { study, warnings: [...warnings, ...limitWarnings(study, counting.measure), ...clockWarnings(study)] };
    });
  }

  search(request: SearchRequest): Promise<Findings | undefined> {
    return this.latest(request, async (ready) => {
      const [{ search }, { parseGoal }] = await Promise.all([
        import('../../sweep/search/search.ts'),
        import('../../sweep/search/goal-text.ts'),
      ]);
      const { designs, goal, budget, counting, pricing } = request;
      const window = windowOf(request);
      const passes = new Map(passesOf(request).map((inputs) => [inputs.map(({ name }) => name).join(' + '), inputs]));
      const fullNames = new Map<string, string>();
      let rows = 0;
      const host: SweepHost = {
        pin: async (spec) => ({ spec, key: spec.name, hashes: [] }),
        store: { load: () => [], save() {} },
        width: 1,
        onProgress: ({ done }) => {
          this.reached.share = rows ? done / rows : undefined;
        },
        async run(jobs, onOutcome) {
          for (const job of jobs) {
            const { source, warnings, name } = await openInputs(passes.get(job.input.key) ?? [], counting);
            const specs = job.designs.map(({ spec }) => spec);
            const counts = await countInput(source, {
              ...window,
              designs: specs,
              profile: profileFor(specs, request),
              ready,
            });
            fullNames.set(job.input.key, name());
            onOutcome(job, { keys: job.designs.map(({ key }) => key), counts, warnings });
          }
        },
      };
      const study = await search(
        {
          ...{ ...pricing, budget, goal: parseGoal(goal), grids: gridsOf(designs) },
          inputs: [...passes.keys()].map((name) => ({ name, file: [name] })),
          onRound: ({ tried, budget, best }) => {
            rows = budget * passes.size;
            const text = `${tried} of at most ${budget} designs tried${best ? `; the best so far is ${best.design}` : ''}`;
            this.reached = { share: tried / budget, text };
          },
        },
        host,
      );
      for (const row of [...study.inputs, ...study.results]) row.input = fullNames.get(row.input) ?? row.input;
      const ofWinner = study.results.filter(({ design }) => design === study.winner?.design);
      const late = clockWarnings({ ...study, results: ofWinner });
      return { study, warnings: [...study.warnings, ...limitWarnings(study, counting.measure), ...late] };
    });
  }

  /** Gives nothing if the task was stopped, or another was asked for meanwhile. */
  private async latest<T>({ inputs, designs }: LabRequest, task: (ready: () => Promise<void>) => Promise<T>) {
    const number = ++this.tasks;
    this.reached = {};
    if (inputs.length === 0) throw new InputError('add an input: a program, or a trace dropped on the page');
    if (designs.length === 0) throw new InputError('add a design');
    try {
      return await task(async () => {
        await turn();
        if (number !== this.tasks) throw SUPERSEDED;
      });
    } catch (error) {
      if (error === SUPERSEDED) return undefined;
      throw error;
    }
  }
}
