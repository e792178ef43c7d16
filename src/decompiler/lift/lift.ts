// Gives a function's SSA form, with constants and flags already folded, by running its blocks on symbols.
// A join is taken to need no phi until a pass shows otherwise.

import type { FlowNode } from '../../analysis/flow/follower.ts';
import { nextAddress } from '../../isa/behaviour.ts';
import type { Register } from '../../isa/state.ts';
import { type Value, value } from '../../isa/value.ts';
import { hex } from '../../text/hex.ts';
import type { Target } from '../target.ts';
import { Variable } from '../values.ts';
import { isArithmetic } from './arithmetic-calls.ts';
import { buildBlocks } from './blocks.ts';
import { Executor } from './execute.ts';
import { findFrame } from './frame.ts';
import { joinFlags } from './joined-flags.ts';
import { type Block, type Location, type Routine, Unsupported } from './routine.ts';
import type { State } from './stack.ts';
import { switchOf } from './tables.ts';

const MOST_PASSES = 60;
const MOST_RESTARTS = 20;
/** Their code ends in a system call or a jump that analysis must take to come back. */
const NEVER_RETURNS = /^_*(abort|[eE]xit|longjmp|assert(_func)?)$/;

/** The stack shows that this call does not come back. */
class DeadEnd {
  constructor(readonly call: FlowNode) {}
}

export function lift(target: Target, routine: Routine, routines: ReadonlyMap<number, Routine>): void {
  const { stackPointer } = target.cpu;
  if (!stackPointer) throw new Unsupported('this processor has no stack in memory');
  if (isArithmetic(routine)) routine.differences.add('a compiler calls it for its own arithmetic, and in its own way');
  const deadEnds = new Set<FlowNode>();
  const neverReturns = (call: FlowNode) =>
    deadEnds.has(call) ||
    (routine.isCompiled && ![...call.successors].every((next) => routine.found.nodes.has(next))) ||
    call.transfers.some(({ to }) => NEVER_RETURNS.test(target.analysis.labels.get(to) ?? ''));
  for (;;) {
    try {
      const executor = new Executor(target, routine, routines, stackPointer);
      new Lifter(target, routine, executor, buildBlocks(routine, neverReturns)).lift();
      if (target.breaksConvention(routine.changes as Set<Register>)) routine.isCompiled = false;
      return;
    } catch (error) {
      if (!(error instanceof DeadEnd)) throw error;
      if (deadEnds.add(error.call).size > MOST_RESTARTS) throw new Unsupported('its stack has different depths');
      routine.argumentsFrom = routine.frame = undefined;
    }
  }
}

class Lifter {
  private readonly unreadAtEnd = new Map<Block, ReadonlySet<Location>>();

  constructor(
    private readonly target: Target,
    private readonly routine: Routine,
    private readonly executor: Executor,
    private readonly contents: ReadonlyMap<Block, FlowNode[]>,
  ) {}

  lift(): void {
    const { routine, executor, target } = this;
    this.settle();
    if (findFrame(target, routine, executor.stack, executor.isDynamic)) this.settle();
    routine.stackEnd = Math.min(executor.stack.high, routine.argumentsFrom ?? Infinity);
    routine.changes = new Set();
    // A large program has too many states to keep more of them than phis and callers can ask for.
    for (const block of routine.blocks) {
      const { state = new Map(), successors, exit } = block;
      block.state = new Map();
      for (const location of successors.flatMap(({ phis }) => [...phis.keys()]))
        block.state.set(location, executor.held(location, state));
      for (const register of exit.kind === 'return' ? target.passable : []) {
        if (!state.has(register) || state.get(register) === executor.held(register, new Map())) continue;
        block.state.set(register, register.valueOfWord(executor.held(register, state)));
        routine.changes.add(register);
      }
    }
    joinFlags(routine.blocks);
  }

