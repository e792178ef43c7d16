// Runs instructions on symbols, within one block.

import type { FlowNode } from '../../analysis/flow/follower.ts';
import { behaviourOf, plainSurroundings } from '../../isa/behaviour.ts';
import type { Behaviour, Jump } from '../../isa/datapath.ts';
import { lowMask, Op } from '../../isa/operations.ts';
import { print } from '../../isa/printer.ts';
import type { Register } from '../../isa/state.ts';
import { substitute, type Value, value } from '../../isa/value.ts';
import type { Instruction } from '../../isa/variant.ts';
import { hex } from '../../text/hex.ts';
import { gathered } from '../fields.ts';
import { reversePostorder } from '../graph.ts';
import { linearOf, valueOfLinear } from '../linear.ts';
import type { Target } from '../target.ts';
import { Variable } from '../values.ts';
import { arithmeticOf } from './arithmetic-calls.ts';
import { FARTHEST_ARGUMENT, PUSH_ROOM } from './frame.ts';
import {
  ALLOCA,
  type Block,
  type Call,
  GET,
  type Load,
  type Location,
  maskAt,
  type Routine,
  SET,
  Unsupported,
} from './routine.ts';
import { distanceFrom, Stack, type State } from './stack.ts';

/** As many stack slots as are offered to a callee of which nothing is known yet, and the most that are offered. */
const LIKELY_SLOTS = 16;
const MOST_SLOTS = 256;

export class Executor {
  readonly stack: Stack;
  /** It moves its stack pointer by a computed amount. */
  isDynamic = false;
  block!: Block;
  state!: State;
  /** The locations that were written, and neither read nor passed to a call since. */
  unread = new Set<Location>();
  private readonly behaviours = new Map<Instruction, Behaviour>();
  private readonly entryWords = new Map<Register, Value>();
  private readonly writtenIn = new Map<Register, Block>();
  /** What a compiled function leaves in its scratch registers, which is as good as a slot that nothing has filled. */
  private readonly clobbered: Variable;
  private at: number;

  constructor(
    private readonly target: Target,
    private readonly routine: Routine,
    private readonly routines: ReadonlyMap<number, Routine>,
    readonly pointer: Register,
  ) {
    this.stack = new Stack(target, routine);
    this.at = routine.found.address;
    this.clobbered = new Variable({ kind: 'entry', location: -1, routine }, -1);
  }

  held(location: Location, state = this.state): Value {
    const known = state.get(location);
    if (known) return known;
    const entry = this.routine.entry(location, this.target.slotMask);
    if (typeof location === 'number' || location.bits > 1) return entry;
    if (!this.entryWords.has(location)) this.entryWords.set(location, location.wordOfValue(entry));
    return this.entryWords.get(location) as Value;
  }

  get depth(): number | undefined {
    return this.stack.offsetOf(this.held(this.pointer));
  }

  /** Register arguments that a variadic function puts beside those on the stack are read from there. */
  loadSpilledArguments(): void {
    const { target, routine } = this;
    for (let offset = routine.argumentsFrom ?? 0; offset < 0; offset += target.slotBytes) {
      const register = target.argumentRegisters.at(offset / target.slotBytes) as Register;
      this.state.set(register, this.load(this.stack.at(offset), target.slotBytes).result);
    }
  }

