// The conditions of breakpoints and watchpoints, whose names belong to a scope and a frame.
import type { Target } from '../../program/start.ts';
import { parseExpression } from '../expression.ts';
import type { Condition } from '../traps.ts';
import { MOST_FRAMES, type SourceFrame, scopeAt } from './frames.ts';
import { MachineFrame } from './unwind.ts';

export function conditionAt(
  target: Target,
  addresses: readonly number[],
  text: string | undefined,
): Condition | undefined {
  if (text === undefined) return undefined;
  const tests = new Map(
    addresses.map((address) => [address, parseExpression(target, text, { scope: scopeAt(target, address) })]),
  );
  return { text: text.trim(), holds: () => tests.get(target.machine.core.pc)?.evaluate() !== 0 };
}

/** A watchpoint on a frame's own stack is silent while that call is not under way, as others then use the same bytes. */
export function watchCondition(scope: SourceFrame, address: number, text: string | undefined): Condition | undefined {
  const { target, top, registers } = scope.machineFrame;
  const { stackPointer } = target.machine.cpu;
  const startOf = (frame: MachineFrame) => target.program.functionAround(frame.address)?.start;
  const start = scope.info && startOf(scope.machineFrame);
  function sameCall(): MachineFrame | undefined {
    let frame: MachineFrame | undefined = MachineFrame.innermost(target);
    for (let count = 0; frame && count < MOST_FRAMES; count++, frame = frame.caller)
      if (frame.top === top && startOf(frame) === start) return frame;
    return undefined;
  }
  const frame = start === undefined ? undefined : () => sameCall() ?? MachineFrame.innermost(target);
  const test = text === undefined ? undefined : parseExpression(target, text, { scope, frame });
  const bottom = stackPointer && registers.get(stackPointer)?.value;
  const isLocal = start !== undefined && address >= (bottom ?? Infinity) && address < (top ?? 0);
  return { text: test?.text, holds: () => (!isLocal || sameCall() !== undefined) && test?.evaluate() !== 0 };
}
