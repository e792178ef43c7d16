import type { Context } from '../context.ts';
import type { Step } from './step.ts';
import type { Structure } from './structure.ts';

/**
 * Where the first tier often takes over part of the way, paths that meet get an entry if that is this many steps after
 * the last. That is on a board, at every event, and in a region that was cut short.
 */
const SEAM_SPACING = { board: 12, hosted: 80 } as const;

/**
 * Marks where a region can be entered, with its start first. A slice can end in any loop and unwind any call, so
 * execution must be able to come back in at those. So must the regions that grow where this one was cut.
 */
export function chooseEntries(structure: Structure, { code, isHosted }: Context): Step[] {
  const { order, loops } = structure;
  for (const { header } of loops) if (header) header.checksBudget = true;
  const spacing = !isHosted ? SEAM_SPACING.board : order.some(({ isCut }) => isCut) ? SEAM_SPACING.hosted : Infinity;
  const entries: Step[] = [];
  const sinceEntry = new Int32Array(order.length);
  for (const step of order) {
    const { id, predecessors } = step;
    for (let at = 0; at < predecessors.length; at++)
      sinceEntry[id] = Math.max(sinceEntry[id], sinceEntry[predecessors[at].id] + 1);
    const isSeam = sinceEntry[step.id] > spacing && step.predecessors.length > 1;
    const canEnter = step.facts && !step.frame && step.known === code.usual;
    if (step.id > 0 && !(canEnter && (step.checksBudget || step.followsCall || isSeam))) continue;
    step.isEntry = true;
    step.checksBudget = true;
    structure.noteJump(undefined, step);
    entries.push(step);
    sinceEntry[step.id] = 0;
  }
  return entries;
}
