import { CONTROL } from '../arena.ts';
import { hasOneWayIn } from './analysis.ts';
import type { Context } from './context.ts';
import { Exits, NOTHING_OWED, type Owed } from './exits.ts';
import { Expressions } from './expressions.ts';
import { InstructionEmitter } from './instruction.ts';
import { Layout } from './layout.ts';
import { CYCLE, callRegion, LOCAL, MAX_DEPTH, returnFromRegion, STOP, TRANSFER_HOOK } from './linkage.ts';
import { type Case, search } from './search.ts';
import type { Edge, Step } from './step.ts';
import type { Structure } from './structure.ts';
import { TraceRows } from './trace-rows.ts';
import { Body, type Label, W } from './wasm.ts';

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
  /** What steps with one way in take over from the step before. */
  private readonly inherited = new Map<Step, Owed>();
  private step: Step;
  private owed = NOTHING_OWED;

  constructor(
    private readonly context: Context,
    structure: Structure,
    entries: readonly Step[],
  ) {
    const { body } = this;
    this.step = entries[0];
    this.values = new Expressions(body, context.memory);
    this.rows = context.services.recorder && new TraceRows(body, this.values, context.cpu);
    this.exits = new Exits(body, this.values);
    this.layout = new Layout(body, structure, (entry) => this.exits.load(entry.live));
    const decline = () => this.exits.stopBefore(this.step, this.owed, 'declined');
    this.instructions = new InstructionEmitter(body, this.values, context, this.rows, decline);
    this.exits.around(structure.order, () =>
      this.layout.emit(
        () => this.emitEntries(entries),
        (step) => this.emitStep(step),
      ),
    );
  }

  private emitEntries(entries: readonly Step[]): void {
    const { body } = this;
    const { memory, cpu } = this.context;
    const refuse = body.open(W.block);
    body.get(LOCAL.depth).constant(MAX_DEPTH).op(W.above).brIf(refuse);
    if (memory.mmu?.blockBits !== undefined) {
      body.get(LOCAL.pc).constant(memory.pages.bits).op(W.shr).constant(2).op(W.shl);
      body.memory(W.load, memory.arena.pageTables.fetch).op(W.eqz).brIf(refuse);
    } else if (memory.mmu) {
      const byteAddress = entries[0].address * cpu.encoding.bytesPerAddress;
      const page = (entries[0].site?.first ?? 0) - (byteAddress % memory.pages.size);
      body.constant(0).memory(W.load, memory.arena.pageTables.fetch + 4 * (byteAddress >>> memory.pages.bits));
      body.constant(page).op(W.ne).brIf(refuse);
    }
    const [start, ...others] = entries;
    this.pcIs(start.address).when(() => this.layout.jump(start, true));
    const cases = others.map((entry): Case => [entry.address, () => this.layout.jump(entry, true)]);
    search(body, LOCAL.pc, cases);
    body.close();
    returnFromRegion(body, STOP.paused);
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
    const { behaviour, next, taken } = step;
    this.step = step;
    this.owed = this.inherited.get(step) ?? NOTHING_OWED;
    if (!behaviour) {
      if (step.isCut) this.leave(step.address, false, this.owed);
      else exits.stopBefore(step, this.owed, 'declined');
      return;
    }
    if (step.checksBudget)
      this.lacksCycles(this.owed.cycles + step.cyclesAhead).when(() => exits.stopBefore(step, this.owed, 'paused'));
    this.instructions.emit(step, behaviour);
    const owed = { cycles: this.owed.cycles + behaviour.fixedCycles, instructions: this.owed.instructions + 1 };
    if (taken && next) body.when(() => this.emitJump(taken, owed));
    else if (taken) this.emitJump(taken, owed);
    if (step.slotOf) this.rows?.landing(step.slotOf.target);
    if (next) this.emitEdge(next, owed);
  }

  private emitJump(edge: Edge, owed: Owed): void {
    const { body, step, context } = this;
    const { jump } = step;
    if (!jump) return;
    // A fault's message says which jump went astray.
    if (jump.target === undefined ? edge.kind !== 'switch' : !context.code.peek(jump.target)) this.noteLastJump();
    if (context.services.onTransfer && jump.kind !== 'jump') {
      body.constant(0).get(LOCAL.counter);
      body.constant64(owed.instructions - owed.cycles * CYCLE).op(W.add64);
      body.memory(W.store64, 4 * CONTROL.counter);
      body.constant(Number(jump.kind === 'call')).constant(step.address);
      if (jump.target === undefined) body.get(LOCAL.pc);
      else body.constant(jump.target);
      body.constant(jump.returnAddress).op(W.call).byte(TRANSFER_HOOK);
    }
    if (!step.behaviour?.hasDelaySlot) this.rows?.landing(jump.target);
    this.emitEdge(edge, owed);
  }

  private noteLastJump(): void {
    const { address } = this.step.slotOf?.from ?? this.step;
    this.body.constant(0).constant(address);
    this.body.memory(W.store, 4 * CONTROL.lastJump);
  }

  private emitEdge(edge: Edge, owed: Owed): void {
    if (edge.kind === 'step') this.goTo(edge.to, owed);
    else if (edge.kind === 'leave') this.leave(edge.address, edge.isReturn, owed);
    else if (edge.kind === 'call') this.call(edge.address, edge.back, owed);
    else this.choose(edge.cases, edge.isReturn, owed);
  }

  private goTo(to: Step, owed: Owed): void {
    if (hasOneWayIn(to)) this.inherited.set(to, owed);
    else this.exits.settle(owed);
    this.layout.jump(to);
  }

  private putAway(owed: Owed): void {
    this.exits.settle(owed);
    this.exits.store(this.step.dirty | this.step.writes);
  }

  private leave(address: number | undefined, isReturn: boolean, owed: Owed): void {
    this.putAway(owed);
    if (isReturn) returnFromRegion(this.body);
    else callRegion(this.body, W.returnCallIndirect, address, 0);
  }

  /** A callee that comes back elsewhere, or stops, unwinds this region too: all the state is in memory by then. */
  private call(address: number | undefined, back: Step, owed: Owed): void {
    const { body } = this;
    this.putAway(owed);
    callRegion(body, W.callIndirect, address, 1);
    body.set(LOCAL.counter).tee(LOCAL.pc).constant(back.address).op(W.ne);
    body.when(() => returnFromRegion(body));
    this.lacksCycles(back.checksBudget ? 0 : back.cyclesAhead).when(() => returnFromRegion(body));
    this.exits.load(back.live);
    this.layout.jump(back);
  }

  /** The cases are only a guess at where a computed jump goes, so each is checked. */
  private choose(cases: readonly Step[], isReturn: boolean, owed: Owed): void {
    const { body } = this;
    const tryCase = (to: Step) => this.pcIs(to.address).when(() => this.goTo(to, owed));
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
    this.leave(undefined, isReturn, owed);
  }
}
