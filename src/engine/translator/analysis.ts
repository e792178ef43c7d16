// Loops here count with an index: this code is mostly done before the host has optimised it, and until then an iterator
// costs more than the work.
import type { Context } from '../context.ts';
import { SpanPlanner } from './spans.ts';
import type { Step } from './step.ts';

/** An instruction that may take longer than this is followed by a check of the budget. */
const MAX_FORESEEN_CYCLES = 256;

/**
 * Places checks of the cycle budget, so that between two of them no instruction can start too late. Entries and loop
 * headers must already be marked. Near an event, up to `spacing` cycles are left to the first tier.
 */
export function placeBudgetChecks(order: readonly Step[], spacing: number): void {
  for (let at = order.length - 1; at >= 0; at--) {
    const step = order[at];
    const { facts, onward } = step;
    if (!facts) continue;
    const isForeseen = facts.mostExtraCycles <= MAX_FORESEEN_CYCLES;
    let ahead = 0;
    for (let index = 0; index < onward.length; index++) {
      const to = onward[index];
      to.checksBudget ||= !isForeseen || to.cyclesAhead > spacing;
      if (!to.checksBudget && to.cyclesAhead > ahead) ahead = to.cyclesAhead;
    }
    step.cyclesAhead = facts.behaviour.fixedCycles + (isForeseen ? facts.mostExtraCycles : 0) + ahead;
  }
}

/**
 * Under an MMU, a region checks that a page still holds its code whenever it goes on to that page. Entries check their
 * own. A mapping changes only between slices, so no check is needed on the way back from a call.
 */
export function placePageChecks(order: readonly Step[], { memory, cpu }: Context): void {
  if (!memory.mmu) return;
  const bits = memory.mmu.blockBits ?? memory.pages.bits;
  const startOf = ({ address }: Step) => address * cpu.encoding.bytesPerAddress;
  for (let at = 0; at < order.length; at++) {
    const step = order[at];
    const { site, predecessors } = step;
    if (!site || !step.facts) continue;
    const page = startOf(step) >>> bits;
    if (predecessors.some((from) => startOf(from) >>> bits !== page)) step.pageChecks = [startOf(step), site.first];
    if (site.lastByteAddress >>> bits !== page)
      step.pageChecks = [...(step.pageChecks ?? []), site.lastByteAddress, site.last];
  }
}

/** Shares out the checks of accesses, which settles the steps that may take a side exit. */
export function placeAccessChecks(order: readonly Step[], context: Context): void {
  const planner = new SpanPlanner(context);
  for (let at = 0; at < order.length; at++) {
    const step = order[at];
    const { facts } = step;
    if (!facts) continue;
    const hasCheck = planner.plan(step, facts, step.hasOneWayIn ? step.predecessors[0] : undefined);
    step.maySideExit =
      hasCheck || step.pageChecks !== undefined || facts.exitConditions.length > 0 || facts.opensInterrupts;
  }
}
