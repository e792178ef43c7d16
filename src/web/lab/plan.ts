// What the user has asked of the lab.
import { batch, computed, signal } from '@preact/signals';
import { InputError } from '../../errors.ts';
import { costOverrides } from '../../lab/energy/cost-text.ts';
import { decodeText } from '../../text/decode.ts';
import { parseInteger } from '../../text/numbers.ts';
import { isThreadFile } from '../../trace/drmemtrace/threads.ts';
import { baseName, type Project } from '../project.ts';
import { lab, studiesProgram } from '../state/lab.ts';
import { setting } from '../state/storage.ts';
import { project, revision } from '../state/workspace.ts';
import type { Lab, LabRequest, Level, SearchRequest, StudyRequest } from '../worker/lab.ts';
import type { LabInput, Reading } from '../worker/lab-inputs.ts';

export type Catalogue = ReturnType<Lab['catalogue']>;

/** A design or a named system, with any levels behind it. */
export interface Choice extends Level {
  below?: Level[];
  /** What the report calls a system of several levels, in place of its spec. */
  label?: string;
}

/** These are kept as they were typed. */
export type TextKey =
  'skip' | 'warmup' | 'measure' | 'cores' | 'addressBits' | 'costs' | 'map' | 'slowdown' | 'area' | 'access' | 'budget';

export interface Plan extends Partial<Record<TextKey, string>> {
  choices?: Choice[];
  nodeNm?: number;
  maxCycles?: number;
  technology?: string;
  interleave?: Reading['interleave'] | '';
  /** The name of the input on which designs are profiled, in place of being studied. */
  profile?: string;
  baselines?: boolean;
  analysesAll?: boolean;
  mode?: string;
  goal?: string;
  /** Empty, to explore the listed designs. */
  family?: string;
}

export const USUAL_CYCLES = 1e7;
const MOST_BUDGET = 10_000;

export const plan = setting<Plan>('lab', {});

export function change(changes: Plan): void {
  plan.value = { ...plan.value, ...changes };
}

/** The design that was added last, whose card is open. */
export const newest = signal(-1);

export const levelsOf = ({ name, values, below = [] }: Choice): Level[] => [{ name, values }, ...below];
export const choiceOf = ([first, ...below]: Level[], label?: string): Choice => ({ ...first, below, label });

export function specOf(choice: Choice): string {
  const specs = levelsOf(choice).map(({ name, values }) => {
    const pairs = Object.entries(values).map(([key, value]) => `${key}=${value}`);
    return pairs.length > 0 ? `${name}:${pairs.join(',')}` : name;
  });
  return specs.join('+');
}

export function choicesIn({ usual, levels, systems }: Catalogue): Choice[] {
  const isKnown = ({ name }: Level) => [...levels, ...systems].some((known) => known.name === name);
  const { choices = usual.designs.map((name) => ({ name, values: {} })) } = plan.value;
  return choices.filter((choice) => levelsOf(choice).every(isKnown));
}

export async function addDesign(levels: Level[], label?: string): Promise<void> {
  const choices = choicesIn(await lab.value.catalogue());
  batch(() => {
    newest.value = choices.length;
    change({ choices: [...choices, choiceOf(levels, label)] });
  });
}

export async function addSystemFile(file: string, bytes: Uint8Array): Promise<void> {
  const { name, levels } = await lab.value.systemIn(file, decodeText(bytes));
  await addDesign(levels, name);
}

/** Traces and other programs. They last until the page is left. */
export const addedInputs = signal<LabInput[]>([]);
let additions = 0;

export const inputs = computed((): LabInput[] => {
  const open = { key: `revision ${revision.value}`, name: baseName(project.peek().main), project: project.peek() };
  const names = new Set<string>();
  return [...(studiesProgram.value ? [open] : []), ...addedInputs.value].map((input) => {
    let { name } = input;
    for (let number = 2; names.has(name); number++) name = `${input.name} (${number})`;
    names.add(name);
    return { ...input, name };
  });
});

export function addProgram(added: Project): void {
  addedInputs.value = [...addedInputs.value, { key: `${++additions}`, name: baseName(added.main), project: added }];
}

/** The first traces take the open program's place, and a trace that of its namesake. */
export function addTraces(dropped: File[], keepsProgram: boolean): void {
  const threads = dropped.filter(({ name }) => isThreadFile(name) && name.startsWith('drmemtrace.'));
  const groups = [...dropped.filter((file) => !threads.includes(file)).map((file) => [file]), threads];
  const traces = groups.flatMap((files) => {
    const name = files.length > 1 ? `${files.length} threads of ${files[0].name.split('.')[1]}` : files[0]?.name;
    return name ? { key: `${++additions}`, name, files } : [];
  });
  batch(() => {
    if (addedInputs.value.length === 0) studiesProgram.value = keepsProgram;
    addedInputs.value = [
      ...addedInputs.value.filter((old) => !traces.some(({ name }) => name === old.name)),
      ...traces,
    ];
  });
}

function wholeNumber(key: TextKey): number | undefined {
  const text = plan.value[key]?.trim();
  const value = text ? parseInteger(text) : undefined;
  if (text && value === undefined)
    throw new InputError(`${key} must be a whole number, such as 5000 or 1e6, not "${text}"`);
  return value;
}

function request(designs: string[]): LabRequest {
  const { maxCycles = USUAL_CYCLES, interleave, map, technology, nodeNm, costs } = plan.value;
  const [skip, warmup, measure, cores, addressBits] = (
    ['skip', 'warmup', 'measure', 'cores', 'addressBits'] as const
  ).map(wholeNumber);
  const profile = inputs.value.length > 1 ? inputs.value.find(({ name }) => name === plan.value.profile) : undefined;
  return {
    inputs: inputs.value.filter((input) => input !== profile),
    profile,
    designs: [...new Set(designs)],
    counting: {
      maxCycles,
      interleave: interleave || undefined,
      skip,
      warmup,
      measure,
      cores,
      addressBits,
      map: map?.trim() || undefined,
    },
    pricing: { technology, nodeNm, costs: costOverrides(costs?.trim() ? [costs] : []) },
  };
}

export function studyRequest(catalogue: Catalogue): StudyRequest {
  const { baselines = true, analysesAll = false } = plan.value;
  const choices = choicesIn(catalogue);
  const names: StudyRequest['names'] = {};
  for (const choice of choices) {
    const { label, below } = choice;
    if (!label || !below?.length || names[specOf(choice)]) continue;
    if ([...Object.values(names), ...choices.map(specOf)].includes(label))
      throw new InputError(`two designs are called ${label}; give one of them another name`);
    names[specOf(choice)] = label;
  }
  return { ...request(choices.map(specOf)), names, baselines, analysesAll };
}

export function searchRequest(catalogue: Catalogue): SearchRequest {
  const { goal = 'energy', family = 'tlb' } = plan.value;
  const limits = (['slowdown', 'area', 'access'] as const).flatMap((key) =>
    plan.value[key]?.trim() ? `${key}=${plan.value[key]}` : [],
  );
  const budget = wholeNumber('budget');
  if (budget !== undefined && (budget < 1 || budget > MOST_BUDGET))
    throw new InputError(`the budget must be from 1 to ${MOST_BUDGET} designs`);
  return {
    ...request(catalogue.families[family] ?? choicesIn(catalogue).map(specOf)),
    goal: [goal, ...limits].join(),
    budget,
  };
}
