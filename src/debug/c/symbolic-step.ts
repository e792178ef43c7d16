// Runs instructions on what is known of registers and memory, as their descriptions say, without touching the machine.
import type { Machine } from '../../engine/machine.ts';
import { behaviourOf, plainSurroundings, usualValues } from '../../isa/behaviour.ts';
import type { Jump } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import type { Register } from '../../isa/public.ts';
import { substitute, type Value, value } from '../../isa/value.ts';
import { instructionAt } from '../inspect.ts';

/** One path through a function. */
export interface Path {
  address: number;
  /** Those that are absent are unknown. */
  registers: Map<Register, number>;
  /** Where each register was last loaded from, if it still holds that. */
  sources: Map<Register, number>;
  stored: Map<number, { size: number; value?: number }>;
}

export interface Exit {
  kind: Jump['kind'];
  isCertain: boolean;
  isComputed: boolean;
  target?: number;
  returnAddress: number;
  hasDelaySlot: boolean;
}

export type Load = (address: number, size: number) => number | undefined;

export const copyOf = ({ address, registers, sources, stored }: Path): Path => ({
  address,
  registers: new Map(registers),
  sources: new Map(sources),
  stored: new Map(stored),
});

/** Moves the path past one instruction, and gives its jump. It gives false where there is no instruction. */
export function stepPath(machine: Machine, path: Path, load: Load): Exit | undefined | false {
  const { cpu } = machine;
  const instruction = instructionAt(machine, path.address)?.instruction;
  if (!instruction) return false;
  const { actions, writes, jump, hasDelaySlot } = behaviourOf(
    cpu,
    instruction,
    plainSurroundings(cpu),
    usualValues(cpu),
  );
  const loaded = new Map<number, { address: number; value?: number }>();
  function leaf(node: Value): Value {
    const register = node.op === Op.Register ? cpu.state.registers[node.n] : undefined;
    const known = register
      ? path.registers.get(register)
      : node.op === Op.Result
        ? loaded.get(node.n)?.value
        : undefined;
    return known === undefined ? node : value(known);
  }
  function resolve(node: Value): number | undefined {
    const { known } = substitute(node, leaf, new Map());
    return known === undefined ? known : known >>> 0;
  }
  /** The address of the only load that an expression depends on. */
  function sourceOf(node: Value | undefined): number | undefined {
    if (node?.op === Op.Result) return loaded.get(node.n)?.address;
    return node && (node.op === Op.And || node.op === Op.Or) ? (sourceOf(node.a) ?? sourceOf(node.b)) : undefined;
  }

  for (const action of actions) {
    const address = action.kind === 'load' || action.kind === 'store' ? resolve(action.address) : undefined;
    if (address === undefined || action.guard.known === 0) continue;
    if (action.kind === 'store') path.stored.set(address, { size: action.size, value: resolve(action.value) });
    if (action.kind !== 'load') continue;
    const stored = path.stored.get(address);
    const content = stored ? (stored.size === action.size ? stored.value : undefined) : load(address, action.size);
    loaded.set(action.result.n, { address, value: content });
  }
  const target = jump && resolve(jump.target);
  const results = [...writes].flatMap(([register, word]) =>
    register.bits === 1 ? [] : [{ register, result: resolve(word), source: sourceOf(word) }],
  );
  for (const { register, result, source } of results) {
    if (result === undefined) path.registers.delete(register);
    else path.registers.set(register, result);
    if (source === undefined) path.sources.delete(register);
    else path.sources.set(register, source);
  }
  path.address += instruction.variant.length;
  if (!jump || jump.guard.known === 0) return undefined;
  const { kind, returnAddress } = jump;
  const wrapped = target === undefined ? target : target % 2 ** cpu.addressBits;
  return {
    kind,
    isCertain: jump.guard.known !== undefined,
    isComputed: jump.target.known === undefined,
    target: wrapped,
    returnAddress,
    hasDelaySlot,
  };
}
