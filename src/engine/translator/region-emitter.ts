import { mayReturn } from '../../isa/datapath.ts';
import { CONTROL, cellOf } from '../arena.ts';
import type { Context } from '../context.ts';
import { Body, type Label, W } from '../wasm/encoding.ts';
import { Expressions } from '../wasm/expressions.ts';
import {
  CYCLE,
  callLink,
  LINK,
  LOCAL,
  NEAR_SLOTS,
  pushState,
  RESUME,
  returnFromRegion,
  toCell,
} from '../wasm/linkage.ts';
import { Exits, NOTHING_PENDING, type Pending } from './exits.ts';
import { InstructionEmitter, isRemapped } from './instruction.ts';
import { Layout } from './layout.ts';
import type { RegisterSets } from './register-sets.ts';
import { type Case, search } from './search.ts';
import type { Edge, Step } from './step.ts';
import type { Structure } from './structure.ts';
import { TraceRows } from './trace-rows.ts';

const MAX_COMPARED_CASES = 3;

/** The smallest modulus under which the addresses all differ. */
function distinguishingModulus(addresses: readonly number[]): number {
  for (let modulus = addresses.length; ; modulus += 1 + (modulus >> 6)) {
    const seen = new Set<number>();
    if (addresses.every((address) => !seen.has(address % modulus) && seen.add(address % modulus))) return modulus;
  }
}

/** Emits the function of an analysed region: its entries, its steps, and the edges between them. */
export class RegionEmitter {
  readonly body = new Body();
  readonly values: Expressions;
  readonly rows?: TraceRows;
  private readonly exits: Exits;
  private readonly layout: Layout;
  private readonly instructions: InstructionEmitter;
  /** What steps with one way in take over from the step before, by their id. */
  private readonly inherited: (Pending | undefined)[];
  private step: Step;
  private pending = NOTHING_PENDING;

  constructor(
    private readonly context: Context,
    structure: Structure,
    entries: readonly Step[],
    sets: RegisterSets,
    /** Its module has the short table of regions. */
    private readonly isNear: boolean,
  ) {
    const { body } = this;
    this.step = entries[0];
    this.inherited = new Array(structure.order.length);
    this.values = new Expressions(body, context.memory, LOCAL.firstFree);
    this.rows = context.services.recorder && new TraceRows(body, this.values, context.cpu);
    this.exits = new Exits(body, this.values, sets, context.code.usual);
    this.layout = new Layout(body, structure, (entry) => this.exits.load(entry.held));
    const sideExit = () => this.exits.sideExit(this.step, this.pending, RESUME.atOnce);
    this.instructions = new InstructionEmitter(body, this.values, context, sets, this.rows, sideExit);
    this.exits.around(structure.order, () =>
      this.layout.emit(
        () => this.emitEntries(entries),
        (step) => this.emitStep(step),
      ),
    );
  }

  private emitEntries(entries: readonly Step[]): void {
    const { body, exits } = this;
    const { memory, cpu } = this.context;
    const [start, ...others] = entries;
    const enter = (entry: Step) => {
      const byteAddress = entry.address * cpu.encoding.bytesPerAddress;
      if (memory.mmu) isRemapped(body, this.context, byteAddress, entry.site?.first ?? 0).rarely(() => exits.refuse());
      this.layout.jump(entry, true);
    };
    if (memory.mmu) body.loadWord(CONTROL.space).set(LOCAL.space);
    body.get(LOCAL.pc).with(W.ne, start.address);
    body.rarely(() => {
      search(
        body,
        LOCAL.pc,
        others.map((entry): Case => [entry.address, () => enter(entry)]),
      );
      exits.refuse();
    });
    enter(start);
  }

  private pcIs(address: number): Body {
    return this.body.get(LOCAL.pc).constant(address).op(W.eq);
  }

  private lacksCycles(cycles: number): Body {
    return this.body
      .get(LOCAL.counter)
      .constant64(cycles * CYCLE)
      .op(W.lt64);
  }

  private emitStep(step: Step): void {
    const { body, exits } = this;
    const { facts, next, taken } = step;
    this.step = step;
    this.pending = this.inherited[step.id] ?? NOTHING_PENDING;
    if (!facts) {
      if (step.isCut && step.isWarm) this.leave(step.address, false, this.pending);
      else exits.sideExit(step, this.pending, step.isCut ? RESUME.here : RESUME.atOnce);
      return;
    }
    if (step.checksBudget)
      this.lacksCycles(this.pending.cycles + step.cyclesAhead).rarely(() =>
        exits.sideExit(step, this.pending, RESUME.atJump),
      );
    exits.load(step.reads & ~step.held);
    this.instructions.emit(step, facts);
    exits.store(step.stores);
    const pending = {
      cycles: this.pending.cycles + facts.behaviour.fixedCycles,
      instructions: this.pending.instructions + 1,
    };
    if (taken && next) body.when(() => this.emitJump(taken, pending));
    else if (taken) this.emitJump(taken, pending);
    if (step.slotOf) this.rows?.landing(step.slotOf.target);
    if (next) this.emitEdge(next, pending);
  }

