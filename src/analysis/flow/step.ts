// Runs one instruction on whatever is known of the registers.
import type { Cpu } from '../../isa/cpu.ts';
import type { Behaviour, Jump } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import type { Register } from '../../isa/state.ts';
import { substitute, type Value, value } from '../../isa/value.ts';
import type { Instruction } from '../../isa/variant.ts';
import type { Areas } from '../areas.ts';
import { Behaviours } from './behaviours.ts';

export type Known = ReadonlyMap<Register, number>;

export interface Access {
  kind: 'read' | 'write';
  address: number;
  size: number;
}

export interface Transfer {
  kind: Jump['kind'];
  /** Undefined if it depends on what is not known. */
  isTaken?: boolean;
  target?: number;
  returnAddress: number;
}

export interface Step {
  behaviour: Behaviour;
  after: Known;
  /** Those whose addresses are known. */
  accesses: Access[];
  transfer?: Transfer;
}

export class Stepper {
  /** What is known where nothing else is. */
  readonly usual: Known;
  private readonly cpu: Cpu;
  private readonly behaviours: Behaviours;

  constructor(private readonly areas: Areas) {
    this.cpu = areas.cpu;
    this.behaviours = new Behaviours(this.cpu);
    this.usual = this.behaviours.usual;
  }

  /** Flags are dropped unless `keepsFlags`: they would hide one side of a branch. */
  step(instruction: Instruction, known: Known, keepsFlags = false): Step {
    const behaviour = this.behaviours.of(instruction, known);
    let loaded: Map<number, Value> | undefined;
    const leaf = (node: Value) => (node.op === Op.Result && loaded?.get(node.n)) || node;
    const resolve = (node: Value) => (loaded ? substitute(node, leaf, new Map()) : node).known;

    const accesses: Access[] = [];
    for (const action of behaviour.actions) {
      if (action.kind !== 'load' && action.kind !== 'store') continue;
      const address = resolve(action.address);
      if (address === undefined || action.guard.known === 0) continue;
      accesses.push({ kind: action.kind === 'load' ? 'read' : 'write', address: address >>> 0, size: action.size });
      const stored = action.kind === 'load' ? this.constantAt(address >>> 0, action.size) : undefined;
      if (stored !== undefined && action.kind === 'load')
        loaded = (loaded ?? new Map()).set(action.result.n, value(stored));
    }

    let changed: Map<Register, number> | undefined;
    for (const [register, written] of behaviour.writes) {
      if (register.usually !== undefined || (register.bits === 1 && !keepsFlags)) continue;
      const word = register === this.cpu.stackPointer ? undefined : resolve(written);
      const number = word === undefined ? undefined : register.numberOfWord(word);
      if (number === known.get(register)) continue;
      changed ??= new Map(known);
      if (number === undefined) changed.delete(register);
      else changed.set(register, number);
    }

    const { jump } = behaviour;
    const guard = jump && resolve(jump.guard);
    const target = jump && resolve(jump.target);
    const transfer = jump && {
      kind: jump.kind,
      isTaken: guard === undefined ? undefined : guard !== 0,
      target: target === undefined ? undefined : this.areas.ofCode(target),
      returnAddress: this.areas.ofCode(jump.returnAddress),
    };
    return { behaviour, after: changed ?? known, accesses, transfer };
  }

  /** The registers before an instruction that decide the `wanted` ones after it; by default, that decide its jump. */
  sourcesOf(instruction: Instruction, wanted?: ReadonlySet<Register>): Set<Register> {
    const { actions, writes, jump } = this.behaviours.of(instruction);
    const nodes = new Set<Value | undefined>(
      wanted ? [...wanted].map((register) => writes.get(register) ?? register.word) : [jump?.target],
    );
    const sources = new Set<Register>();
    for (const node of nodes) {
      if (!node) continue;
      if (node.op === Op.Register) sources.add(this.cpu.state.registers[node.n]);
      const action = node.op === Op.Result ? actions[node.n] : undefined;
      nodes
        .add(action?.kind === 'load' ? action.address : node.a)
        .add(node.b)
        .add(node.c);
    }
    return sources;
  }

  /** Whether a number in the instruction is added to a register to give the address that it reads or writes. */
  isDisplacement(instruction: Instruction, number: number): boolean {
    const mask = this.cpu.addressBits <= 16 ? 0xffff : -1;
    const holds = (node?: Value): boolean =>
      node !== undefined &&
      (node.known === undefined ? holds(node.a) || holds(node.b) : ((node.known ^ number) & mask) === 0);
    return this.behaviours
      .of(instruction)
      .actions.some((action) => 'address' in action && action.address.known === undefined && holds(action.address));
  }

  /** What a call is taken to leave alone, and what its callee starts with. */
  acrossCall(known: Known): Known {
    const pages = (this.cpu.pageRegisters ?? []).filter((register) => known.has(register));
    if (pages.length === 0) return this.usual;
    return new Map([...this.usual, ...pages.map((register) => [register, known.get(register) as number] as const)]);
  }

  /** Variables change, so only code and read-only data count. A ROM dump is all code in this sense. */
  private constantAt(address: number, size: 1 | 2 | 4): number | undefined {
    const section = this.areas.isDumpedRam(address) ? undefined : this.areas.at(address)?.section;
    return section && (section.executable || !section.writable) ? this.areas.peek(address, size) : undefined;
  }
}

/** What holds on both of two paths. It is `earlier` itself if that needs no change. */
export function meet(earlier: Known, later: Known): Known {
  if (earlier === later) return earlier;
  const agreed = [...earlier].filter(([register, number]) => later.get(register) === number);
  return agreed.length === earlier.size ? earlier : new Map(agreed);
}
