import type { Action, Behaviour } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import { substitute, type Value } from '../../isa/value.ts';
import { CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { exitConditions, opensInterrupts } from './preconditions.ts';
import type { RegisterSet, Step } from './step.ts';

const BITS = Array.from({ length: CONTROL.traceCursor + 1 }, (_, index) => 1n << BigInt(index));
/** An instruction that may take longer than this is followed by a check of the budget. */
const MAX_FORESEEN_CYCLES = 256;

export function hasRegister(set: RegisterSet, index: number): boolean {
  return (set & BITS[index]) !== 0n;
}

export function registersIn(set: RegisterSet): number[] {
  const digits = set.toString(2);
  const indexes: number[] = [];
  for (let at = digits.length - 1; at >= 0; at--) if (digits[at] === '1') indexes.push(digits.length - 1 - at);
  return indexes;
}

export function inputsOf(action: Action): Value[] {
  switch (action.kind) {
    case 'load':
      return [action.guard, action.address];
    case 'store':
      return [action.guard, action.address, action.value];
    case 'getCell':
      return [action.guard, action.index];
    case 'setCell':
      return [action.guard, action.index, action.value];
    case 'helper':
      return [action.guard];
  }
}

/** Execution comes to it only from one step before it, so what was true there still is. */
export function hasOneWayIn(step: Step): boolean {
  return step.predecessors.length === 1 && !step.isEntry && !step.followsCall;
}

function readsOf(node: Value | undefined): RegisterSet {
  if (!node || node.op === Op.Constant) return 0n;
  if (node.op === Op.Register) return BITS[node.n];
  return node.a ? readsOf(node.a) | readsOf(node.b) | readsOf(node.c) : 0n;
}

/** What a flag's word was computed from, if those inputs still hold at the start of `step`. */
function sourceOfFlag(step: Step, flag: Value, { cpu }: Context): Value {
  if (flag.op !== Op.Register || cpu.state.registers[flag.n].bits !== 1) return flag;
  let overwritten = 0n;
  for (let at = step, distance = 0; hasOneWayIn(at) && distance < 4; distance++) {
    // The locals of results last until the next instruction with actions.
    if (at.behaviour?.actions.length) break;
    at = at.predecessors[0];
    overwritten |= at.writes;
    const word = at.behaviour?.writes.get(cpu.state.registers[flag.n]);
    if (word) return (readsOf(word) & overwritten) === 0n ? word : flag;
  }
  return flag;
}

/** Turns a compare and the branch after it into one comparison. */
function foldCondition(step: Step, behaviour: Behaviour, context: Context): Behaviour {
  const { jump } = behaviour;
  if (!jump || jump.guard.known !== undefined) return behaviour;
  const guard = substitute(jump.guard, (leaf) => sourceOfFlag(step, leaf, context), new Map());
  return { ...behaviour, jump: { ...jump, guard } };
}

function noteRegisters(step: Step, behaviour: Behaviour, context: Context): void {
  const { actions, writes, jump, extraCycles } = behaviour;
  const checks = exitConditions(behaviour, context);
  let reads = readsOf(jump?.guard) | readsOf(jump?.target);
  for (const check of checks) reads |= readsOf(check);
  for (const action of actions) for (const input of inputsOf(action)) reads |= readsOf(input);
  for (const { guard, count } of extraCycles) reads |= readsOf(guard) | readsOf(count);
  for (const [register, word] of writes) {
    if (register.usually !== undefined) continue;
    reads |= readsOf(word);
    step.writes |= BITS[register.index];
  }
  if (context.services.recorder) {
    reads |= BITS[CONTROL.traceCursor];
    step.writes |= BITS[CONTROL.traceCursor];
  }
  step.reads = reads;
  step.maySideExit =
    step.pageChecks !== undefined || checks.length > 0 || actions.length > 0 || opensInterrupts(behaviour, context);
}

/**
 * Places checks of the cycle budget, so that between two of them no instruction can start too late. Entries and loop
 * headers must already be marked. Near an event, up to `spacing` cycles are left to the first tier.
 */
export function placeBudgetChecks(order: readonly Step[], spacing: number): void {
  for (const step of order.toReversed()) {
    if (!step.behaviour) continue;
    const { fixedCycles, extraCycles } = step.behaviour;
    const extra = extraCycles.reduce((sum, { count }) => sum + (count.mask >>> 0), 0);
    const isForeseen = extra <= MAX_FORESEEN_CYCLES;
    let ahead = 0;
    for (const to of step.onward) {
      to.checksBudget ||= !isForeseen || to.cyclesAhead > spacing;
      if (!to.checksBudget) ahead = Math.max(ahead, to.cyclesAhead);
    }
    step.cyclesAhead = fixedCycles + (isForeseen ? extra : 0) + ahead;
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
  for (const step of order) {
    const { site, behaviour, predecessors } = step;
    if (!site || !behaviour) continue;
    const page = startOf(step) >>> bits;
    if (predecessors.some((from) => startOf(from) >>> bits !== page)) step.pageChecks = [startOf(step), site.first];
    if (site.lastByteAddress >>> bits !== page)
      step.pageChecks = [...(step.pageChecks ?? []), site.lastByteAddress, site.last];
  }
}

function findDirty(order: readonly Step[]): void {
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (const step of order) {
      const after = step.dirty | step.writes;
      for (const to of step.onward) {
        const dirty = to.dirty | after;
        hasChanged ||= dirty !== to.dirty && to.checksBudget;
        to.dirty = dirty;
      }
    }
  }
}

function findLive(order: readonly Step[]): void {
  const backward = order.toReversed();
  for (const step of backward) {
    // Every way out of the region stores the dirty registers.
    const storedBefore = step.maySideExit || step.checksBudget || !step.behaviour ? step.dirty : 0n;
    step.liveAfter = step.edges.some(({ kind }) => kind !== 'step') ? step.dirty | step.writes : 0n;
    step.live = step.reads | storedBefore;
  }
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (const step of backward) {
      for (const to of step.onward) step.liveAfter |= to.live;
      const live = step.live | (step.liveAfter & ~step.writes);
      hasChanged ||= live !== step.live && step.checksBudget;
      step.live = live;
    }
  }
}

/** Works out which registers each step keeps in locals. Every backward jump goes to a step that checks the budget. */
export function analyseRegisters(order: readonly Step[], context: Context): void {
  for (const step of order) {
    if (!step.behaviour) continue;
    step.behaviour = foldCondition(step, step.behaviour, context);
    noteRegisters(step, step.behaviour, context);
  }
  findDirty(order);
  findLive(order);
}
