import { programReferences } from '../../debug/observers/references.ts';
import { InputError } from '../../errors.ts';
import { checkDesign, countInput } from '../../lab/count.ts';
import { DEFAULT_DESIGNS, DESIGNS } from '../../lab/designs/index.ts';
import { DEFAULT_NODE_NM, FITTED_NODES } from '../../lab/energy/model.ts';
import { priceStudy } from '../../lab/price.ts';
import { ANALYSIS_NAMES, type DesignCounts, type InputCounts, type Study } from '../../lab/result.ts';
import { openTrace } from '../../trace/open.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import type { Project } from '../project.ts';
import { openProject } from './open.ts';
import { turn } from './turn.ts';

/** `key` changes whenever the references would. */
export type LabInput = { key: string } & ({ trace: File } | { project: Project; maxCycles: number });

const SUPERSEDED = Symbol('superseded');
const NO_TRACE: ReferenceSource = { name: '', async play() {} };

/** Not every browser can iterate over a stream. */
async function* chunksOf(file: File) {
  const reader = file.stream().getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

const traceInput = (file: File) => ({ name: file.name, size: file.size, chunks: chunksOf(file) });

/** Studies, in a worker of their own. Counts are kept, so changing one design runs only that one again. */
export class Lab {
  private kept?: { key: string; input: InputCounts; designs: Map<string, DesignCounts> };
  private studies = 0;
  private share?: number;

  catalogue() {
    const designs = DESIGNS.map(({ name, title, family, parameters }) => ({ name, title, family, parameters }));
    return { designs, defaults: DEFAULT_DESIGNS, nodes: FITTED_NODES, defaultNode: DEFAULT_NODE_NM };
  }

  async isTrace(file: File): Promise<boolean> {
    return (await openTrace(traceInput(file), { otherwise: async () => NO_TRACE })) !== NO_TRACE;
  }

  progress(): number | undefined {
    return this.share;
  }

  /** Gives nothing if another study was asked for meanwhile. */
  async study(input: LabInput, specs: string[], nodeNm: number): Promise<Study | undefined> {
    const number = ++this.studies;
    if (specs.length === 0) throw new InputError('add a design to compare');
    for (const spec of specs) checkDesign(spec);
    let kept = this.kept?.key === input.key ? this.kept : undefined;
    const missing = specs.filter((spec) => !kept?.designs.has(spec));
    try {
      if (!kept || missing.length > 0) {
        const counts = await this.count(input, missing, !kept, () => number === this.studies);
        kept ??= { key: input.key, input: counts, designs: new Map() };
        for (const design of counts.designs) kept.designs.set(design.design, design);
        this.kept = kept;
      }
    } catch (error) {
      if (error === SUPERSEDED) return undefined;
      throw error;
    }
    const { designs } = kept;
    return priceStudy([{ ...kept.input, designs: specs.flatMap((spec) => designs.get(spec) ?? []) }], { nodeNm });
  }

  private async count(input: LabInput, designs: string[], analyses: boolean, isWanted: () => boolean) {
    const open = async () =>
      'trace' in input
        ? openTrace(traceInput(input.trace))
        : programReferences((await openProject(input.project)).target, input.maxCycles);
    this.share = undefined;
    return countInput(await open(), {
      designs,
      analyses: analyses ? ANALYSIS_NAMES : [],
      onProgress: (share) => {
        this.share = share;
      },
      async ready() {
        await turn();
        if (!isWanted()) throw SUPERSEDED;
      },
    });
  }
}