  step(instruction: Instruction, { address, known }: FlowNode): Omit<Jump, 'returnAddress'> | undefined {
    const { target, state, unread } = this;
    const { registers } = target.cpu.state;
    const { actions, writes, jump } = this.behaviour(instruction);
    this.at = address;
    if (jump?.kind === 'call' && jump.target.known === undefined) this.noteSystemCall(instruction);
    const results: Value[] = [];
    const done = new Map<Value, Value>();
    const queried = new Map<Register, Value>();
    const leaf = (node: Value) => {
      if (node.op !== Op.Register) return results[node.n] ?? value(0);
      const register = registers[node.n];
      if (register.gatesInterrupts && !target.usual.has(register)) return this.query(register, queried);
      const page =
        !state.has(register) && target.cpu.pageRegisters?.includes(register) ? known.get(register) : undefined;
      unread.delete(register);
      return page === undefined ? this.held(register) : value(page);
    };
    const of = (node: Value) => substitute(node, leaf, done);
    for (const [index, action] of actions.entries()) {
      const guard = of(action.guard).known;
      // A helper that depends on a condition raises an exception, which C does without.
      if (guard === 0 || (action.kind === 'helper' && guard === undefined)) continue;
      if (action.kind === 'helper') this.helper(instruction, action.inputs.map(of));
      else if (guard === undefined || (action.kind !== 'load' && action.kind !== 'store'))
        throw new Unsupported(`${print(instruction)} at ${hex(instruction.address)} has no form in C`);
      else if (action.kind === 'load') results[index] = this.read(of(action.address), action.size);
      else if (jump?.kind !== 'call')
        this.write(of(action.address), action.size, of(action.value), writes.has(this.pointer));
    }
    const transfer = jump && { kind: jump.kind, guard: of(jump.guard), target: of(jump.target) };
    for (const [register, written] of [...writes].map(
      ([register, word]) => [register, this.plain(of(word), register)] as const,
    )) {
      if (!target.isTracked(register)) continue;
      unread.add(register);
      this.writtenIn.set(register, this.block);
      if (written === (queried.get(register) ?? this.held(register))) continue;
      if (register.gatesInterrupts && jump?.kind === 'return')
        this.routine.differences.add('it returns from an exception');
      else if (register.gatesInterrupts) this.intrinsic(SET + register.name, [written]);
      state.set(register, register === this.pointer ? this.movedPointer(written) : written);
    }
    return transfer;
  }

  call(destination: Value): Routine | undefined {
    const { target, state, unread } = this;
    const address = destination.known === undefined ? -1 : target.analysis.areas.ofCode(destination.known);
    const callee = this.routines.get(address);
    const isCompiled = callee ? callee.isCompiled && this.routine.isCompiled : this.routine.isCompiled;
    const results = isCompiled ? arithmeticOf(target, callee, (register) => this.held(register)) : undefined;
    if (results) {
      for (const register of target.scratch)
        state.set(register, results[target.resultRegisters.indexOf(register)] ?? this.clobbered);
      for (const register of target.passable) unread.delete(register);
      return callee;
    }
    const inputs = new Map<Location, Value>();
    for (const register of isCompiled ? target.conventional : target.passable)
      inputs.set(register, register.valueOfWord(this.held(register)));
    const prepared = new Set(target.passable.filter((register) => register.bits > 1 && unread.has(register)));
    if (target.firstSlot > 0) this.stack.returnAddresses.add(this.depth ?? 0);
    const pushed = this.passSlots(callee, inputs);
    const nearby = [...prepared].filter((register) => this.writtenIn.get(register) === this.block);
    const call: Call = {
      kind: 'call',
      at: this.at,
      callee: callee ?? destination,
      inputs,
      results: new Map(),
      prepared,
      nearby,
      pushed,
    };
    this.block.effects.push(call);
    for (const register of (isCompiled ? undefined : callee?.changes) ?? target.scratch) {
      if (callee?.isCompiled && target.convention?.calleeSaved.includes(register)) continue;
      if (isCompiled && !target.resultRegisters.includes(register)) {
        state.set(register, this.clobbered);
        continue;
      }
      const mask = target.convention && register.bits >= 16 ? target.slotMask : maskAt(register, -1);
      const result = new Variable({ kind: 'result', location: register, call }, mask);
      call.results.set(register, result);
      state.set(register, register.wordOfValue(result));
    }
    for (const register of target.passable) unread.delete(register);
    return callee;
  }

