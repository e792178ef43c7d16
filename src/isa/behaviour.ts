import type { Cpu } from './cpu.ts';
import { type Anywhere, type Behaviour, Datapath, type Surroundings } from './datapath.ts';
import { lowMask } from './operations.ts';
import { INTERRUPTS_HELD, type Register } from './state.ts';
import type { Choice, Instruction } from './variant.ts';

/** The address that execution reaches `distance` after `address`, without a jump. */
export function addressAfter(cpu: Cpu, address: number, distance: number): number {
  const wrap = lowMask(cpu.pcWrapBits ?? cpu.addressBits);
  return ((address & ~wrap) | ((address + distance) & wrap)) >>> 0;
}

export function nextAddress(cpu: Cpu, { address, variant }: Instruction): number {
  return addressAfter(cpu, address, variant.length);
}

/** The registers that have a usual value, with that value. */
export function usualValues(cpu: Cpu): Map<Register, number> {
  return new Map(
    cpu.state.registers.flatMap((register) => (register.usually === undefined ? [] : [[register, register.usually]])),
  );
}

/** Surroundings with the processor's default bus everywhere. */
export function plainSurroundings(cpu: Cpu, isHosted = false): Surroundings {
  return { isHosted, timings: [cpu.defaultBus], busClassAt: () => 0 };
}

/** An instruction that tells the datapath when its address is looked at. */
class Located implements Instruction {
  readonly variant: Instruction['variant'];
  readonly values: Instruction['values'];

  constructor(
    { variant, values }: Instruction,
    private readonly m: Datapath,
  ) {
    this.variant = variant;
    this.values = values;
  }

  get address(): number {
    return this.m.address;
  }
}

/** What an instruction does. Whatever follows from the `known` registers comes out as constants. */
export function behaviourOf(
  cpu: Cpu,
  instruction: Instruction,
  surroundings: Surroundings,
  known?: ReadonlyMap<Register, number>,
  anywhere?: Anywhere,
): Behaviour {
  const { variant, values, address } = instruction;
  const m = new Datapath(address, nextAddress(cpu, instruction), surroundings, known, anywhere);

  function bind({ rule, operands }: Choice): Record<string, unknown> {
    const bound: Record<string, unknown> = {};
    m.cycles(rule.cycles);
    for (const name in operands) {
      const operand = operands[name];
      if (typeof operand === 'number') bound[name] = anywhere?.fields[operand] ?? values[operand];
      else bound[name] = operand.rule.bind(m, bind(operand));
    }
    return bound;
  }

  const effect = () => variant.rule.effect?.(m, bind(variant));
  if (!surroundings.isHosted) m.set(INTERRUPTS_HELD, 0);
  if (cpu.everyInstruction) cpu.everyInstruction(m, effect, new Located(instruction, m));
  else effect();
  return m;
}

/** The fewest and the most cycles that an instruction takes. Helpers may add more. */
export function cycleRange({ fixedCycles, extraCycles }: Behaviour): { min: number; max: number } {
  const extra = extraCycles.reduce((sum, { count }) => sum + (count.mask >>> 0), 0);
  return { min: fixedCycles, max: fixedCycles + extra };
}

/** An instruction's operands by name, with those of its modes as `operand.name`. */
export function operandValues({ variant, values }: Instruction): Record<string, number> {
  const found: Record<string, number> = {};
  function collect({ operands }: Choice, prefix: string): void {
    for (const [name, operand] of Object.entries(operands)) {
      if (typeof operand === 'number') found[prefix + name] = values[operand];
      else collect(operand, `${prefix}${name}.`);
    }
  }
  collect(variant, '');
  return found;
}
