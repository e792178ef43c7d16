// Finds which bits of every value matter, over the whole program. That gives dead code, parameters and results.
import { lowMask } from '../../isa/operations.ts';
import type { Register } from '../../isa/state.ts';
import { newWalk, type Value } from '../../isa/value.ts';
import { type Block, type Call, type Location, Routine } from '../lift/routine.ts';
import type { Target } from '../target.ts';
import { operandBits, operandsOf, Variable } from '../values.ts';
import type { Leftovers } from './leftovers.ts';

export class Demand {
  /** The bits are kept in the values themselves, as a large program has millions. */
  private readonly walk = newWalk();
  private readonly pending = new Set<Value>();
  /** What the callers of computed addresses take from the functions there. */
  private readonly computedOutputs = new Map<Register, number>();
  private isGuessing = false;

  constructor(
    private readonly target: Target,
    private readonly leftovers: Leftovers,
    /** Those whose addresses are taken, or that nothing is seen to call. */
    private readonly exposed: ReadonlySet<Routine>,
  ) {}

  of(node: Value): number {
    return node.walk === this.walk ? node.note : 0;
  }

  /** What a location holds at the end of a block. */
  heldAt(routine: Routine, { state }: Block, location: Location): Value {
    return state?.get(location) ?? routine.entry(location, this.target.slotMask);
  }

  /** Wants whatever the routine's effects and branches use. */
  wantEffects({ blocks }: Routine): void {
    const { addressMask } = this.target;
    for (const { effects, exit } of blocks) {
      for (const effect of effects) {
        if (effect.kind === 'store') this.want(effect.value, lowMask(8 * effect.size));
        if (effect.kind === 'store' || (effect.kind === 'load' && effect.isVolatile))
          this.want(effect.address, addressMask);
        if (effect.kind !== 'call' || effect.callee instanceof Routine) continue;
        if (typeof effect.callee !== 'string') this.want(effect.callee, addressMask);
        else for (const [location, input] of effect.inputs) if (typeof location === 'number') this.want(input);
      }
      if ('value' in exit) this.want(exit.value);
    }
  }

  want(node: Value | undefined, bits = -1): void {
    if (!node || node.known !== undefined) return;
    const before = this.of(node);
    const all = before | (bits & node.mask);
    if (all === before || this.leftovers.isLeftover(node) || (this.isGuessing && before === 0 && this.isUnlikely(node)))
      return;
    [node.walk, node.note] = [this.walk, all];
    this.pending.add(node);
  }

  wantInput(routine: Routine, location: Location, bits: number): void {
    if (typeof location === 'number' && location < this.target.firstSlot) {
      routine.differences.add('it reads its return address');
      return;
    }
    const before = routine.inputs.get(location) ?? 0;
    if ((bits & ~before) === 0) return;
    routine.inputs.set(location, before | bits);
    for (const { inputs } of routine.callers) this.want(inputs.get(location), bits);
  }

  wantOutput(routine: Routine, register: Register, bits: number): void {
    const before = routine.outputs.get(register) ?? 0;
    if ((bits & ~before) === 0) return;
    routine.outputs.set(register, before | bits);
    for (const held of this.returned(routine, register)) this.want(held, bits);
  }

  returned(routine: Routine, register: Register): Value[] {
    return routine.blocks.flatMap((block) =>
      block.exit.kind === 'return' ? this.heldAt(routine, block, register) : [],
    );
  }

  /** Follows all that is wanted so far to its sources. */
  settle(): void {
    for (const node of this.pending) {
      this.pending.delete(node);
      this.spread(node, this.of(node));
    }
  }

  /** A register that a caller leaves empty, or the second half of a result that nothing is seen to use. */
  isUnlikely(node: Value): boolean {
    const origin = node instanceof Variable ? node.origin : undefined;
    if (origin?.kind === 'entry') return this.leftovers.isDoubtful(node) && !origin.routine.inputs.has(origin.location);
    if (origin?.kind !== 'result' || !this.leftovers.isDoubtful(node)) return false;
    return !(origin.call.callee instanceof Routine && origin.call.callee.outputs.has(origin.location));
  }

  /** From now on, what is wanted is only wanted to be safe, and a computed call may reach any exposed function. */
  startGuessing(): void {
    this.isGuessing = true;
    for (const [register, bits] of this.computedOutputs) this.wantOfExposed(register, bits);
  }

  private wantResult({ callee }: Call, register: Register, bits: number): void {
    if (callee instanceof Routine) this.wantOutput(callee, register, bits);
    const before = this.computedOutputs.get(register) ?? 0;
    if (callee instanceof Routine || typeof callee === 'string' || (bits & ~before) === 0) return;
    this.computedOutputs.set(register, before | bits);
    if (this.isGuessing) this.wantOfExposed(register, bits);
  }

  private wantOfExposed(register: Register, bits: number): void {
    const index = this.target.resultRegisters.indexOf(register);
    for (const routine of index < 0 ? [] : this.exposed) {
      const isFilled = () => !this.returned(routine, register).some((held) => this.leftovers.isDoubtful(held));
      if (index === 0 || (routine.changes?.has(register) && isFilled())) this.wantOutput(routine, register, bits);
    }
  }

  private spread(node: Value, bits: number): void {
    if (!(node instanceof Variable)) {
      const masks = operandBits(node, bits);
      for (const [index, operand] of operandsOf(node).entries()) this.want(operand, masks[index]);
      return;
    }
    const { origin } = node;
    if (origin.kind === 'entry') this.wantInput(origin.routine, origin.location, bits);
    else if (origin.kind === 'load') this.want(origin.load.address, this.target.addressMask);
    else if (origin.kind === 'result') this.wantResult(origin.call, origin.location, bits);
    else if (origin.kind === 'phi')
      for (const { state } of origin.block.predecessors) this.want(state?.get(origin.location), bits);
  }
}