  /** Offers the callee the top of the stack, and says how many slots there look like its arguments. */
  private passSlots(callee: Routine | undefined, inputs: Map<Location, Value>): number {
    const { target, stack, unread, depth } = this;
    const isKnown = callee?.changes !== undefined && callee.argumentsFrom === undefined;
    const taken = Math.ceil(((callee?.stackEnd ?? 0) - target.firstSlot) / target.slotBytes);
    // Without a convention, the return address counts among the slots.
    const isArgument = (slot: number) => unread.has(slot) && (stack.pushed.has(slot) || !stack.loaded.has(slot));
    let pushed = depth === undefined && !isKnown ? LIKELY_SLOTS / 2 : 0;
    while (depth !== undefined && pushed < MOST_SLOTS && isArgument(depth + target.slotAt(pushed)))
      stack.guessed.add(depth + target.slotAt(pushed++));
    const count = Math.min(MOST_SLOTS, Math.max(pushed, taken, callee && !callee.changes ? LIKELY_SLOTS : 0));
    for (let index = 0; index < count; index++) {
      const offset = target.slotAt(index);
      const slot = depth === undefined ? undefined : depth + offset;
      if (slot === undefined || stack.isMemory(slot, target.slotBytes))
        inputs.set(offset, this.load(this.held(this.pointer).add(offset), target.slotBytes).result);
      else if (slot < 0 ? this.state.has(stack.slotOf(slot)) : index < taken)
        inputs.set(offset, stack.read(this.state, slot, target.slotBytes));
      if (slot === undefined || index >= (isKnown ? taken : Math.max(pushed, taken))) continue;
      stack.high = Math.max(stack.high, slot + target.slotBytes);
      stack.passed.add(slot);
      unread.delete(slot);
    }
    this.noteCopiedArguments(callee, inputs);
    return pushed;
  }

  /** A large structure is passed by copying it to the top of the stack. In a stripped program, any call may be that copy. */
  private noteCopiedArguments(callee: Routine | undefined, inputs: ReadonlyMap<Location, Value>): void {
    const { argumentRegisters, firstSlot, slotBytes, convention } = this.target;
    const [to, , size] = argumentRegisters.map((register) => inputs.get(register));
    const top = (this.depth ?? Number.NaN) + firstSlot;
    if (!/memcpy$|^sub_/.test(callee?.found.name ?? '') || convention?.largestByValue || !to) return;
    for (
      let at = 0;
      this.stack.offsetOf(to) === top && at < Math.min(size?.known ?? 0, MOST_SLOTS * slotBytes);
      at += slotBytes
    )
      this.unread.add(top + at);
  }

  /** In compiled code it may be a system call, which reads the argument registers without saying so. */
  private helper(instruction: Instruction, operands: Value[]): void {
    const { inputs } = this.intrinsic(`cpu_${print(instruction).replace(/\W.*/, '')}`, operands);
    for (const register of this.routine.isCompiled ? this.target.conventional : [])
      inputs.set(register, this.held(register));
  }

  /** A hosted program may ask its host by a call through a vector that holds nothing. */
  private noteSystemCall(instruction: Instruction): void {
    const { cpu, usual, hasCompiledCode } = this.target;
    const { actions } = hasCompiledCode
      ? behaviourOf(cpu, instruction, plainSurroundings(cpu, true), usual)
      : { actions: [] };
    if (actions.some(({ kind }) => kind === 'helper')) this.routine.differences.add('it makes a system call');
  }

  private query(register: Register, queried: Map<Register, Value>): Value {
    if (!queried.has(register)) {
      const call = this.intrinsic(GET + register.name, []);
      call.results.set(register, new Variable({ kind: 'result', location: register, call }, register.word.mask));
      queried.set(register, call.results.get(register) as Value);
    }
    return queried.get(register) as Value;
  }

  /** A value that was taken apart and put together again is itself, and a stack address that was added up by bytes is one. */
  private plain(written: Value, register: Register): Value {
    const { target, routine } = this;
    if (routine.isCompiled && target.slotBytes === 4) return written;
    const whole = register.bits === 1 || written.op === Op.Or ? gathered(written, 0, -1, true) : undefined;
    if (whole && (!whole.a || (register.bits === 1 && !whole.a?.a))) return whole;
    const offset = written.op === Op.Or && target.slotBytes === 2 ? distanceFrom(routine.base, written) : undefined;
    return offset === undefined ? written : this.stack.at(offset).low(16);
  }

  private intrinsic(name: string, operands: Value[]): Call {
    const inputs = new Map<Location, Value>(operands.map((operand, index) => [index, operand]));
    const callee = name.toLowerCase().replace(/\W/g, '_');
    const call: Call = {
      kind: 'call',
      at: this.at,
      callee,
      inputs,
      results: new Map(),
      prepared: new Set(),
      nearby: [],
      pushed: 0,
    };
    this.block.effects.push(call);
    return call;
  }

