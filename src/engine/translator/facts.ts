// Translated code does only what is common. Otherwise it takes a side exit: it hands the whole instruction to the first
// tier, which starts it again. So no check may come after an effect that cannot be repeated.
import type { Action, Behaviour } from '../../isa/datapath.ts';
import { lowMask, Op } from '../../isa/operations.ts';
import type { Register } from '../../isa/state.ts';
import { type Value, value } from '../../isa/value.ts';
import type { Context } from '../context.ts';
import { withoutHelpers } from './assumptions.ts';
import { type Reach, reachOf, type Sum, sumOf } from './spans.ts';
import type { Known } from './step.ts';

function inputsOf(action: Action): Value[] {
  switch (action.kind) {
    case 'load':
      return [action.guard, action.address];
    case 'store':
      return [action.guard, action.address, action.value];
    case 'getCell':
      return [action.guard, action.index];
    case 'setCell':
      return [action.guard, action.index, action.value];
    case 'helper':
      return [action.guard];
  }
}

/** Adds the indexes of the registers that a value is computed from. */
export function collectReads(node: Value, indexes: number[]): number[] {
  const { a, b, c } = node;
  if (node.op === Op.Register && !indexes.includes(node.n)) indexes.push(node.n);
  if (a) collectReads(a, indexes);
  if (b) collectReads(b, indexes);
  if (c) collectReads(c, indexes);
  return indexes;
}

/** All that the translator asks of a behaviour, worked out once. */
export class Facts {
  readonly behaviour: Behaviour;
  /** The registers that it writes, other than those with a usual value, and their new words. */
  readonly written: number[] = [];
  readonly words: Value[] = [];
  /** For each of those that only adds a constant to its register, the sum. */
  readonly sums: (Sum | undefined)[] = [];
  /** By action, for loads and stores. */
  readonly reaches: (Reach | undefined)[] = [];
  /** The conditions under which it takes a side exit, other than where its accesses go. */
  readonly exitConditions: Value[] = [];
  /** So many of them are tested before anything else, as the behaviour takes them to be false. */
  readonly firstConditions: number;
  readonly extraCycles: Value[] = [];
  /** The target of its jump, if that is computed. */
  readonly target?: Value = undefined;
  /** Every value that it always computes: all but its registers' words and the condition of its jump. */
  readonly computed: Value[] = [];
  /** The registers that those and the words are computed from. */
  readonly reads: number[] = [];
  /** The actions from here on can wait until after every check, because nothing is read after them. */
  readonly firstDeferred: number = 0;
  /** The values of the registers that have a usual one, afterwards. One that is not known is checked to be usual. */
  knownAfter: Known;
  mostExtraCycles = 0;
  opensInterrupts = false;
  isTranslatable = true;

  constructor(
    described: Behaviour,
    known: Known,
    private readonly context: Context,
  ) {
    const assumed = withoutHelpers(described);
    const behaviour = assumed?.rest ?? described;
    const { actions, jump, extraCycles } = behaviour;
    const { computed } = this;
    this.behaviour = behaviour;
    if (assumed) for (const guard of assumed.guards) this.exitIf(guard);
    this.firstConditions = this.exitConditions.length;
    this.knownAfter = known;
    behaviour.writes.forEach(this.noteWrite, this);
    if (known !== context.code.usual) this.settleKnown();
    for (let index = 0; index < actions.length; index++) {
      const action = actions[index];
      if (action.kind === 'helper') this.exitIf(action.guard);
      else computed.push(...inputsOf(action));
      this.reaches.push(action.kind === 'load' || action.kind === 'store' ? reachOf(context, action) : undefined);
      if (action.kind === 'load' || action.kind === 'getCell') this.firstDeferred = index + 1;
      if (this.missesStorage(action)) this.isTranslatable = false;
    }
    // A store before any read can be repeated, as it depends on registers alone.
    for (let index = 0, hasRead = false; index < this.firstDeferred; index++) {
      const { kind } = actions[index];
      if (kind === 'setCell' || (kind === 'store' && hasRead)) this.isTranslatable = false;
      hasRead ||= kind === 'load' || kind === 'getCell';
    }
    for (let index = 0; index < extraCycles.length; index++) {
      const { guard, count } = extraCycles[index];
      this.extraCycles.push(guard.select(count, 0));
      computed.push(this.extraCycles[index]);
      this.mostExtraCycles += count.mask >>> 0;
    }
    if (jump && jump.target.known === undefined) {
      this.target = jump.target.and(lowMask(context.cpu.addressBits));
      computed.push(this.target);
    }
    for (let index = 0; index < computed.length; index++) collectReads(computed[index], this.reads);
    for (let index = 0; index < this.words.length; index++) collectReads(this.words[index], this.reads);
  }

  private noteWrite(word: Value, register: Register): void {
    const { usually } = register;
    this.opensInterrupts ||= register.gatesInterrupts && !this.context.isHosted;
    if (usually === undefined) {
      this.written.push(register.index);
      this.words.push(word);
      this.sums.push(register.bits > 1 && word.b?.op === Op.Constant ? sumOf(word) : undefined);
      return;
    }
    if (word.op !== Op.Constant) this.exitIf(register.valueOfWord(word).ne(value(usually)));
    const after = word.op === Op.Constant ? register.numberOfWord(word.n) : usually;
    if (after !== this.knownAfter.get(register)) this.knownAfter = new Map(this.knownAfter).set(register, after);
  }

  /** The usual values are told by the identity of their map. */
  private settleKnown(): void {
    if ([...this.knownAfter].every(([register, number]) => number === register.usually))
      this.knownAfter = this.context.code.usual;
  }

  private exitIf(condition: Value): void {
    if (condition.known === 0) return;
    if (condition.op === Op.Constant) this.isTranslatable = false;
    this.exitConditions.push(condition);
    this.computed.push(condition);
  }

  /** An access that is known to go to a device, or to nothing. */
  private missesStorage(action: Action): boolean {
    const { mmu, map } = this.context.memory;
    if ((action.kind !== 'load' && action.kind !== 'store') || mmu || action.guard.known !== 1) return false;
    const { known } = action.address;
    return known !== undefined && map.storageOf(known >>> 0, action.size, action.kind === 'store') < 0;
  }
}
