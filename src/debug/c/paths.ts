// Follows every path through a function once, to learn what it does to the stack.
import type { Machine } from '../../engine/machine.ts';
import { copyOf, type Load, type Path, stepPath } from './symbolic-step.ts';

export interface Exploration {
  load: Load;
  /** Jumps that leave these addresses are not followed. */
  start: number;
  end: number;
  mostSteps: number;
  /** Some code returns by a plain jump through a register. */
  isReturnAddress(address: number): boolean;
  /** Hears the state before each instruction. */
  onInstruction?(path: Path): void;
  /** Hears the state after a return, and where it goes. It ends the search by giving true. */
  onReturn(path: Path, target: number | undefined): boolean;
  onIndirectJump?(path: Path): void;
}

export function explore(machine: Machine, first: Path, exploration: Exploration, seen = new Set<number>()): void {
  const { load, start, end, onInstruction, onReturn, onIndirectJump } = exploration;
  const { stackPointer, callingConvention } = machine.cpu;
  const preserved = new Set([stackPointer, ...(callingConvention?.calleeSaved ?? [])]);
  const branches = [first];
  // A callee may never return, so what follows a call is believed only if no other way leads there.
  const afterCalls: Path[] = [];
  let stepsLeft = exploration.mostSteps;
  for (let path = branches.pop(); path; path = branches.pop() ?? afterCalls.shift()) {
    while (path.address >= start && path.address < end && !seen.has(path.address) && stepsLeft-- > 0) {
      seen.add(path.address);
      onInstruction?.(path);
      const stackBefore = stackPointer && path.registers.get(stackPointer);
      const exit = stepPath(machine, path, load);
      if (exit === false) break;
      if (!exit) continue;
      if (exit.hasDelaySlot) {
        onInstruction?.(path);
        if (stepPath(machine, path, load) === false) break;
      }
      if (exit.kind === 'call') {
        for (const register of path.registers.keys()) if (!preserved.has(register)) path.registers.delete(register);
        if (stackPointer && stackBefore !== undefined) path.registers.set(stackPointer, stackBefore);
        afterCalls.push({ ...path, address: exit.returnAddress });
        break;
      }
      if (
        exit.kind === 'return' ||
        (exit.isComputed && exit.target !== undefined && exploration.isReturnAddress(exit.target))
      ) {
        if (onReturn(path, exit.target)) return;
      } else if (exit.target === undefined) onIndirectJump?.(path);
      else branches.push({ ...copyOf(path), address: exit.target });
      if (exit.isCertain) break;
    }
  }
}
