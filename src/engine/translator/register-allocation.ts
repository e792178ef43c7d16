// Which registers are in locals, and when. A loop that calls nothing keeps all that it uses in locals. Elsewhere a register
// is loaded at its first use and stored soon after it is written, and nothing is carried to where paths meet: the host has
// too few registers to gain by more, and would move them all at every meeting and every side exit.
import { mayReturn } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import { substitute, type Value } from '../../isa/value.ts';
import { CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { collectReads, type Facts } from './facts.ts';
import { type RegisterSet, RegisterSets } from './register-sets.ts';
import type { Step } from './step.ts';
import { Nest, type Structure } from './structure.ts';

/** How many steps before a branch its flags are looked for. */
const FOLDING_DISTANCE = 4;
const MAX_RESIDENT_STEPS = 300;
const EVERY_REGISTER: RegisterSet = -1;

/** What a flag's word was computed from, if those inputs still hold at the start of `step`. */
function sourceOfFlag(step: Step, flag: Value, sets: RegisterSets, { cpu }: Context): Value {
  if (flag.op !== Op.Register || cpu.state.registers[flag.n].bits !== 1) return flag;
  let overwritten = 0;
  for (let at = step, distance = 0; at.hasOneWayIn && distance < FOLDING_DISTANCE; distance++) {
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
  const { stackPointer } = context.cpu;
  if (jump && (jump.kind === 'call' || mayReturn(jump)) && context.services.onTransfer && stackPointer)
    step.shown = sets.of(stackPointer.index);
  if (!jump || !step.next || !step.taken) return;
  // This turns a compare and the branch after it into one comparison.
  step.condition = substitute(jump.guard, (leaf) => sourceOfFlag(step, leaf, sets, context), new Map());
  step.reads |= sets.ofAll(collectReads(step.condition, []));
}

/** Every backward jump goes to a step that checks the budget, where all is live, so one pass is enough. */
function findLive(order: readonly Step[]): void {
  for (let at = order.length - 1; at >= 0; at--) {
    const step = order[at];
    const { next, taken, onward } = step;
    const leaves = !step.facts || (next && next.kind !== 'step') || (taken && taken.kind !== 'step');
    let liveAfter = leaves ? EVERY_REGISTER : step.shown;
    for (let index = 0; index < onward.length; index++)
      liveAfter |= onward[index].checksBudget ? EVERY_REGISTER : onward[index].live;
    step.liveAfter = liveAfter;
    const mayLeave = step.maySideExit || step.checksBudget || !step.facts;
    step.live = mayLeave ? EVERY_REGISTER : step.reads | (liveAfter & ~step.writes);
  }
}

/** Adds the steps of a loop to `steps`, unless it calls or is too long. */
function collectResident({ items }: Nest, steps: Step[]): boolean {
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    if (item instanceof Nest) {
      if (!collectResident(item, steps)) return false;
    } else if (item.next?.kind === 'call' || item.taken?.kind === 'call' || steps.push(item) > MAX_RESIDENT_STEPS) {
      return false;
    }
  }
  return true;
}

function findResidentLoops({ items }: Nest): void {
  for (let at = 0; at < items.length; at++) {
    const loop = items[at];
    if (!(loop instanceof Nest)) continue;
    const steps: Step[] = [];
    if (!collectResident(loop, steps)) {
      findResidentLoops(loop);
      continue;
    }
    let [used, written] = [0, 0];
    for (const { reads, writes } of steps) [used, written] = [used | reads | writes, written | writes];
    for (const step of steps) {
      step.isResident = true;
      step.held = used & step.live;
      step.dirty = written & step.live;
    }
  }
}

/** Flags are mostly overwritten unread, so they wait in their locals until paths meet or the region is left. */
function storesOf({ next, taken, onward }: Step, dirty: RegisterSet, flags: RegisterSet): RegisterSet {
  if (next?.kind === 'switch' || taken?.kind === 'switch') return dirty;
  return onward.length > 1 || onward[0]?.maySideExit ? dirty & ~flags : 0;
}

export function allocateRegisters({ order, top }: Structure, context: Context): RegisterSets {
  const sets = new RegisterSets();
  for (let at = 0; at < order.length; at++) {
    const step = order[at];
    if (step.facts) noteRegisters(step, step.facts, sets, context);
  }
  findLive(order);
  findResidentLoops(top);
  const flags = sets.where((index) => context.cpu.state.registers[index]?.bits === 1);
  // Rows are still added after a step's stores.
  const cursor = context.services.recorder ? sets.of(CONTROL.traceCursor) : 0;
  for (let at = 0; at < order.length; at++) {
    const step = order[at];
    const { reads, writes, liveAfter } = step;
    if (step.hasOneWayIn) {
      step.held = step.predecessors[0].heldAfter;
      step.dirty = step.predecessors[0].dirtyAfter;
    }
    const dirty = (step.dirty | writes) & liveAfter;
    step.stores = step.isResident ? 0 : storesOf(step, dirty, flags) & ~cursor;
    step.dirtyAfter = dirty & ~step.stores;
    step.heldAfter = ((step.held | reads) & ~writes) | (writes & liveAfter);
  }
  return sets;
}
