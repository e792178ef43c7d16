import type { Known, Step } from './step.ts';
import type { Structure } from './structure.ts';

/** In a region that was cut short, paths that meet this many steps after the last entry get another. */
const SEAM_SPACING = 80;

/**
 * Marks where a region can be entered, with its start first. A slice can end in any loop and unwind any call, so
 * execution must be able to come back in at those. So must the regions that grow where this one was cut.
 */
export function chooseEntries(structure: Structure, usual: Known): Step[] {
  const { order, loops } = structure;
  for (const { header } of loops) if (header) header.checksBudget = true;
  const needsSeams = order.some(({ isCut }) => isCut);
  const entries: Step[] = [];
  const sinceEntry = new Int32Array(order.length);
  for (const step of order) {
    const { id, predecessors } = step;
    for (let at = 0; at < predecessors.length; at++)
      sinceEntry[id] = Math.max(sinceEntry[id], sinceEntry[predecessors[at].id] + 1);
    const isSeam = needsSeams && sinceEntry[step.id] > SEAM_SPACING && step.predecessors.length > 1;
    const canEnter = step.facts && !step.frame && step.known === usual;
    if (step.id > 0 && !(canEnter && (step.checksBudget || step.followsCall || isSeam))) continue;
    step.isEntry = true;
    step.checksBudget = true;
    structure.noteJump(undefined, step);
    entries.push(step);
    sinceEntry[step.id] = 0;
  }
  return entries;
}
