// Tells the argument registers that hold something at a call from those that only hold what was left in them.

import { Op } from '../../isa/operations.ts';
import type { Register } from '../../isa/state.ts';
import type { Value } from '../../isa/value.ts';
import { type Call, Routine } from '../lift/routine.ts';
import type { Target } from '../target.ts';
import { partsOf, Variable } from '../values.ts';
import { librarySignature } from './library.ts';

const MOST_ROUNDS = 6;

export class Leftovers {
  /** Variables that hold a leftover on some path. */
  private readonly doubtful = new Set<Value>();
  /** The registers in which no caller gives a function anything. */
  private readonly neverGiven = new Set<Value>();

  constructor(
    private readonly target: Target,
    routines: readonly Routine[],
    exposed: ReadonlySet<Routine>,
  ) {
    const compiled = routines.filter(({ isCompiled }) => isCompiled);
    for (
      let [round, count] = [0, -1];
      round < MOST_ROUNDS && count < this.doubtful.size + this.neverGiven.size;
      round++
    ) {
      count = this.doubtful.size + this.neverGiven.size;
      for (const routine of compiled) {
        for (const register of target.conventional) {
          const given = routine.callers.map(({ inputs }) => inputs.get(register));
          const entry = routine.entry(register, target.slotMask);
          if (given.some((each) => this.isDoubtful(each))) this.doubtful.add(entry);
          if (!exposed.has(routine) && given.every((each) => each && this.isLeftover(each))) this.neverGiven.add(entry);
        }
        this.spread(routine);
      }
    }
  }

  /** Compiled code only seems to use these, as when it sets a part of a register and stores the whole. */
  isLeftover(node: Value): boolean {
    const origin = node instanceof Variable ? node.origin : undefined;
    if (origin?.kind === 'result') {
      const { callee } = origin.call;
      const bytes = (callee instanceof Routine ? librarySignature(this.target, callee)?.result : undefined) ?? Infinity;
      return (
        this.isCompiled(origin.call) &&
        !this.target.resultRegisters.slice(0, bytes / this.target.slotBytes).includes(origin.location)
      );
    }
    if (origin?.kind !== 'entry') return false;
    const { location, routine } = origin;
    if (typeof location === 'number') return location < 0;
    return routine.isCompiled && (!this.target.conventional.includes(location) || this.neverGiven.has(node));
  }

  /** The second half of a result counts as doubtful, since few functions give one. */
  isDoubtful(node: Value | undefined): boolean {
    if (!node || this.doubtful.has(node) || this.isLeftover(node)) return true;
    // Only a part of the register was set.
    const rest = node.op === Op.Or && node.a?.op === Op.And && node.a.b?.known !== undefined ? node.a.a : undefined;
    if (rest) return this.isDoubtful(rest) || !partsOf([node.b as Value]).has(rest);
    return (
      node instanceof Variable &&
      node.origin.kind === 'result' &&
      node.origin.location === this.target.resultRegisters[1] &&
      this.isCompiled(node.origin.call)
    );
  }

  /** How many argument registers, from the first, hold something. */
  filled({ inputs }: Call, isKnownResult: (node: Value) => boolean = () => false): number {
    const isEmpty = (register: Register) =>
      this.isDoubtful(inputs.get(register)) && !isKnownResult(inputs.get(register) as Value);
    const empty = this.target.argumentRegisters.findIndex(isEmpty);
    return empty < 0 ? this.target.argumentRegisters.length : empty;
  }

  private isCompiled({ callee }: Call): boolean {
    return callee instanceof Routine ? callee.isCompiled : typeof callee !== 'string' && this.target.hasCompiledCode;
  }

  private spread({ blocks }: Routine): void {
    for (let count = -1; count < this.doubtful.size; ) {
      count = this.doubtful.size;
      for (const { phis, predecessors } of blocks)
        for (const register of phis.size > 0 ? this.target.conventional : []) {
          const phi = phis.get(register);
          if (phi && predecessors.some(({ state }) => this.isDoubtful(state?.get(register)))) this.doubtful.add(phi);
        }
    }
  }
}
