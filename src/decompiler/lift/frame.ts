// Finds which part of a stack must stay in memory, from the addresses within it that are used as values.
import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import type { Target } from '../target.ts';
import { operandsOf, Variable } from '../values.ts';
import { Routine } from './routine.ts';
import type { Stack } from './stack.ts';

/** A value that is met this often, each time at a lower address, is a pointer that walks down. */
const MOST_VISITS = 4;
/** Room for pushes below a stack pointer that is not known. */
export const PUSH_ROOM = 64;

function rootsOf(target: Target, routine: Routine, stack: Stack): Value[] {
  const roots = [...stack.contents];
  for (const { effects, exit, state } of routine.blocks) {
    for (const effect of effects) {
      if (effect.kind !== 'call') roots.push(effect.address, effect.kind === 'store' ? effect.value : effect.address);
      else
        for (const [location, held] of effect.inputs)
          if (typeof location === 'number' || location !== target.convention?.framePointer) roots.push(held);
    }
    if ('value' in exit) roots.push(exit.value);
    for (const register of exit.kind === 'return' ? target.resultRegisters : [])
      roots.push(state?.get(register) ?? routine.entry(register, target.slotMask));
  }
  return roots;
}

function escapesOf(target: Target, routine: Routine, stack: Stack): { offsets: number[]; walksDown: boolean } {
  const seen = new Map<Value, { distance: number; visits: number }>();
  const pending = rootsOf(target, routine, stack).map((node) => ({ node, distance: 0 }));
  const found = { offsets: [] as number[], walksDown: false };
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, distance } = next;
    const { distance: lowest = Infinity, visits = 0 } = seen.get(node) ?? {};
    if (node.known !== undefined || distance >= lowest) continue;
    const offset = stack.offsetOf(node);
    if (offset !== undefined) {
      // Only a constant that could be a local's offset says where an object starts.
      found.offsets.push(offset + distance >= stack.low - PUSH_ROOM ? offset + distance : offset);
      found.walksDown ||= visits >= MOST_VISITS - 2;
    }
    if (visits >= MOST_VISITS) continue;
    seen.set(node, { distance, visits: visits + 1 });
    const step =
      node.b?.known === undefined ? 0 : node.op === Op.Add ? node.b.n : node.op === Op.Subtract ? -node.b.n : 0;
    if (node instanceof Variable && node.origin.kind === 'phi')
      for (const { state } of node.origin.block.predecessors) {
        const source = state?.get(node.origin.location);
        if (source) pending.push({ node: source, distance });
      }
    else
      for (const operand of operandsOf(node)) pending.push({ node: operand, distance: distance + Math.min(step, 0) });
  }
  return found;
}

/** A variadic function takes the address of its stack arguments, or puts its register arguments just below them. */
function argumentsFrom(target: Target, routine: Routine, stack: Stack, offsets: number[]): number | undefined {
  const { argumentRegisters, firstSlot, slotBytes } = target;
  let spilled = 0;
  for (const register of firstSlot === 0 ? argumentRegisters.slice(1).reverse() : []) {
    const entry = routine.entries.get(register);
    if (!entry || stack.stored.get(spilled - slotBytes) !== entry) break;
    spilled -= slotBytes;
  }
  const isTaken = (from: number) => offsets.some((offset) => offset >= from);
  const hasSavesBelow = stack.saves.has(spilled - slotBytes);
  if (spilled < 0 && isTaken(spilled) && (hasSavesBelow || stack.saves.size === 0)) return spilled;
  // The end of the highest local has the same address as the first stack argument.
  const isEndOfLocal = firstSlot === 0 && !hasSavesBelow && offsets.some((offset) => offset < 0);
  const above = offsets.filter((offset) => offset >= (isEndOfLocal ? 1 : firstSlot));
  return above.length > 0 && target.convention ? stack.slotOf(above.reduce((a, b) => Math.min(a, b))) : undefined;
}

/** Sets the routine's frame, and says whether any of its stack is memory. */
export function findFrame(target: Target, routine: Routine, stack: Stack, isDynamic: boolean): boolean {
  const { offsets, walksDown } = escapesOf(target, routine, stack);
  const isVolatile = routine.calls.some(({ callee }) => callee instanceof Routine && /setjmp$/.test(callee.found.name));
  routine.argumentsFrom = argumentsFrom(target, routine, stack, offsets);
  const high = Math.min(0, routine.argumentsFrom ?? 0);
  const locals = offsets.filter((offset) => offset < (routine.argumentsFrom ?? Infinity));
  if (locals.length === 0 && !isVolatile && !isDynamic) return routine.argumentsFrom !== undefined;
  if (locals.some((offset) => offset > 0)) routine.differences.add("it takes an address in its caller's stack");
  const lowest = locals.reduce((a, b) => Math.min(a, b), stack.low);
  // A slot that is only written, or only read, is reached in some other way.
  const halfUsed = [...stack.stored.keys(), ...stack.loaded].filter(
    (slot) => stack.stored.has(slot) !== (stack.loaded.has(slot) || stack.passed.has(slot)),
  );
  const isAll = walksDown || isVolatile || isDynamic;
  stack.memoryFrom = stack.slotOf([...locals, ...halfUsed].reduce((a, b) => Math.min(a, b), isAll ? lowest : high));
  // Room that nothing is seen to use may be reached from the end of a buffer.
  let [low, top] = [stack.slotOf(lowest), high];
  const isExplained = (slot: number) => stack.stored.has(slot) || stack.returnAddresses.has(slot);
  while (low < stack.memoryFrom && isExplained(low)) low += target.slotBytes;
  while (top > low && stack.saves.has(top - target.slotBytes)) top -= target.slotBytes;
  routine.frame = { low: (low & ~3) - (isDynamic ? PUSH_ROOM : 0), high: top, isVolatile };
  return true;
}
