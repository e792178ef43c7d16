/** Says in one sentence which design wins, and why. */
import { isSound } from '../lab/energy/clock.ts';
import type { Study, StudyResult } from '../lab/result.ts';
import { percent, significant } from './quantities.ts';

const spentOn = ({ energy }: StudyResult, ...kinds: string[]) =>
  energy.reduce((sum, { kind, energyPj }) => sum + (kinds.includes(kind) ? energyPj : 0), 0);

const less = (value: number, than: number) => percent(1 - value / than);

/** The part of the bill in which `winner` gains most on `other`. */
function reason(winner: StudyResult, other: StudyResult): string {
  const waiting = ['walk', 'memory', 'stall'];
  const whyLessWaiting =
    winner.misses < other.misses
      ? `it has ${less(winner.misses, other.misses)} fewer misses, and each miss stalls the processor`
      : 'it spends less on stalls and on traffic to the next level';
  const parts = [
    { kinds: waiting, because: whyLessWaiting },
    { kinds: ['array', 'logic'], because: 'its lookups take less energy' },
    { kinds: ['leakage'], because: 'its arrays leak less' },
  ].map(({ kinds, because }) => ({ because, gain: spentOn(other, ...kinds) - spentOn(winner, ...kinds) }));
  return parts.reduce((best, part) => (part.gain > best.gain ? part : best)).because;
}

/** `rows` are one family's on one input. The winner is set against the first, or against the runner-up if it is the first. */
export function verdict(rows: readonly StudyResult[], { costs, baselines }: Study): string | undefined {
  const ranked = rows.filter((row) => isSound(row, costs)).sort((a, b) => a.energyPj - b.energyPj);
  const [winner] = ranked;
  const other = rows[0] !== winner && ranked.includes(rows[0]) ? rows[0] : ranked[1];
  if (!other) return undefined;
  const place = `On ${winner.input},`;
  if (winner.energyPj === other.energyPj) return `${place} ${winner.design} and ${other.design} take the same energy.`;
  const { comparisons = [] } = baselines ?? {};
  const bestPaper = ranked.find(
    (row) =>
      comparisons.some(({ design }) => design === row.design) && !comparisons.some(({ paper }) => paper === row.design),
  );
  const name = bestPaper && winner.counts.name === 'tlb' ? `the plain ${winner.design}` : winner.design;
  const papers =
    bestPaper && bestPaper !== winner && bestPaper !== other
      ? ` (the best design from a paper, ${bestPaper.design}, takes ${significant(bestPaper.energyPj / winner.energyPj)} times as much)`
      : '';
  const saving = `it takes ${less(winner.energyPj, other.energyPj)} less energy than ${other.design}`;
  return `${place} ${name} wins: ${saving}, mostly because ${reason(winner, other)}${papers}.`;
}
