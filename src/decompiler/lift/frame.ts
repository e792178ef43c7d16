// Finds which part of a stack must stay in memory, from the addresses within it that are used as values.
import { Op } from '../../isa/operations.ts';
import { type Value, value } from '../../isa/value.ts';
import { linearOf } from '../linear.ts';
import type { Target } from '../target.ts';
import { operandsOf, Variable } from '../values.ts';
import { Routine } from './routine.ts';
import type { Stack } from './stack.ts';

/** A loop would bring a value back at a lower address for ever. */
const MOST_VISITS = 4;
const WELL_BELOW = 16;
export const FARTHEST_ARGUMENT = 1024;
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

/** A phi that is its own source, less a constant. */
function stepsDown({ origin }: Variable): boolean {
  if (origin.kind !== 'phi') return false;
  return origin.block.predecessors.some(({ state }) => {
    const { terms, constant } = linearOf(state?.get(origin.location) ?? value(0));
    const own = terms.some(({ node }) => node instanceof Variable && node.origin === origin);
    return own && (constant < 0 || terms.some(({ factor }) => factor < 0));
  });
}

/** Each stack address that is used, with the constants that are added to it on the way. */
function escapesOf(target: Target, routine: Routine, stack: Stack): { offsets: number[]; walksDown: boolean } {
  const seen = new Map<Value, { lowest: number; visits: number; isDown: boolean }>();
  const pending = rootsOf(target, routine, stack).map((node) => ({ node, distance: 0, isDown: false }));
  const [offsets, descents]: number[][] = [[], []];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, distance } = next;
    const { lowest = Infinity, visits = 0, isDown: wasDown = false } = seen.get(node) ?? {};
    const offset = stack.offsetOf(node);
    if (offset !== undefined) {
      const isLocal = offset + distance >= stack.low - PUSH_ROOM && offset + distance < 0;
      offsets.push(isLocal ? offset + distance : offset);
      if (next.isDown) descents.push(offsets[offsets.length - 1]);
      continue;
    }
    const isNew = (distance < lowest && visits < MOST_VISITS) || (next.isDown && !wasDown);
    if (node.known !== undefined || !isNew) continue;
    seen.set(node, { lowest: Math.min(distance, lowest), visits: visits + 1, isDown: wasDown || next.isDown });
    if (node instanceof Variable && node.origin.kind === 'phi') {
      const { block, location } = node.origin;
      const isDown = next.isDown || stepsDown(node);
      for (const { state } of block.predecessors)
        pending.push({ node: state?.get(location) ?? value(0), distance, isDown });
    }
    const sign = node.op === Op.Add ? 1 : node.op === Op.Subtract ? -1 : 0;
    const onward =
      sign === 0
        ? { distance: 0, isDown: false }
        : { distance: distance + sign * (node.b?.known ?? 0), isDown: next.isDown };
    for (const operand of operandsOf(node))
      pending.push({
        ...onward,
        node: operand,
        isDown: onward.isDown || (sign < 0 && operand === node.a && node.b?.known === undefined),
      });
  }
  // Another address well below shows where the walk must have ended.
  const lowest = offsets.reduce((a, b) => Math.min(a, b), 0);
  return { offsets, walksDown: descents.some((start) => start - lowest < WELL_BELOW) };
}

/** A variadic function takes the address of its stack arguments, or puts its register arguments just below them. */
function argumentsFrom(target: Target, routine: Routine, stack: Stack, offsets: number[]): number | undefined {
  const { argumentRegisters, firstSlot, slotBytes } = target;
  let spilled = 0;
  for (const register of firstSlot === 0 ? argumentRegisters.toReversed() : []) {
    const entry = routine.entries.get(register);
    if (!entry || stack.stored.get(spilled - slotBytes) !== entry) break;
    spilled -= slotBytes;
  }
  const isTaken = (from: number) => offsets.some((offset) => offset >= from);
  const hasSavesBelow = stack.saves.has(spilled - slotBytes);
  if (spilled < 0 && isTaken(spilled) && (hasSavesBelow || stack.saves.size === 0)) {
    // The last named argument is put there too.
    const from = stack.slotOf(offsets.reduce((low, offset) => (offset >= spilled ? Math.min(low, offset) : low), 0));
    if (from === -slotBytes * argumentRegisters.length) return from + slotBytes;
    for (let slot = spilled; slot < from; slot += slotBytes) stack.saves.add(slot);
    return from;
  }
  // The end of the highest local has the same address as the first stack argument.
  const isEndOfLocal = firstSlot === 0 && !hasSavesBelow && offsets.some((offset) => offset < 0);
  const above = offsets.filter((offset) => offset >= (isEndOfLocal ? 1 : firstSlot) && offset < FARTHEST_ARGUMENT);
  return above.length > 0 && target.convention ? stack.slotOf(above.reduce((a, b) => Math.min(a, b))) : undefined;
}

