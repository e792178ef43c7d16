import type { InputSummary, Study, StudyResult } from '../lab/result.ts';
import { groupBy } from '../sweep/groups.ts';

export interface InputResults {
  input: InputSummary;
  results: StudyResult[];
  /** The same results, divided into those that can be compared. */
  families: StudyResult[][];
}

/** A study's results, input by input. An input that was named twice appears once. */
export function resultsByInput(study: Study): InputResults[] {
  const byName = groupBy(study.results, (result) => result.input);
  return [...groupBy(study.inputs, (input) => input.input)].map(([name, copies]) => {
    const all = byName.get(name) ?? [];
    const results = all.slice(0, all.length / copies.length);
    return { input: copies[0], results, families: [...groupBy(results, (result) => result.family).values()] };
  });
}
