/** What a study's prices rest on, in words. */
import { lateArrays } from '../lab/energy/clock.ts';
import { VERSION_1_TECHNOLOGY } from '../lab/energy/technologies.ts';
import type { Study } from '../lab/result.ts';
import { groupBy } from '../sweep/groups.ts';
import { counted, figure, significant } from './quantities.ts';

const MOST_WARNINGS = 5;

export function describePrices({ technology = VERSION_1_TECHNOLOGY, nodeNm, costs }: Study): string {
  const [clock, stall] = [costs['clock-mhz'], costs['stall-pj']].map((cost) => figure(Number(cost)));
  return `Prices are for the ${technology} technology at ${nodeNm} nm: ${costs.cell} transistors, ${clock} MHz, and ${stall} pJ for each cycle that the core is stalled.`;
}

/** A line for each design that has an array too slow for the clock. */
export function clockWarnings({ results, costs }: Study): string[] {
  const lines = [...groupBy(results, ({ design }) => design)].flatMap(([design, rows]) => {
    const [slowest] = rows
      .flatMap((row) => lateArrays(row, costs))
      .sort((a, b) => b.accessNs / b.cycles - a.accessNs / a.cycles);
    if (!slowest) return [];
    const { name, accessNs, cycles } = slowest;
    const allowed = `${counted(cycles, 'cycle')} at ${figure(Number(costs['clock-mhz']))} MHz`;
    const fastest = Math.floor((1000 * cycles) / accessNs);
    return `${design} misses the clock: ${name} takes ${significant(accessNs)} ns, which is over ${allowed}; it allows ${figure(fastest)} MHz`;
  });
  const more = lines.length - MOST_WARNINGS;
  return more > 1 ? [...lines.slice(0, MOST_WARNINGS), `${more} more designs miss the clock`] : lines;
}
