import { InputError } from '../errors.ts';
import { checkDesign } from '../lab/count.ts';
import type { Design } from '../lab/design.ts';
import { designKey, levelDesign, levelSpecs } from '../lab/levels/chain.ts';
import { SYSTEMS } from '../lab/levels/named.ts';
import { type PriceOptions, tariffFor } from '../lab/price.ts';
import type { DesignCounts, ParameterValue } from '../lab/result.ts';
import { givenValues, withValue } from '../lab/spec.ts';
import { decodeText } from '../text/decode.ts';
import { parseSize } from '../text/numbers.ts';
import { type KeyPath, YamlFile } from '../text/yaml.ts';
import { type Goal, type InputSpec, planSchema, type Range } from './schema.ts';

export const LIMITS = { designs: 10_000, rows: 50_000 };

export interface PlannedDesign {
  spec: string;
  /** The same for every way to spell it. */
  key: string;
}

export type PlannedInput = InputSpec & { name: string };

export interface Plan extends PriceOptions {
  inputs: PlannedInput[];
  designs: PlannedDesign[];
  /** Combinations of values that make no design, such as more ways than entries. */
  skipped: string[];
  goal: Goal;
  /** The most designs that one pass over an input feeds. */
  group: number;
}

/** An entry of `designs`: its fixed part, and the values of each key that varies. */
interface Grid {
  base: string;
  axes: [key: string, values: ParameterValue[]][];
}

/** Reads a plan, and checks all of it that can be checked without the inputs. */
export function readPlan(name: string, bytes: Uint8Array, ownDesigns: readonly Design[] = []): Plan {
  const file = new YamlFile(name, decodeText(bytes));
  const { inputs, designs, node: nodeNm, costs, goal, group } = file.parse(planSchema);
  function at<T>(path: KeyPath, action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? file.error(path, error.message) : error;
    }
  }

  let size = 0;
  const grids = designs.map(({ design: base, ...varied }, index): Grid => {
    // In a chain, the keys that vary are those of the last level.
    const last = levelSpecs(base, { ownDesigns }).at(-1) ?? base;
    const isSystem = SYSTEMS.some(({ name }) => name === last);
    const parameters = isSystem ? {} : at(['designs', index], () => levelDesign(last, ownDesigns).parameters);
    at(['designs', index], () => givenValues(last, parameters));
    const axes = Object.entries(varied).map(([key, given]): Grid['axes'][number] =>
      at(['designs', index, key], () => {
        const values = typeof given === 'object' && !Array.isArray(given) ? valuesIn(given) : [given].flat();
        for (const value of values) givenValues(withValue(last, key, value), parameters);
        return [key, values];
      }),
    );
    size += axes.reduce((product, [, values]) => product * values.length, 1);
    if (size > LIMITS.designs)
      throw file.error(['designs', index], `this makes ${size} designs; the limit is ${LIMITS.designs}`);
    return { base, axes };
  });
  if (size * inputs.length > LIMITS.rows) {
    throw file.error(
      ['inputs'],
      `${inputs.length} inputs with ${size} designs make more rows than the limit of ${LIMITS.rows}`,
    );
  }

  const skipped: string[] = [];
  const distinct = new Map<string, DesignCounts>();
  for (const [index, grid] of grids.entries()) {
    const built = at(['designs', index], () => designsOf(grid, ownDesigns, skipped));
    for (const counts of built) {
      const key = designKey(counts.design, { ownDesigns });
      if (!distinct.has(key)) distinct.set(key, counts);
    }
  }
  at(['costs'], () => tariffFor([...distinct.values()], { nodeNm, costs }));
  const planned = [...distinct].map(([key, { design }]) => ({ spec: design, key }));
  return { inputs: namedInputs(file, inputs), designs: planned, skipped, nodeNm, costs, goal, group };
}

function valuesIn(range: Range): number[] {
  const [from, to, step] = [range.from, range.to, range.step ?? 1].map((value) => parseSize(`${value}`) ?? Number.NaN);
  const { times } = range;
  if ((times === undefined) === (range.step === undefined))
    throw new InputError('a range needs either "step" or "times"');
  if (!(from <= to)) throw new InputError('"from" and "to" must be whole numbers, the lower first');
  if (times ? from === 0 : !(step > 0)) throw new InputError('this range would never advance');
  const values: number[] = [];
  for (let value = from; value <= to; value = times ? value * times : value + step) {
    if (values.push(value) > LIMITS.designs)
      throw new InputError(`this makes more designs than the limit of ${LIMITS.designs}`);
  }
  return values;
}

/** A grid may have holes, but must not be all holes. */
function designsOf({ base, axes }: Grid, ownDesigns: readonly Design[], skipped: string[]): DesignCounts[] {
  const specs = axes.reduce(
    (all, [key, values]) => all.flatMap((spec) => values.map((value) => withValue(spec, key, value))),
    [base],
  );
  const built = specs.flatMap((spec) => {
    try {
      return checkDesign(spec, ownDesigns);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      skipped.push(error.message.replace(/; the valid keys.*/, ''));
      return [];
    }
  });
  if (built.length === 0) throw new InputError(skipped.at(-1));
  return built;
}

function namedInputs(file: YamlFile, inputs: readonly InputSpec[]): PlannedInput[] {
  const names = new Set<string>();
  return inputs.map((input, index) => {
    const { name = input.file.join(' + '), interleave, quantum } = input;
    if (!interleave && (input.file.length > 1 || quantum !== undefined))
      throw file.error(
        ['inputs', index],
        'several files, or a quantum, need "interleave: tasks" or "interleave: cores"',
      );
    if (names.has(name)) throw file.error(['inputs', index], `${name} is listed twice; give one of them a "name"`);
    names.add(name);
    return { ...input, name };
  });
}
