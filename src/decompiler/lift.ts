// Runs a function's instructions on symbols, which gives its SSA form with constants and flags already folded.
// A join is taken to need no phi until a pass shows otherwise.
import type { FlowNode } from '../analysis/flow/follower.ts';
import { nextAddress } from '../isa/behaviour.ts';
import { lowMask, Op } from '../isa/operations.ts';
import { print } from '../isa/printer.ts';
import type { Register } from '../isa/state.ts';
import { substitute, type Value, value } from '../isa/value.ts';
import type { Instruction } from '../isa/variant.ts';
import { hex } from '../text/hex.ts';
import { buildBlocks } from './blocks.ts';
import {
  type Block,
  type Call,
  type Load,
  type Location,
  operandsOf,
  type Routine,
  Unsupported,
  Variable,
} from './routine.ts';
import { Stack, type State } from './stack.ts';
import type { Target } from './target.ts';

const MOST_PASSES = 60;
/** Reading more of a caller's stack than it filled does no harm. */
export const VARIADIC_SLOTS = 24;

interface Stepped {
  jump?: { kind: 'jump' | 'call' | 'return'; guard: Value; target: Value };
}

export class Lifter {
  private readonly stack: Stack;
  private readonly contents: Map<Block, FlowNode[]>;
  private readonly pointer: Register;
  private block!: Block;
  private state!: State;

  constructor(
    private readonly target: Target,
    private readonly routine: Routine,
    private readonly routines: ReadonlyMap<number, Routine>,
  ) {
    if (!target.cpu.stackPointer) throw new Unsupported('this processor has no stack in memory');
    this.pointer = target.cpu.stackPointer;
    this.stack = new Stack(target, routine);
    this.contents = buildBlocks(routine, (address) => target.analysis.labels.get(address));
  }

  lift(): void {
    const { routine, stack, target } = this;
    this.settle();
    const escapes = this.escapes();
    if (escapes.length > 0) {
      stack.isArray = true;
      for (const block of routine.blocks) block.phis.clear();
      this.settle();
      // A variadic function takes the address of its stack arguments, or puts its register arguments just below them.
      const last = target.argumentRegisters.at(-1);
      const spills =
        target.firstSlot === 0 &&
        last &&
        stack.stored.get(-target.slotBytes) === routine.entries.get(last) &&
        stack.stored.has(-target.slotBytes);
      routine.isVariadic = Boolean(spills) || escapes.some((offset) => offset >= Math.max(target.firstSlot, 1));
      const high = routine.isVariadic ? target.firstSlot + VARIADIC_SLOTS * target.slotBytes : stack.high;
      routine.frame = { base: stack.base, low: Math.min(stack.low, ...escapes) & ~3, high };
    }
    // A large program has too many states to keep more of them than phis and callers can ask for.
    for (const { state, successors, exit } of routine.blocks) {
      const isWanted = (location: Location) =>
        exit.kind === 'return' ? typeof location !== 'number' : successors.some(({ phis }) => phis.has(location));
      for (const location of state?.keys() ?? []) if (!isWanted(location)) state?.delete(location);
    }
    routine.changes = new Set();
    for (const { exit, state } of routine.blocks)
      for (const [location, held] of exit.kind === 'return' && state ? state : [])
        if (
          typeof location !== 'number' &&
          held !== routine.entries.get(location) &&
          location !== this.pointer &&
          !target.usual.has(location)
        )
          routine.changes.add(location);
  }

