// The lab's inputs, as streams of references.
import { programReferences } from '../../debug/observers/references.ts';
import { describeAddress } from '../../program/describe.ts';
import { openThreads } from '../../trace/drmemtrace/threads.ts';
import { type InterleaveOptions, interleave } from '../../trace/interleave.ts';
import { openTrace } from '../../trace/open.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { grouped } from '../format.ts';
import type { Project } from '../project.ts';
import { openProject } from './open.ts';

/** `key` changes whenever the references would. Several files are the threads of one trace. */
export type LabInput = { key: string; name: string } & ({ files: File[] } | { project: Project });

export interface Reading {
  /** For programs. A trace is read to its end. */
  maxCycles: number;
  interleave?: InterleaveOptions['as'];
}

const MOST_WARNINGS = 20;
const NO_TRACE: ReferenceSource = { name: '', async play() {} };

/** Not every browser can iterate over a stream. */
async function* chunksOf(file: File) {
  const reader = file.stream().getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

const traceInput = (file: File) => ({ name: file.name, size: file.size, chunks: chunksOf(file) });

export async function isTrace(file: File): Promise<boolean> {
  return (await openTrace(traceInput(file), { otherwise: async () => NO_TRACE })) !== NO_TRACE;
}

/** Once it has played, `name` says if a program was cut short, so that every table and file does. */
export async function openInputs(inputs: LabInput[], { maxCycles, interleave: as }: Reading) {
  const warnings: string[] = [];
  const onWarning = (message: string) => void (warnings.length < MOST_WARNINGS && warnings.push(message));
  const names = inputs.map(({ name }) => name);

  async function open(input: LabInput, index: number): Promise<ReferenceSource> {
    const { name } = input;
    if ('files' in input)
      return input.files.length > 1
        ? openThreads(name, input.files.map(traceInput), { onWarning })
        : openTrace(traceInput(input.files[0]), { onWarning });
    const { target } = await openProject(input.project);
    const { machine } = target;
    machine.events.warning.add((message, address) =>
      onWarning(`${name}: ${message}, at ${describeAddress(target, address)}`),
    );
    const source = programReferences(target, maxCycles, onWarning);
    async function play(...parameters: Parameters<ReferenceSource['play']>): Promise<void> {
      await source.play(...parameters);
      if (machine.ending || machine.cycles < maxCycles) return;
      names[index] = `${name} (first ${grouped(maxCycles)} cycles)`;
      warnings.push(`${name} had not ended after ${grouped(maxCycles)} cycles, and was cut there`);
    }
    return { name, play };
  }

  const sources = await Promise.all(inputs.map(open));
  return {
    source: as && sources.length > 1 ? interleave(sources, { as }) : sources[0],
    warnings,
    name: () => names.join(' + '),
  };
}
