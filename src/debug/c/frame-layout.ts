// Where a function keeps its caller's registers, at each of its instructions. It is worked out from the code itself, as
// compilers' call frame information is often absent, and for some processors wrong.
import type { Machine } from '../../engine/machine.ts';
import type { CallingConvention } from '../../isa/calling-convention.ts';
import type { Register } from '../../isa/public.ts';
import { type Exploration, explore } from './paths.ts';
import { copyOf, type Path } from './symbolic-step.ts';

export interface FrameRule {
  /** The stack pointer at the function's entry was this register less `offset`. */
  base: Register;
  offset: number;
  /** By their distance from that stack pointer. The others are still in their registers. */
  saved: ReadonlyMap<Register, { at: number; size: number }>;
}

/** Made-up values for the entry, by which the stack and each register are recognised later. */
const MARK = { stack: { narrow: 0xc000, wide: 0xc00000 }, returnAddress: 0x3a5c, register: 0x1234 };
const MOST_STEPS = 200_000;

/** Undefined for what does not return as a function does, such as an interrupt handler. `starts` are known instructions. */
export function frameRules(
  machine: Machine,
  { start, end }: { start: number; end: number },
  starts: () => Iterable<number>,
): Map<number, FrameRule> | undefined {
  const { cpu } = machine;
  const { calleeSaved, linkRegister, framePointer, stackArgumentOffset, slotBytes } =
    cpu.callingConvention as CallingConvention;
  const stackPointer = cpu.stackPointer as Register;
  const top = cpu.addressBits > 16 ? MARK.stack.wide : MARK.stack.narrow;
  const marks = new Map(
    calleeSaved.map((register, index) => [MARK.register + 0x102 * index + (slotBytes > 2 ? 0x5a000000 : 0), register]),
  );
  if (linkRegister) marks.set(MARK.returnAddress, linkRegister);
  const first: Path = {
    address: start,
    registers: new Map([[stackPointer, top], ...[...marks].map(([mark, register]) => [register, mark] as const)]),
    sources: new Map(),
    stored: new Map(linkRegister ? [] : [[top, { size: stackArgumentOffset, value: MARK.returnAddress }]]),
  };

  const states = new Map<number, { stack?: number; frame?: number; saved: FrameRule['saved'] }>();
  const returns = { ordinary: 0, other: 0 };
  let atSwitch: Path | undefined;
  const onStack = (value: number | undefined) =>
    value !== undefined && value > top / 2 && value < top + 256 ? value - top : undefined;
  const exploration: Exploration = {
    ...{ start, end, mostSteps: MOST_STEPS },
    load: () => undefined,
    isReturnAddress: (address) => address === MARK.returnAddress,
    onInstruction({ address, registers, stored }) {
      const [stack, frame] = [stackPointer, framePointer].map((register) => onStack(registers.get(register)));
      const saved = new Map<Register, { at: number; size: number }>();
      for (const [place, { size, value }] of stored) {
        const register = marks.get(value ?? -1);
        // Keeping only what matters makes paths cheap to copy. What lies below the stack has been restored.
        if ((!register && place !== top) || place - top < (stack ?? -Infinity)) stored.delete(place);
        else if (register && !saved.has(register)) saved.set(register, { at: place - top, size });
      }
      if (!states.has(address)) states.set(address, { stack, frame, saved });
    },
    onReturn({ registers }, target) {
      const isBalanced = (registers.get(stackPointer) ?? top + stackArgumentOffset) === top + stackArgumentOffset;
      returns[target === MARK.returnAddress && isBalanced ? 'ordinary' : 'other']++;
      return false;
    },
    onIndirectJump(path) {
      if (!atSwitch || (path.registers.get(stackPointer) ?? 0) < (atSwitch.registers.get(stackPointer) ?? 0))
        atSwitch = copyOf(path);
    },
  };
  const seen = new Set<number>();
  explore(machine, first, exploration, seen);
  // The cases of a switch all start with the stack as it was at its jump.
  if (atSwitch)
    for (const address of starts())
      if (!states.has(address)) explore(machine, { ...copyOf(atSwitch), address }, exploration, seen);
  if (returns.ordinary === 0 && returns.other > 0) return undefined;

  const hasVariableSize = [...states.values()].some(({ stack, frame }) => stack === undefined && frame !== undefined);
  const rules = new Map<number, FrameRule>();
  for (const [address, { stack, frame, saved }] of states) {
    if (frame !== undefined && (hasVariableSize || stack === undefined))
      rules.set(address, { base: framePointer, offset: frame, saved });
    else if (stack !== undefined) rules.set(address, { base: stackPointer, offset: stack, saved });
  }
  return rules;
}
