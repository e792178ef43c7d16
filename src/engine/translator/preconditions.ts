// Translated code does only what is common. Otherwise it takes a side exit: it hands the whole instruction to the first
// tier, which starts it again. So no check may come after an effect that cannot be repeated.
import type { Action, Behaviour } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import { type Value, value } from '../../isa/value.ts';
import type { Context } from '../context.ts';

export function usesResult(node: Value | undefined): boolean {
  return (
    node !== undefined && (node.op === Op.Result || usesResult(node.a) || usesResult(node.b) || usesResult(node.c))
  );
}

/** The conditions under which an instruction needs the first tier, other than where its accesses go. */
export function exitConditions({ actions, writes }: Behaviour, { code }: Context): Value[] {
  const found: Value[] = [];
  for (const action of actions) if (action.kind === 'helper') found.push(action.guard);
  for (const [register, usual] of code.usual) {
    const word = writes.get(register);
    if (word && word.known === undefined) found.push(register.valueOfWord(word).ne(value(usual)));
  }
  return found;
}

export function opensInterrupts({ writes }: Behaviour, { isHosted }: Context): boolean {
  if (!isHosted) for (const register of writes.keys()) if (register.gatesInterrupts) return true;
  return false;
}

/** An access that is known to go to a device, or to nothing. */
function missesStorage(action: Action, { memory }: Context): boolean {
  if ((action.kind !== 'load' && action.kind !== 'store') || memory.mmu || action.guard.known !== 1) return false;
  const { known } = action.address;
  return known !== undefined && memory.map.storageOf(known >>> 0, action.size, action.kind === 'store') < 0;
}

/** The actions that can wait until after every check, because nothing is read after them. */
export function firstDeferred(actions: readonly Action[]): number {
  return actions.findLastIndex(({ kind }) => kind === 'load' || kind === 'getCell') + 1;
}

export function isTranslatable(behaviour: Behaviour, context: Context): boolean {
  const { actions } = behaviour;
  if (exitConditions(behaviour, context).some(({ known }) => known !== undefined && known !== 0)) return false;
  if (actions.some((action) => missesStorage(action, context))) return false;
  // A store before any read can be repeated, as it depends on registers alone.
  let hasRead = false;
  for (const { kind } of actions.slice(0, firstDeferred(actions))) {
    if (kind === 'setCell' || (kind === 'store' && hasRead)) return false;
    hasRead ||= kind === 'load' || kind === 'getCell';
  }
  return true;
}
