// Loops here count with an index: this code is mostly done before the host has optimised it, and until then an iterator
// costs more than the work.
import { Op } from '../../isa/operations.ts';
import { substitute, type Value } from '../../isa/value.ts';
import { CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { collectReads, type Facts } from './facts.ts';
import { RegisterSets } from './register-sets.ts';
import type { Step } from './step.ts';

/** An instruction that may take longer than this is followed by a check of the budget. */
const MAX_FORESEEN_CYCLES = 256;
/** How many steps before a branch its flags are looked for. */
const FOLDING_DISTANCE = 4;

/** Execution comes to it only from one step before it, so what was true there still is. */
export function hasOneWayIn(step: Step): boolean {
  return step.predecessors.length === 1 && !step.isEntry && !step.followsCall;
}

/** What a flag's word was computed from, if those inputs still hold at the start of `step`. */
function sourceOfFlag(step: Step, flag: Value, sets: RegisterSets, { cpu }: Context): Value {
  if (flag.op !== Op.Register || cpu.state.registers[flag.n].bits !== 1) return flag;
  let overwritten = 0;
  for (let at = step, distance = 0; hasOneWayIn(at) && distance < FOLDING_DISTANCE; distance++) {
    // The locals of results last until the next instruction with actions.
    if (at.facts?.behaviour.actions.length) break;
    at = at.predecessors[0];
    overwritten |= at.writes;
    const word = at.facts?.words[at.facts.written.indexOf(flag.n)];
    if (word) return (sets.ofAll(collectReads(word, [])) & overwritten) === 0 ? word : flag;
  }
  return flag;
}

function noteRegisters(step: Step, facts: Facts, sets: RegisterSets, context: Context): void {
  const { jump } = facts.behaviour;
  const cursor = context.services.recorder ? sets.of(CONTROL.traceCursor) : 0;
  step.writes = sets.ofAll(facts.written) | cursor;
  step.reads = sets.ofAll(facts.reads) | sets.readByWriting(step.writes) | cursor;
  step.maySideExit = step.pageChecks !== undefined || facts.maySideExit;
  const { stackPointer } = context.cpu;
  if (jump && jump.kind !== 'jump' && context.services.onTransfer && stackPointer)
    step.shown = sets.of(stackPointer.index);
  if (!jump || !step.next || !step.taken) return;
  // This turns a compare and the branch after it into one comparison.
  step.condition = substitute(jump.guard, (leaf) => sourceOfFlag(step, leaf, sets, context), new Map());
  step.reads |= sets.ofAll(collectReads(step.condition, []));
}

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

function findDirty(order: readonly Step[]): void {
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (let at = 0; at < order.length; at++) {
      const { dirty, writes, onward } = order[at];
      for (let index = 0; index < onward.length; index++) {
        const to = onward[index];
        hasChanged ||= ((dirty | writes) & ~to.dirty) !== 0 && to.checksBudget;
        to.dirty |= dirty | writes;
      }
    }
  }
}

function findLive(order: readonly Step[]): void {
  for (let at = 0; at < order.length; at++) {
    const step = order[at];
    const { next, taken, dirty } = step;
    // Every way out of the region stores the dirty registers.
    const leaves = step.isCut || (next && next.kind !== 'step') || (taken && taken.kind !== 'step');
    step.liveAfter = (dirty | step.writes) & (leaves ? -1 : step.shown);
    step.live = step.reads | (step.maySideExit || step.checksBudget || !step.facts ? dirty : 0);
  }
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (let at = order.length - 1; at >= 0; at--) {
      const step = order[at];
      const { onward } = step;
      for (let index = 0; index < onward.length; index++) step.liveAfter |= onward[index].live;
      const live = step.live | (step.liveAfter & ~step.writes);
      hasChanged ||= live !== step.live && step.checksBudget;
      step.live = live;
    }
  }
}

/** Works out which registers each step keeps in locals. Every backward jump goes to a step that checks the budget. */
export function analyseRegisters(order: readonly Step[], context: Context): RegisterSets {
  const sets = new RegisterSets();
  for (let at = 0; at < order.length; at++) {
    const step = order[at];
    if (step.facts) noteRegisters(step, step.facts, sets, context);
  }
  findDirty(order);
  findLive(order);
  return sets;
}
