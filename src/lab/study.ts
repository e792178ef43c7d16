import type { ReferenceSource } from '../trace/references.ts';
import { type CountOptions, checkCounting, countInput } from './count.ts';
import { type PriceOptions, priceStudy, tariffFor } from './price.ts';
import type { InputCounts, Study } from './result.ts';

export type StudyOptions = CountOptions & PriceOptions;

/** Throws an `InputError` for a bad design, node or cost, without reading any input. */
export function checkStudy(options: StudyOptions): void {
  tariffFor(checkCounting(options), options);
}

/** Runs every design on each input in turn, and prices the counts. */
export async function study(
  sources: Iterable<ReferenceSource> | AsyncIterable<ReferenceSource>,
  options: StudyOptions = {},
): Promise<Study> {
  checkStudy(options);
  const inputs: InputCounts[] = [];
  for await (const source of sources) inputs.push(await countInput(source, options));
  return priceStudy(inputs, options);
}
