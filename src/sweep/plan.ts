import { InputError } from '../errors.ts';
import type { Design } from '../lab/design.ts';
import { DEFAULT_TECHNOLOGY, technologyNamed, VERSION_1_TECHNOLOGY } from '../lab/energy/technologies.ts';
import { levelDesign, levelSpecs, parseChain } from '../lab/levels/chain.ts';
import { type PriceOptions, tariffFor } from '../lab/price.ts';
import type { ParameterValue } from '../lab/result.ts';
import { givenValues, withValue } from '../lab/spec.ts';
import { decodeText } from '../text/decode.ts';
import { parseSize } from '../text/numbers.ts';
import { type KeyPath, YamlFile } from '../text/yaml.ts';
import { type Axis, type Built, type Grid, type PlannedDesign, sizeOf, specsOf, tryDesign } from './grid.ts';
import { type Goal, type InputSpec, planSchema, type Range, type Window } from './schema.ts';

export const LIMITS = { designs: 10_000, rows: 50_000 };

export type PlannedInput = InputSpec & { name: string };

export interface Plan extends PriceOptions {
  /** It names no technology, and is of the version that had only one. */
  hasOldPrices: boolean;
  inputs: PlannedInput[];
  designs: PlannedDesign[];
  /** Combinations of values that make no design, such as more ways than entries. */
  skipped: string[];
  goal: Goal;
  /** The most designs that one pass over an input feeds. */
  group: number;
}

/** Reads a plan, and checks all of it that can be checked without the inputs. */
export function readPlan(name: string, bytes: Uint8Array, ownDesigns: readonly Design[] = []): Plan {
  const file = new YamlFile(name, decodeText(bytes));
  const {
    version,
    inputs,
    designs,
    technology: named,
    node: nodeNm,
    costs,
    goal,
    group,
    ...window
  } = file.parse(planSchema);
  function at<T>(path: KeyPath, action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? file.error(path, error.message) : error;
    }
  }

  let size = 0;
  const grids = designs.map(({ design: base, ...varied }, index): Grid => {
    const levels = levelSpecs(base, { ownDesigns });
    at(['designs', index], () => parseChain(base, { ownDesigns }));
    const axes = Object.entries(varied).map(([key, given]) => {
      const values = () => (typeof given === 'object' && !Array.isArray(given) ? valuesIn(given) : [given].flat());
      return at(['designs', index, key], () => axisOf(levels, key, values(), ownDesigns));
    });
    size += sizeOf({ levels, axes });
    if (size > LIMITS.designs)
      throw file.error(['designs', index], `this makes ${size} designs; the limit is ${LIMITS.designs}`);
    return { levels, axes };
  });
  if (size * inputs.length > LIMITS.rows) {
    throw file.error(
      ['inputs'],
      `${inputs.length} inputs with ${size} designs make more rows than the limit of ${LIMITS.rows}`,
    );
  }

  const skipped: string[] = [];
  const distinct = new Map<string, Built>();
  for (const [index, grid] of grids.entries()) {
    for (const built of at(['designs', index], () => designsOf(grid, ownDesigns, skipped)))
      if (!distinct.has(built.design.key)) distinct.set(built.design.key, built);
  }
  const hasOldPrices = version === 1 && named === undefined;
  const usual = hasOldPrices ? VERSION_1_TECHNOLOGY : DEFAULT_TECHNOLOGY;
  const prices = { technology: at(['technology'], () => technologyNamed(named ?? usual).name), nodeNm, costs };
  at(['costs'], () =>
    tariffFor(
      Array.from(distinct.values(), ({ empty }) => empty),
      prices,
    ),
  );
  const planned = Array.from(distinct.values(), ({ design }) => design);
  return {
    inputs: namedInputs(
      file,
      inputs.map((input) => withWindow(input, window)),
    ),
    designs: planned,
    skipped,
    ...prices,
    hasOldPrices,
    goal,
    group,
  };
}

/** A key such as `1.entries` belongs to the first level of a chain, and a bare one to the last. */
function axisOf(levels: string[], name: string, values: ParameterValue[], ownDesigns: readonly Design[]): Axis {
  const [, number = `${levels.length}`, key] = /^(?:(\d+)\.)?(.*)$/s.exec(name) ?? [];
  const level = Number(number) - 1;
  if (levels[level] === undefined) throw new InputError(`${levels.join('+')} has no level ${number}`);
  const { parameters } = levelDesign(levels[level], ownDesigns);
  for (const value of values) givenValues(withValue(levels[level], key, value), parameters);
  return { level, key, values };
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
function designsOf(grid: Grid, ownDesigns: readonly Design[], skipped: string[]): Built[] {
  const built = specsOf(grid).flatMap((spec) => {
    const outcome = tryDesign(spec, ownDesigns);
    if (!(outcome instanceof InputError)) return outcome;
    skipped.push(grid.axes.length > 0 ? outcome.message.replace(/; the valid keys.*/, '') : outcome.message);
    return [];
  });
  if (built.length === 0) throw new InputError(skipped.at(-1));
  return built;
}

/** The keys keep one order wherever they were given, because stored counts are found by their hash. */
function withWindow({ skip, warmup, measure, ...input }: InputSpec, usual: Window): InputSpec {
  return { ...input, skip: skip ?? usual.skip, warmup: warmup ?? usual.warmup, measure: measure ?? usual.measure };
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