/** Without a convention, a slot is a save if it holds a register that every return finds as it was. */
function findSaves({ blocks }: Routine, stack: Stack, escapes: readonly number[]): void {
  const returns = blocks.filter(({ exit }) => exit.kind === 'return');
  for (const [slot, stored] of stack.stored) {
    const location = stored instanceof Variable && stored.origin.kind === 'entry' ? stored.origin.location : undefined;
    const isKept = location !== undefined && returns.every(({ state }) => (state?.get(location) ?? stored) === stored);
    if (isKept && !stack.reused.has(slot) && !escapes.some((offset) => stack.slotOf(offset) === slot))
      stack.saves.add(slot);
  }
}

/** Sets the routine's frame, and says whether any of its stack is memory. */
export function findFrame(target: Target, routine: Routine, stack: Stack, isDynamic: boolean): boolean {
  const { offsets, walksDown } = escapesOf(target, routine, stack);
  const isVolatile = routine.calls.some(({ callee }) => callee instanceof Routine && /setjmp$/.test(callee.found.name));
  if (!routine.isCompiled) findSaves(routine, stack, offsets);
  // Where the stack pointer is put away, it must come back as a known one.
  for (const [slot, stored] of isDynamic ? stack.stored : [])
    if (
      stack.offsetOf(stored) !== undefined &&
      stack.restored.has(stack.offsetOf(stored) as number) &&
      !offsets.includes(slot)
    )
      stack.saves.add(slot);
  routine.argumentsFrom = argumentsFrom(target, routine, stack, offsets);
  const high = Math.min(0, routine.argumentsFrom ?? 0);
  const locals = offsets.filter((offset) => offset < (routine.argumentsFrom ?? Infinity));
  if (locals.length === 0 && !isVolatile && !isDynamic) return routine.argumentsFrom !== undefined;
  if (locals.some((offset) => offset > 0)) routine.differences.add("it takes an address in its caller's stack");
  const lowest = locals.reduce((a, b) => Math.min(a, b), Math.min(stack.low, high - target.slotBytes));
  // A slot that is only written, or only read, is reached in some other way.
  const halfUsed = [...stack.stored.keys(), ...stack.loaded].filter(
    (slot) => stack.stored.has(slot) !== (stack.loaded.has(slot) || stack.passed.has(slot)),
  );
  const isAll = walksDown || isVolatile || isDynamic;
  const aboveArguments = [...stack.passed].reduce((a, b) => Math.max(a, b + target.slotBytes), lowest);
  const suspect = halfUsed.reduce((a, b) => Math.min(a, b), isAll ? lowest : high);
  stack.memoryFrom = stack.slotOf(
    locals.reduce((a, b) => Math.min(a, b), isDynamic ? suspect : Math.max(suspect, Math.min(aboveArguments, high))),
  );
  // Room that nothing is seen to use may be reached from the end of a buffer.
  let [low, top] = [stack.slotOf(lowest), high];
  const isExplained = (slot: number) => stack.stored.has(slot) || stack.returnAddresses.has(slot);
  while (low < stack.memoryFrom && isExplained(low)) low += target.slotBytes;
  while (top > low + target.slotBytes && stack.saves.has(top - target.slotBytes)) top -= target.slotBytes;
  routine.frame = { low: (low & ~3) - (isDynamic ? PUSH_ROOM : 0), high: top, isVolatile };
  return true;
}