  private movedPointer(written: Value): Value {
    const { stack, pointer, routine } = this;
    const offset = stack.offsetOf(written);
    if (offset !== undefined) {
      stack.low = Math.min(stack.low, offset);
      if (this.depth === undefined) stack.restored.add(offset);
      for (const slot of this.unread) if (typeof slot === 'number' && slot < offset) this.unread.delete(slot);
      return stack.at(offset);
    }
    const growth = linearOf(this.held(pointer).sub(written));
    const roots = linearOf(this.held(pointer)).terms.map(({ node }) => node);
    const isRelative = written.known === undefined && !growth.terms.some(({ node }) => roots.includes(node));
    if (isRelative && growth.terms.length > 0) {
      // The new block has room for the arguments that the frame had at its bottom, and for pushes below.
      const size = valueOfLinear(growth).add(2 * PUSH_ROOM + Math.min(-stack.low, 4 * PUSH_ROOM));
      const call = this.intrinsic(ALLOCA, [size]);
      const block = new Variable({ kind: 'result', location: pointer, call }, this.target.slotMask);
      call.results.set(pointer, block);
      this.isDynamic = true;
      const isInLoop = this.block.successors.some((next) => reversePostorder(next).includes(this.block));
      if (isInLoop) routine.differences.add('the stack that it takes in a loop is not given back until it returns');
      return block.add(PUSH_ROOM);
    }
    if (isRelative || (this.isDynamic && written.known === undefined)) return written;
    this.intrinsic(`${SET}stack`, [written]);

    return stack.at(0);
  }

  private read(address: Value, size: number): Value {
    const { stack } = this;
    const offset = stack.offsetOf(address);
    if (offset === undefined) return this.load(this.target.plainAddress(address), size).result;
    if (offset >= FARTHEST_ARGUMENT) throw new Unsupported(`it reads far into its caller's stack at ${hex(this.at)}`);
    for (const slot of stack.note(offset, size)) this.unread.delete(slot);
    return stack.isMemory(offset, size)
      ? this.load(stack.at(offset), size).result
      : stack.read(this.state, offset, size);
  }

  private write(address: Value, size: number, stored: Value, isPush: boolean): void {
    const { stack, at, routine } = this;
    const offset = stack.offsetOf(address);
    for (const slot of offset === undefined ? [] : stack.note(offset, size, stored)) {
      if (!stack.saves.has(slot) || stack.stored.get(slot) !== stored) this.unread.add(slot);
      if (isPush) stack.pushed.add(slot);
    }
    if (offset !== undefined && !stack.isMemory(offset, size)) {
      if (offset >= 0 && (offset < this.target.firstSlot || !routine.isCompiled))
        routine.differences.add("it changes its return address or its caller's stack");
      stack.write(this.state, offset, size, stored);
      return;
    }
    const origin = stored instanceof Variable ? stored.origin : undefined;
    const isSpill = origin?.kind === 'load' && routine.blocks[0].effects.includes(origin.load);
    if (isSpill && stack.offsetOf(origin.load.address) === offset) return;
    const place = offset === undefined ? this.target.plainAddress(address) : stack.at(offset);
    this.block.effects.push({ kind: 'store', at, address: place, size, value: stored });
  }

  private load(address: Value, size: number): Load {
    const { ioNames, image } = this.target.analysis;
    const fixed = address.known === undefined ? undefined : (address.known & this.target.addressMask) >>> 0;
    const isVolatile =
      fixed !== undefined &&
      (ioNames.has(fixed) ||
        !image.sections.some((each) => each.allocated && fixed >= each.address && fixed < each.address + each.size));
    const load = { kind: 'load', at: this.at, address, size, isVolatile } as Load;
    load.result = new Variable({ kind: 'load', load }, lowMask(8 * size));
    this.block.effects.push(load);
    return load;
  }

  private behaviour(instruction: Instruction): Behaviour {
    const { cpu, usual } = this.target;
    for (const [register, number] of usual)
      if (this.state.get(register)?.known !== register.wordOfNumber(number))
        return behaviourOf(cpu, instruction, plainSurroundings(cpu));
    const behaviour = this.behaviours.get(instruction) ?? behaviourOf(cpu, instruction, plainSurroundings(cpu), usual);
    this.behaviours.set(instruction, behaviour);
    return behaviour;
  }
}