  private settle(): void {
    const { blocks } = this.routine;
    const { stack } = this.executor;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      for (const block of blocks) block.state = undefined;
      stack.contents = [];
      stack.guessed.clear();
      stack.passed.clear();
      const loopHeads = blocks.flatMap((block) => {
        const isWaiting = block.predecessors.some(({ state }) => !state);
        const assumed = this.run(block);
        return isWaiting ? { block, assumed } : [];
      });
      const isMistaken = [...stack.guessed].some((slot) => stack.loaded.has(slot) && !stack.pushed.has(slot));
      if (loopHeads.filter(({ block, assumed }) => this.widen(block, assumed)).length === 0 && !isMistaken) return;
    }
    throw new Unsupported('its values do not settle');
  }

  /** Adds the phis that the predecessors call for, and says whether there were any. */
  private widen(block: Block, state: State): boolean {
    const { executor } = this;
    let isWidened = false;
    const compare = (location: Location, from: State) => {
      if (state.get(location) === from.get(location)) return;
      const [ours, theirs] = [executor.held(location, state), executor.held(location, from)];
      if (ours === theirs || (ours.known !== undefined && ours.known === theirs.known)) return;
      if (ours === block.phis.get(location) && (theirs.mask & ~ours.mask) === 0) return;
      const offset = executor.stack.offsetOf(ours);
      if (offset !== undefined && offset === executor.stack.offsetOf(theirs)) return;
      if (location === executor.pointer && !executor.isDynamic) this.refuseDepths(block);
      const mask = (ours.mask | theirs.mask) >>> 0;
      const phi = new Variable(
        { kind: 'phi', location, block },
        mask <= 1 ? 1 : mask <= 0xff ? 0xff : mask <= 0xffff ? 0xffff : -1,
      );
      block.phis.set(location, phi);
      state.set(location, phi);
      isWidened = true;
    };
    for (const { state: from } of block.predecessors) {
      if (!from) continue;
      for (const location of from.keys()) compare(location, from);
      for (const location of state.keys()) if (!from.has(location)) compare(location, from);
    }
    return isWidened;
  }

  private refuseDepths(block: Block): never {
    const call = block.predecessors.map((from) => this.contents.get(from)?.at(-1)).find((node) => node?.isCall);
    throw call ? new DeadEnd(call) : new Unsupported(`its stack has different depths at ${hex(block.address)}`);
  }

  /** Gives the state that it took the block to start with. */
  private run(block: Block): State {
    const { executor, routine } = this;
    const reached = block.predecessors.filter(({ state }) => state);
    const start: State = new Map(
      reached[0]?.state ?? [
        ...[...this.target.usual].map(
          ([register, number]) => [register, value(register.wordOfNumber(number))] as const,
        ),
        [executor.pointer, routine.base],
      ],
    );
    for (const [location, phi] of block.phis) start.set(location, phi);
    if (block.predecessors.length > 1) this.widen(block, start);
    [executor.block, block.effects] = [block, []];
    executor.state = reached.length < block.predecessors.length ? new Map(start) : start;
    const [unread = [], ...others] = reached.map((from) => this.unreadAtEnd.get(from) as ReadonlySet<Location>);
    executor.unread = new Set([...unread].filter((location) => others.every((other) => other.has(location))));
    const nodes = this.contents.get(block);
    if (!nodes) executor.loadSpilledArguments();
    // Code that runs on into the next function with its stack in use has just trapped.
    const hasTrapped = () =>
      executor.depth !== 0 &&
      block.predecessors.every((from) => this.contents.get(from)?.at(-1)?.transfers.length === 0);
    if (nodes?.length === 0 && !hasTrapped()) this.tailCall(block, value(block.address));
    for (const node of nodes ?? []) this.node(block, node);
    block.state = executor.state;
    this.unreadAtEnd.set(block, executor.unread);
    return start;
  }

  private node(block: Block, node: FlowNode): void {
    const { executor, target, routine } = this;
    const [before, depthBefore] = [executor.held(executor.pointer), executor.depth];
    const jump = executor.step(node.instruction, node);
    if (node.slot) executor.step(node.slot, node);
    block.exit = { kind: block.successors.length > 0 ? 'goto' : 'stop' };
    if (!jump || (jump.guard.known === 0 && block.successors.length < 2)) return;
    // Analysis may know a vector's contents or a page register's.
    const [only, other] = node.table || jump.kind === 'return' ? [] : node.transfers;
    const computed = target.plainAddress(jump.target);
    const destination =
      computed.known === undefined && only && !other && !routine.isCompiled
        ? value(only.to / target.cpu.encoding.bytesPerAddress)
        : computed;
    const isAlways = Boolean(jump.guard.known);
    if (!isAlways && (jump.kind !== 'jump' || destination.known === undefined))
      throw new Unsupported(`the conditional ${jump.kind} at ${hex(node.address)} has no form in C`);
    const link = target.convention?.linkRegister;
    if (jump.kind === 'call') {
      const { depth } = executor;
      const released = executor.call(destination)?.released;
      const after = depth === undefined || released === undefined ? before : executor.stack.at(depth + released);
      executor.state.set(executor.pointer, after);
    } else if (typeof node.table === 'object') {
      if (!node.table.entries[0].cell)
        routine.differences.add(`its jump at ${hex(node.address)} may go to other places than are known`);
      block.exit = switchOf(node.table, destination, block, target.addressMask);
    } else if (jump.kind === 'return' || (link && destination === routine.entries.get(link))) {
      if ((link ? executor.depth : depthBefore) !== 0)
        throw new Unsupported(`it returns at ${hex(node.address)} with the stack at another depth`);
      if (link && destination !== routine.entries.get(link)) routine.differences.add('it returns to another place');
      [block.exit, routine.released] = [{ kind: 'return' }, executor.depth];
    } else if (node.table === 'none' || (isAlways && block.successors.length === 0)) {
      this.tailCall(block, destination);
    } else if (block.successors.length > 1 || !isAlways) {
      this.branch(block, node, jump.guard, destination.known as number);
    }
  }

  private branch(block: Block, node: FlowNode, guard: Value, destination: number): void {
    const { cpu, analysis } = this.target;
    const ends = [destination, nextAddress(cpu, node.slot ?? node.instruction)].map((end) =>
      analysis.areas.ofCode(end),
    );
    const successors = ends.flatMap((address) => block.successors.find((next) => next.address === address) ?? []);
    if (block.successors.length === 0) throw new Unsupported(`the branch at ${hex(node.address)} leads to no code`);
    if (successors.length === 2 && ends[0] !== ends[1])
      [block.successors, block.exit] = [successors, { kind: 'branch', value: guard }];
  }

  private tailCall(block: Block, destination: Value): void {
    const { executor, routine } = this;
    if (executor.depth !== 0)
      throw new Unsupported(`the code at ${hex(block.address)} leaves the function with its stack in use`);
    if (routine.isCompiled && destination.known === undefined)
      routine.differences.add(`where its jump at ${hex(block.last)} leads is not known`);
    routine.released = executor.call(destination)?.released ?? routine.released;
    block.exit = { kind: 'return' };
  }
}
