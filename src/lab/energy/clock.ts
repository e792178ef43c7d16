import type { Study, StudyResult } from '../result.ts';

export interface LateArray {
  name: string;
  accessNs: number;
  /** The cycles that the design gives it. */
  cycles: number;
}

/** The arrays that cannot answer in time at a study's clock. */
export function lateArrays({ structures, counts }: StudyResult, costs: Study['costs']): LateArray[] {
  const cycleNs = 1000 / Number(costs['clock-mhz']);
  const secondLevel = Number(counts.parameters['l2-cycles'] ?? 1);
  return structures.flatMap(({ name, accessNs }, at) => {
    const cycles = Math.max(1, counts.structures[at].cycles ?? (name.startsWith('l2-') ? secondLevel : 1));
    return accessNs > cycles * cycleNs ? [{ name, accessNs, cycles }] : [];
  });
}

/** Whether a design could be built as it was priced: it gave no wrong answer, and it meets the clock. */
export function isSound(result: StudyResult, costs: Study['costs']): boolean {
  return result.violations === 0 && lateArrays(result, costs).length === 0;
}