  private emitJump(edge: Edge, pending: Pending): void {
    const { body, step, context } = this;
    const { jump } = step;
    if (!jump) return;
    // A fault's message says which jump went astray.
    if (jump.target === undefined ? edge.kind !== 'switch' : this.mayBeWild(edge)) this.noteLastJump();
    const described = step.facts?.behaviour.jump;
    if (context.services.onTransfer && (jump.kind !== 'jump' || (described && mayReturn(described)))) {
      this.exits.store(step.dirtyAfter & step.shown);
      body.constant(0).get(LOCAL.counter);
      body.constant64(pending.instructions - pending.cycles * CYCLE).op(W.add64);
      body.memory(W.store64, 4 * CONTROL.counter);
      body.constant(Number(jump.kind === 'call')).constant(step.address);
      if (jump.target === undefined) body.get(LOCAL.pc);
      else body.constant(jump.target);
      callLink(body.constant(jump.returnAddress), W.callIndirect, LINK.transfer);
    }
    if (!step.facts?.behaviour.hasDelaySlot) this.rows?.landing(jump.target);
    this.emitEdge(edge, pending);
  }

  /** It may lead to an address with no instruction. */
  private mayBeWild(edge: Edge): boolean {
    const landing = edge.kind === 'step' && edge.to.slotOf ? edge.to.next : edge;
    if (landing?.kind === 'step' && landing.to.site) return false;
    return !this.context.code.peek(this.step.jump?.target as number);
  }

  private noteLastJump(): void {
    const { address } = this.step.slotOf?.from ?? this.step;
    this.body.constant(0).constant(address);
    this.body.memory(W.store, 4 * CONTROL.lastJump);
  }

  private emitEdge(edge: Edge, pending: Pending): void {
    if (edge.kind === 'step') this.goTo(edge.to, pending);
    else if (edge.kind === 'leave') this.leave(edge.address, edge.isReturn, pending);
    else if (edge.kind === 'call') this.call(edge.address, edge.back, pending);
    else this.choose(edge.cases, edge.isReturn, pending);
  }

  private goTo(to: Step, pending: Pending): void {
    const { exits, step } = this;
    if (to.hasOneWayIn) {
      this.inherited[to.id] = pending;
    } else {
      exits.settle(pending);
      exits.store(step.dirtyAfter & to.live & ~to.dirty);
      exits.load(to.held & ~step.heldAfter);
    }
    this.layout.jump(to);
  }

  /** Goes to the region for `address`, or else for the pc local. A far slot, or a deep stack, is left to `LINK.enter`. */
  private enter(opcode: number, address: number | undefined, deeper: number): void {
    const { body } = this;
    const { entries } = this.context.memory.arena;
    pushState(address === undefined ? body.get(LOCAL.pc) : body.constant(address), deeper);
    if (!this.isNear) {
      callLink(body, opcode, LINK.enter);
      return;
    }
    if (address === undefined) toCell(body.get(LOCAL.pc), entries).memory(W.load16, entries.start);
    else body.constant(0).memory(W.load16, cellOf(entries, address));
    const slot = this.values.temporary();
    body.tee(slot).constant(LINK.enter).get(slot);
    if (deeper) body.get(LOCAL.depth).with(W.shl, 2).op(W.or);
    body.with(W.below, NEAR_SLOTS).op(W.select).indirect(opcode, LINK.missing);
  }

  private putAway(pending: Pending): void {
    this.exits.settle(pending);
    this.exits.store(this.step.dirtyAfter);
  }

  private leave(address: number | undefined, isReturn: boolean, pending: Pending): void {
    this.putAway(pending);
    if (isReturn) returnFromRegion(this.body);
    else this.enter(W.returnCallIndirect, address, 0);
  }

  /** A callee that comes back elsewhere, or stops, unwinds this region too: all the state is in memory by then. */
  private call(address: number | undefined, back: Step, pending: Pending): void {
    const { body } = this;
    this.putAway(pending);
    this.enter(W.callIndirect, address, 1);
    body.set(LOCAL.counter).tee(LOCAL.pc).constant(back.address).op(W.ne);
    body.rarely(() => returnFromRegion(body));
    if (!back.checksBudget) this.lacksCycles(Math.max(back.cyclesAhead, 1)).rarely(() => returnFromRegion(body));
    this.exits.load(back.held);
    this.layout.jump(back);
  }

  /** The cases are only a guess at where a computed jump goes, so each is checked. */
  private choose(cases: readonly Step[], isReturn: boolean, pending: Pending): void {
    const { body } = this;
    const tryCase = (to: Step) => this.pcIs(to.address).when(() => this.goTo(to, pending));
    if (cases.length <= MAX_COMPARED_CASES) {
      for (const to of cases) tryCase(to);
    } else {
      const modulus = distinguishingModulus(cases.map(({ address }) => address));
      const otherwise = body.open(W.block);
      const labels = new Array<Label>(modulus).fill(otherwise);
      for (const { address } of cases.toReversed()) labels[address % modulus] = body.open(W.block);
      body.get(LOCAL.pc).constant(modulus).op(W.remainder).brTable(labels, otherwise);
      for (const to of cases) {
        body.close();
        tryCase(to);
        body.br(otherwise);
      }
      body.close();
    }
    this.noteLastJump();
    this.leave(undefined, isReturn, pending);
  }
}
