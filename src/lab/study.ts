import type { ReferenceSource } from '../trace/references.ts';
import { BaselinePlan } from './baselines.ts';
import { type CountOptions, checkCounting, countInput, entriesOf, MOST_ENTRIES_IN_ALL } from './count.ts';
import { type PriceOptions, priceStudy, tariffFor } from './price.ts';
import { type InputCounts, levelsOf, type Study } from './result.ts';

/** The analyses are slow, so those that a report has unasked stop here. */
export const REPORT_REFERENCES = 1 << 22;

export interface StudyOptions extends CountOptions, PriceOptions {
  /** Whether the papers' designs are set against baselines, which are then counted too and take time. */
  baselines?: boolean;
}

/** What a study must count. This throws an `InputError` for a bad design, node or cost, without reading any input. */
export function planStudy(options: StudyOptions): BaselinePlan {
  const { ownDesigns = [], baselines, costs = {} } = options;
  const designs = checkCounting(options);
  tariffFor(designs, options);
  // A price that was given for an array by name would be charged to added arrays of every size.
  const isPricedByName = Object.keys(costs).some((key) => key.includes('.'));
  const hasRoom = designs.reduce((sum, design) => sum + entriesOf(design), 0) < MOST_ENTRIES_IN_ALL / 4;
  const papers = designs.filter(
    (design) => levelsOf(design).length === 1 && !ownDesigns.some(({ name }) => name === design.name),
  );
  return new BaselinePlan(designs, baselines && hasRoom && !isPricedByName ? papers : [], options);
}

/** Runs every design on each input in turn, and prices the counts. */
export async function study(
  sources: Iterable<ReferenceSource> | AsyncIterable<ReferenceSource>,
  options: StudyOptions = {},
): Promise<Study> {
  const plan = planStudy(options);
  const inputs: InputCounts[] = [];
  for await (const source of sources) inputs.push(await countInput(source, { ...options, designs: plan.specs }));
  return plan.apply(priceStudy(inputs, options));
}
