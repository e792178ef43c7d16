// A search finds the winner of an exhaustive sweep of the same grids, to within 1%, with a fifth of the rows at most.
// Each trace is sampled. SEARCH_FULL=1 takes whole traces, and more of them, and prints what each search cost.
import { ok } from 'node:assert';
import { openSource } from '../../src/cli/inputs/sources.ts';
import { InputError } from '../../src/errors.ts';
import { TECHNOLOGY_NAMES } from '../../src/lab/energy/technologies.ts';
import { bestOf, OBJECTIVES, type Row, rowsOf } from '../../src/sweep/goal.ts';
import { specsOf, tryDesign } from '../../src/sweep/grid.ts';
import { parseGoal } from '../../src/sweep/search/goal-text.ts';
import { search } from '../../src/sweep/search/search.ts';
import { gridsOf } from '../../src/sweep/search/space.ts';
import { Counter } from '../../src/sweep/sweep.ts';
import { memoryHost } from '../../test/support/sweep-host.ts';
import { sharedFile } from '../shared.ts';
import type { Case } from '../suite.ts';

const IS_FULL = process.env.SEARCH_FULL !== undefined;
const TRACES = IS_FULL
  ? ['cc1.din.gz', 'tex.din.gz', 'threads4.lackey.gz', 'simple-array.champsim.gz']
  : ['cc1.din.gz', 'simple-array.champsim.gz'];
/** A few thousand designs. */
const GRIDS = gridsOf(['tlb', 'sam:stack=2,global=8,policy=lru', 'j-dtlb:write=8,policy=lru']);

const open = (trace: string) => openSource(sharedFile(`corpus/traces/${trace}`), { onWarning() {} });

/** Each limit is one that few designs keep, so that it binds, and that some do. */
function goalsFor(rows: Row[]): string[] {
  const keptBy = (share: number, figure: 'slowdown' | 'areaMm2' | 'accessNs') =>
    rows.map((row) => row[figure]).sort((a, b) => a - b)[Math.floor(share * rows.length)] * 1.0001;
  return [
    'energy',
    'energy-delay',
    `energy,slowdown=${(100 * keptBy(0.05, 'slowdown')).toFixed(6)}%`,
    `delay,area=${keptBy(0.2, 'areaMm2').toFixed(8)}`,
    `energy,access=${keptBy(0.2, 'accessNs').toFixed(6)}`,
  ];
}

async function timed<T>(work: () => Promise<T>): Promise<[T, number]> {
  const before = process.cpuUsage();
  return [await work(), process.cpuUsage(before).user];
}

async function compare(trace: string): Promise<void> {
  const inputs = [{ name: trace, file: [trace], measure: IS_FULL ? undefined : 8000 }];
  const host = memoryHost(open);
  const counter = await Counter.open(inputs, host);
  const [designs, sweepTime] = await timed(async () => {
    const built = GRIDS.flatMap(specsOf).map((spec) => tryDesign(spec));
    const distinct = new Map(
      built.flatMap((each) => (each instanceof InputError ? [] : [[each.design.key, each.design]])),
    );
    await counter.count([...distinct.values()], 64);
    return [...distinct.values()];
  });
  for (const technology of TECHNOLOGY_NAMES) {
    const rows = rowsOf(counter.study(designs, { technology }));
    for (const text of goalsFor(rows)) {
      const goal = parseGoal(text);
      const isTimed = IS_FULL && technology === TECHNOLOGY_NAMES[0];
      const request = { inputs, goal, grids: GRIDS, technology };
      const [{ winner, tried }, time] = await timed(() => search(request, isTimed ? memoryHost(open) : host));
      const best = bestOf(rows, goal);
      ok(best && winner, `${text} as ${technology}: the sweep finds ${best?.design}, and the search ${winner?.design}`);
      const ratio = OBJECTIVES[goal.least](winner) / OBJECTIVES[goal.least](best);
      const cost = `${tried} of ${designs.length} designs${isTimed ? `, ${(time / sweepTime).toFixed(2)} of the time` : ''}`;
      const line = `${text} as ${technology}: ${winner.design} has ${ratio.toFixed(4)} of ${best.design}; ${cost}`;
      if (IS_FULL) console.log(`  ${trace} ${line}`);
      ok(ratio <= 1.01 && tried <= designs.length / 5, line);
    }
  }
}

export function cases(): Case[] {
  return TRACES.map((trace) => ({ name: trace, run: () => compare(trace) }));
}
