// Finds which bits of every value matter, over the whole program. That gives dead code, parameters and results.
import { lowMask, Op } from '../isa/operations.ts';
import type { Register } from '../isa/state.ts';
import type { Value } from '../isa/value.ts';
import { VARIADIC_SLOTS } from './lift.ts';
import { type Block, type Call, type Location, operandsOf, Routine, Variable } from './routine.ts';
import type { Target } from './target.ts';

/** The bits of each operand that decide the `wanted` bits of a result. */
function operandBits({ op, a, b }: Value, wanted: number): number[] {
  const upTo = lowMask(32 - Math.clz32(wanted));
  const count = b?.known;
  switch (op) {
    case Op.And:
      return [wanted & (b as Value).mask, wanted & (a as Value).mask];
    case Op.Or:
    case Op.Xor:
      return [wanted, wanted];
    case Op.Add:
    case Op.Subtract:
    case Op.Multiply:
      return [upTo, upTo];
    case Op.ShiftLeft:
      return [count === undefined ? upTo : wanted >>> count, 31];
    case Op.ShiftRight:
      return [count === undefined ? -1 : wanted << count, 31];
    case Op.ShiftRightSigned:
      return [count === undefined ? -1 : (wanted << count) | ((wanted & ~(-1 >>> count)) === 0 ? 0 : 1 << 31), 31];
    case Op.Select:
      return [-1, wanted, wanted];
    default:
      return [-1, -1, -1];
  }
}

export class Demand {
  private readonly bits = new Map<Value, number>();
  private readonly pending = new Set<Value>();
  /** Stands for whatever a computed call may reach. */
  readonly anyone = new Routine({ name: '', address: -1, size: 0, nodes: new Map() });

  constructor(
    private readonly target: Target,
    routines: readonly Routine[],
    /** Those whose addresses are taken, or that nothing is seen to call. */
    private readonly exposed: ReadonlySet<Routine>,
  ) {
    const calls = routines.flatMap(({ blocks }) =>
      blocks.flatMap(({ effects }) => effects.filter((effect) => effect.kind === 'call')),
    );
    for (const call of calls) this.calleeOf(call)?.callers.push(call);
    for (const { callee, inputs } of calls) {
      if (typeof callee === 'string') for (const input of inputs.values()) this.want(input);
      else if (!(callee instanceof Routine)) this.want(callee, target.addressMask);
    }
    for (const register of target.argumentRegisters) this.wantInput(this.anyone, register, target.slotMask);
    for (const routine of routines) this.seed(routine);
    for (const node of this.pending) {
      this.pending.delete(node);
      this.spread(node, this.of(node));
    }
  }

  of(node: Value): number {
    return this.bits.get(node) ?? 0;
  }

  calleeOf({ callee }: Call): Routine | undefined {
    return typeof callee === 'string' ? undefined : callee instanceof Routine ? callee : this.anyone;
  }

  /** What a location holds at the end of a block. */
  heldAt(routine: Routine, { state }: Block, location: Location): Value {
    return state?.get(location) ?? routine.entry(location, this.target.slotMask);
  }

  private readonly homes = new Map<Block, Routine>();

  private seed(routine: Routine): void {
    const { target } = this;
    const { firstSlot, slotBytes, slotMask } = target;
    for (const block of routine.blocks) {
      this.homes.set(block, routine);
      for (const effect of block.effects) {
        if (effect.kind === 'store') this.want(effect.value, lowMask(8 * effect.size));
        if (effect.kind === 'store' || (effect.kind === 'load' && effect.isVolatile))
          this.want(effect.address, target.addressMask);
      }
      if ('value' in block.exit) this.want(block.exit.value);
    }
    // What a system call or an unread function takes and gives is not known.
    const isOpaque =
      routine.failure !== undefined ||
      (target.isCompiled && routine.blocks.some(({ effects }) => effects.some(isSystemCall)));
    for (const register of isOpaque ? target.argumentRegisters : []) this.wantInput(routine, register, slotMask);
    const end = routine.failure === undefined ? (routine.frame?.high ?? 0) : firstSlot + VARIADIC_SLOTS * slotBytes;
    for (let slot = firstSlot; slot < end && target.argumentRegisters.length > 0; slot += slotBytes)
      this.wantInput(routine, slot, slotMask);
    const [result] = target.resultRegisters;
    if (this.exposed.has(routine) && routine.changes?.has(result)) this.wantOutput(routine, result, slotMask);
  }

  private want(node: Value, bits = -1): void {
    const all = this.of(node) | (bits & node.mask);
    if (this.isLeftover(node)) return;
    if (all === this.of(node) || node.known !== undefined) return;
    this.bits.set(node, all);
    this.pending.add(node);
  }

  private wantInput(routine: Routine, location: Location, bits: number): void {
    if (typeof location === 'number' && location < this.target.firstSlot) return;
    const before = routine.inputs.get(location) ?? 0;
    if ((bits & ~before) === 0) return;
    routine.inputs.set(location, before | bits);
    for (const call of routine.callers) {
      const given = call.inputs.get(location) ?? (typeof location === 'number' ? call.slotAt(location) : undefined);
      if (given) call.inputs.set(location, given);
      if (given) this.want(given, bits);
    }
    if (this.exposed.has(routine) && typeof location === 'number') this.wantInput(this.anyone, location, bits);
  }

  /** Compiled code only seems to use what a call or its caller left in other registers. */
  private isLeftover(node: Value): boolean {
    const { resultRegisters, passable, isCompiled } = this.target;
    const origin = isCompiled && node instanceof Variable ? node.origin : undefined;
    if (origin?.kind === 'result') return !resultRegisters.includes(origin.location);
    if (origin?.kind !== 'entry' || typeof origin.location === 'number') return false;
    return !passable.includes(origin.location);
  }

  private wantOutput(routine: Routine, register: Register, bits: number): void {
    const before = routine.outputs.get(register) ?? 0;
    if ((bits & ~before) === 0) return;
    routine.outputs.set(register, before | bits);
    for (const block of routine.blocks)
      if (block.exit.kind === 'return') this.want(this.heldAt(routine, block, register), bits);
    if (routine === this.anyone && this.target.resultRegisters.includes(register))
      for (const other of this.exposed)
        if (other.changes?.has(register) || register === this.target.resultRegisters[0])
          this.wantOutput(other, register, bits);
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
    else if (origin.kind === 'result') this.wantOutput(this.calleeOf(origin.call) as Routine, origin.location, bits);
    else if (origin.kind === 'phi')
      for (const from of origin.block.predecessors)
        this.want(this.heldAt(this.homes.get(from) as Routine, from, origin.location), bits);
  }
}

const isSystemCall = (effect: Block['effects'][number]) =>
  effect.kind === 'call' && typeof effect.callee === 'string' && !effect.callee.startsWith('set_');