  private settle(): void {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      for (const block of this.routine.blocks) block.state = undefined;
      const assumed = this.routine.blocks.map((block) => this.run(block));
      const changed = this.routine.blocks.filter(
        (block, index) => block.predecessors.length > 1 && this.widen(block, assumed[index]),
      );
      if (changed.length === 0) return;
    }
    throw new Unsupported('its values do not settle');
  }

  private held(state: State, location: Location): Value {
    return state.get(location) ?? this.routine.entry(location, this.target.slotMask);
  }

  /** Adds the phis that the predecessors call for, and says whether there were any. */
  private widen(block: Block, state: State): boolean {
    let isWidened = false;
    for (const { state: from } of block.predecessors)
      for (const location of from ? new Set([...from.keys(), ...state.keys()]) : []) {
        const [ours, theirs] = [this.held(state, location), this.held(from as State, location)];
        if (ours === theirs || (ours.known !== undefined && ours.known === theirs.known)) continue;
        const isPhi = ours === block.phis.get(location);
        if (isPhi && (theirs.mask & ~ours.mask) === 0) continue;
        const offset = this.stack.offsetOf(ours);
        if (offset !== undefined && offset === this.stack.offsetOf(theirs)) continue;
        if (location === this.pointer) throw new Unsupported(`its stack has different depths at ${hex(block.address)}`);
        const mask = (ours.mask | theirs.mask) >>> 0;
        const phi = new Variable(
          { kind: 'phi', location, block },
          mask <= 1 ? 1 : mask <= 0xff ? 0xff : mask <= 0xffff ? 0xffff : -1,
        );
        block.phis.set(location, phi);
        state.set(location, phi);
        isWidened = true;
      }
    return isWidened;
  }

  /** Gives the state that it took the block to start with. */
  private run(block: Block): State {
    const { usual } = this.target;
    const start: State = new Map(
      block.predecessors.find(({ state }) => state)?.state ?? [
        ...[...usual].map(([register, number]) => [register, value(register.wordOfNumber(number))] as const),
        [this.pointer, this.stack.base],
      ],
    );
    for (const [location, phi] of block.phis) start.set(location, phi);
    if (block.predecessors.length > 1) this.widen(block, start);
    [this.block, this.state, block.effects] = [block, new Map(start), []];
    const nodes = this.contents.get(block);
    // Code that runs on into the next function with its stack in use has just trapped.
    const hasTrapped = () =>
      this.stack.offsetOf(this.held(start, this.pointer)) !== 0 &&
      block.predecessors.every((from) => this.contents.get(from)?.at(-1)?.transfers.length === 0);
    if (nodes?.length === 0 && !hasTrapped()) this.tailCall(value(block.address), this.state);
    for (const node of nodes ?? []) this.node(node);
    block.state = this.state;
    return start;
  }

  private node(node: FlowNode): void {
    const { block, target } = this;
    const before = this.held(this.state, this.pointer);
    const { jump } = this.step(node.instruction);
    if (node.slot) this.step(node.slot);
    block.exit = { kind: block.successors.length > 0 ? 'goto' : 'stop' };
    if (!jump || jump.guard.known === 0) return;
    const [place, destination] = [hex(node.address), target.plainAddress(jump.target)];
    const isAlways = jump.guard.known !== undefined;
    if (!isAlways && (jump.kind !== 'jump' || destination.known === undefined))
      throw new Unsupported(`the conditional ${jump.kind} at ${place} has no form in C yet`);
    const link = target.cpu.callingConvention?.linkRegister;
    if (jump.kind === 'call') {
      this.call(destination, this.state);
      this.state.set(this.pointer, before);
    } else if (typeof node.table === 'object') {
      this.table(node.table.entries, destination);
    } else if (jump.kind === 'return' || (link && destination === this.routine.entries.get(link))) {
      if (this.stack.offsetOf(jump.kind === 'return' && !link ? before : this.held(this.state, this.pointer)) !== 0)
        throw new Unsupported(`it returns at ${place} with the stack at another depth`);
      block.exit = { kind: 'return' };
    } else if (node.table === 'none') {
      this.tailCall(destination, this.state);
    } else if (!isAlways) {
      const { areas } = target.analysis;
      const ends = [
        areas.ofCode(destination.known as number),
        areas.ofCode(nextAddress(target.cpu, node.slot ?? node.instruction)),
      ];
      const successors = ends.flatMap((address) => block.successors.find((next) => next.address === address) ?? []);
      if (successors.length < 2 && block.successors.length === 0)
        throw new Unsupported(`the branch at ${place} leads to no code`);
      if (successors.length === 2 && ends[0] !== ends[1])
        [block.successors, block.exit] = [successors, { kind: 'branch', value: jump.guard }];
    } else if (block.successors.length > 1) {
      block.exit = { kind: 'branch', value: value(Number(block.successors[0].address === destination.known)) };
    } else if (block.successors.length === 0) {
      this.tailCall(destination, this.state);
    }
  }

  /** A switch is on the index where the jump comes from one load of a table, and otherwise on the address. */
  private table(entries: { target: number; cell?: { address: number; size: number } }[], destination: Value): void {
    const parts = new Set([destination]);
    for (const part of parts) for (const operand of operandsOf(part)) parts.add(operand);
    const [only, ...others] = [...parts].filter(
      (part) => part instanceof Variable && part.origin.kind === 'load',
    ) as Variable[];
    const [{ cell }] = entries;
    const isIndexed =
      cell &&
      others.length === 0 &&
      only?.origin.kind === 'load' &&
      entries.every((each, index) => each.cell?.address === cell.address + index * cell.size);
    const subject =
      isIndexed && only.origin.kind === 'load'
        ? only.origin.load.address.sub(cell.address).and(this.target.addressMask).shr(Math.log2(cell.size))
        : destination.and(this.target.addressMask);
    const cases = this.block.successors.map(({ address }) =>
      entries.flatMap(({ target }, index) => (target === address ? [isIndexed ? index : target] : [])),
    );
    this.block.exit = { kind: 'switch', value: subject, cases: cases.map((numbers) => [...new Set(numbers)]) };
  }

  private tailCall(destination: Value, state: State): void {
    if (this.stack.offsetOf(this.held(state, this.pointer)) !== 0)
      throw new Unsupported(`the code at ${hex(this.block.address)} leaves the function with its stack in use`);
    this.call(destination, state);
    this.block.exit = { kind: 'return' };
  }

  private call(callee: Value | string, state: State, inputs = new Map<Location, Value>()): void {
    const { target, stack, block } = this;
    const known = typeof callee === 'string' ? undefined : callee.known;
    const routine = known === undefined ? undefined : this.routines.get(target.analysis.areas.ofCode(known));
    const depth = stack.offsetOf(this.held(state, this.pointer)) as number;
    const before = new Map([...state].filter(([location]) => typeof location === 'number'));
    const slotAt = (offset: number) => {
      const at = depth + offset;
      const isFilled =
        at < 0 ? stack.stored.has(at - (at & (target.slotBytes - 1))) && !stack.saves.has(at) : depth === 0;
      if (!isFilled) return undefined;
      if (!stack.isMemory(at, target.slotBytes)) return stack.read(before, at, target.slotBytes);
      const load = this.load(stack.at(at), target.slotBytes);
      block.effects.splice(block.effects.indexOf(call), 0, load);
      return load.result;
    };
    const call: Call = { kind: 'call', callee: routine ?? callee, inputs, slotAt, results: new Map() };
    block.effects.push(call);
    if (typeof callee === 'string') return;
    for (const register of target.passable) inputs.set(register, this.held(state, register));
    for (const register of routine?.changes ?? target.scratch) {
      if (target.cpu.callingConvention?.calleeSaved.includes(register) && routine?.frame) continue;
      const isWord = register.word.mask === -1 && register.bits > 1 && target.cpu.callingConvention;
      call.results.set(
        register,
        new Variable({ kind: 'result', location: register, call }, isWord ? target.slotMask : register.word.mask),
      );
      state.set(register, call.results.get(register) as Variable);
    }
  }

  private load(address: Value, size: number): Load {
    const { ioNames, areas } = this.target.analysis;
    const fixed = address.known === undefined ? undefined : (address.known & this.target.addressMask) >>> 0;
    const load = {
      kind: 'load',
      address,
      size,
      isVolatile: fixed !== undefined && ioNames.has(fixed) && !areas.at(fixed),
    } as Load;
    load.result = new Variable({ kind: 'load', load }, lowMask(8 * size));
    return load;
  }

  private step(instruction: Instruction): Stepped {
    const { target, state, stack, block } = this;
    const { registers } = target.cpu.state;
    const isUsual = [...target.usual].every(
      ([register, number]) => state.get(register)?.known === register.wordOfNumber(number),
    );
    const { actions, writes, jump } = target.behaviour(instruction, isUsual);
    const results: Value[] = [];
    const done = new Map<Value, Value>();
    const leaf = (node: Value) =>
      node.op === Op.Register ? this.held(state, registers[node.n]) : (results[node.n] ?? value(0));
    const of = (node: Value) => substitute(node, leaf, done);
    const name = () =>
      print(instruction)
        .replace(/[\s.].*/, '')
        .toLowerCase();
    const intrinsic = (text: string, operands: Value[]) =>
      this.call(text, state, new Map(operands.map((operand, index) => [index, operand])));
    for (const [index, action] of actions.entries()) {
      const guard = of(action.guard).known;
      // A helper that depends on a condition raises an exception, which C does without.
      if (guard === 0 || (action.kind === 'helper' && (guard === undefined || jump))) continue;
      if (action.kind === 'helper') intrinsic(name(), action.inputs.map(of));
      else if (guard === undefined || (action.kind !== 'load' && action.kind !== 'store'))
        throw new Unsupported(`${print(instruction)} at ${hex(instruction.address)} has no form in C yet`);
      else if (action.kind === 'load' || jump?.kind !== 'call') {
        const { size } = action;
        const offset = stack.offsetOf(of(action.address));
        const address = offset === undefined ? target.plainAddress(of(action.address)) : stack.at(offset);
        if (action.kind === 'store' && offset !== undefined) stack.note(offset, of(action.value));
        const isSlot = offset !== undefined && !stack.isMemory(offset, size);
        if (action.kind === 'store') {
          if (isSlot) stack.write(state, offset, size, of(action.value));
          else block.effects.push({ kind: 'store', address, size, value: of(action.value) });
        } else if (isSlot) results[index] = stack.read(state, offset, size);
        else {
          const load = this.load(address, size);
          block.effects.push(load);
          results[index] = load.result;
        }
      }
    }
    const stepped = { jump: jump && { kind: jump.kind, guard: of(jump.guard), target: of(jump.target) } };
    for (const [register, written] of [...writes].map(([register, word]) => [register, of(word)] as const)) {
      if (!target.isTracked(register) || written === this.held(state, register)) continue;
      if (register.gatesInterrupts && !jump) intrinsic(`set_${register.name}`, [written]);
      const offset = register === this.pointer ? stack.offsetOf(written) : undefined;
      if (register === this.pointer && offset === undefined) {
        if (written.known === undefined)
          throw new Unsupported(`it computes its stack pointer at ${hex(instruction.address)}`);
        intrinsic('set_stack', [written]);
      }
      state.set(register, register === this.pointer ? stack.at(offset ?? 0) : written);
    }
    return stepped;
  }

  /** The offsets of stack addresses that are used as values. */
  private escapes(): number[] {
    const { stack, target } = this;
    const values = new Set<Value>();
    const calls: Call[] = [];
    for (const block of this.routine.blocks) {
      for (const effect of block.effects) {
        if (effect.kind === 'call') calls.push(effect);
        else values.add(effect.address).add(effect.kind === 'store' ? effect.value : effect.address);
      }
      if ('value' in block.exit) values.add(block.exit.value);
      for (const register of block.exit.kind === 'return' ? target.resultRegisters : [])
        values.add(this.held(block.state as State, register));
    }
    for (const { inputs, slotAt } of calls) {
      for (const [location, held] of inputs)
        if (typeof location === 'number' || (target.scratch.has(location) && location.bits > 1)) values.add(held);
      for (let slot = 0; slot < VARIADIC_SLOTS; slot++)
        values.add(slotAt(target.firstSlot + slot * target.slotBytes) ?? value(0));
    }
    const offsets: number[] = [];
    for (const node of values) {
      const offset = stack.offsetOf(node);
      if (offset !== undefined) offsets.push(offset);
      else if (node instanceof Variable && node.origin.kind === 'phi')
        for (const { state } of node.origin.block.predecessors)
          values.add(this.held(state as State, node.origin.location));
      else for (const operand of operandsOf(node)) values.add(operand);
    }
    return offsets;
  }
}
