// Most instructions recur, and recording what one does is the slowest part of following code.
import { behaviourOf, plainSurroundings, usualValues } from '../../isa/behaviour.ts';
import type { Cpu } from '../../isa/cpu.ts';
import type { Behaviour, Surroundings } from '../../isa/datapath.ts';
import type { Register } from '../../isa/state.ts';
import type { Instruction, Variant } from '../../isa/variant.ts';

const MOST_REMEMBERED = 50_000;

interface Remembered {
  values: Instruction['values'];
  behaviour: Behaviour;
  /** The registers that it looked at. None was known, beyond its usual value. */
  inputs: Register[];
}

/** Notes which registers are asked for. */
class Consulted extends Map<Register, number> {
  known: ReadonlyMap<Register, number> = new Map();
  inputs: Register[] = [];

  override get(register: Register): number | undefined {
    if (!this.inputs.includes(register)) this.inputs.push(register);
    return this.known.get(register);
  }
}

export class Behaviours {
  readonly usual: ReadonlyMap<Register, number>;
  private readonly surroundings: Surroundings;
  private readonly remembered = new Map<Variant, Map<number, Remembered>>();
  private readonly consulted = new Consulted();
  private count = 0;

  constructor(private readonly cpu: Cpu) {
    this.usual = usualValues(cpu);
    this.surroundings = plainSurroundings(cpu);
  }

  of(instruction: Instruction, known = this.usual): Behaviour {
    const { variant, values } = instruction;
    let key = 0;
    for (const value of values) key = (Math.imul(key, 65599) + value) & 0x3fffffff;
    let byValues = this.remembered.get(variant);
    const earlier = byValues?.get(key);
    if (earlier && fits(earlier, values, known)) return earlier.behaviour;
    if (earlier || this.count >= MOST_REMEMBERED) return behaviourOf(this.cpu, instruction, this.surroundings, known);

    const inputs: Register[] = [];
    this.consulted.known = known;
    this.consulted.inputs = inputs;
    const behaviour = behaviourOf(this.cpu, instruction, this.surroundings, this.consulted);
    const isFixedJump = behaviour.jump?.kind === 'call' || behaviour.jump?.target.known !== undefined;
    if (behaviour.dependsOnAddress || isFixedJump) return behaviour;
    if (!areUsual(inputs, known)) return behaviour;
    if (!byValues) {
      byValues = new Map();
      this.remembered.set(variant, byValues);
    }
    byValues.set(key, { values, behaviour, inputs });
    this.count++;
    return behaviour;
  }
}

function fits(earlier: Remembered, values: Instruction['values'], known: ReadonlyMap<Register, number>): boolean {
  for (let index = 0; index < values.length; index++) if (earlier.values[index] !== values[index]) return false;
  return areUsual(earlier.inputs, known);
}

function areUsual(registers: readonly Register[], known: ReadonlyMap<Register, number>): boolean {
  for (const register of registers) if (known.get(register) !== register.usually) return false;
  return true;
}
