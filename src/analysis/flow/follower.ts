// Follows control flow, and carries the registers that are constant along it.
import { nextAddress } from '../../isa/behaviour.ts';
import type { Instruction } from '../../isa/variant.ts';
import { type Areas, Mark } from '../areas.ts';
import type { Findings, Reference } from '../findings.ts';
import { stringSize } from '../strings.ts';
import { searchedTable } from './search.ts';
import { type Access, type Known, meet, Stepper, type Transfer } from './step.ts';
import { type Table, TableFinder, type TrailStep } from './tables.ts';
import { Trial } from './trial.ts';

const TRAIL_LENGTH = 16;
/** Text this long after a call or a trap, if it looks like words, is a message even if it would decode. */
const INLINE_TEXT = 14;

/** An instruction that is reached, together with its delay slot if it has one. */
export interface FlowNode {
  readonly address: number;
  readonly instruction: Instruction;
  slot?: Instruction;
  /** What holds on every path to it found so far. */
  known: Known;
  /** Within the function: a call's successor is where it returns to. */
  readonly successors: Set<number>;
  readonly predecessors: FlowNode[];
  /** Its jumps and calls. */
  transfers: Reference[];
  accesses: (Access & { from: number })[];
  isCall: boolean;
  /** Some path from here may leave the function. */
  returns: boolean;
  /** The calls to it that go on only once it is seen to return. */
  readonly waiting: FlowNode[];
  table?: Table | 'none';
}

export class Follower {
  readonly nodes = new Map<number, FlowNode>();
  readonly trial: Trial;
  readonly stepper: Stepper;
  /** Hears of each instruction as it is first reached. */
  onInstruction: (instruction: Instruction) => void = () => {};
  /** Hears of the end of each jump, call or table: other code may follow it. */
  onEnd: (address: number) => void = () => {};
  /** What a function is taken to start with, if nothing is seen to call it. */
  private atEntry: Known;
  private readonly areas: Areas;
  private readonly tables: TableFinder;
  private readonly pending = new Set<FlowNode>();
  /** Indirect jumps, which wait until the constants before them have settled. */
  private readonly indirect = new Set<FlowNode>();

  constructor(
    private readonly findings: Findings,
    /** Where the user or a run says that indirect jumps and calls go. */
    private readonly statedTargets: ReadonlyMap<number, { targets: readonly number[] }> = new Map(),
  ) {
    this.areas = findings.areas;
    this.stepper = new Stepper(this.areas);
    this.atEntry = this.stepper.usual;
    this.tables = new TableFinder(this.areas, this.stepper);
    this.trial = new Trial(this.areas, this.stepper);
  }

  /** Takes `address` for the start of a function, and finds all that it leads to. */
  follow(address: number, known = this.atEntry): void {
    if (this.nodes.has(address) || this.reach(address, known)) this.findings.entries.add(address);
    do {
      for (const node of this.pending) {
        this.pending.delete(node);
        this.visit(node);
      }
      for (const node of this.indirect) {
        this.indirect.delete(node);
        node.table = this.withStatedTargets(node, this.tableOf(node));
        this.pending.add(node);
      }
    } while (this.pending.size > 0);
  }

  /** Start-up code often sets a page register once for all. Handlers are then taken to find it so. */
  adoptPages(): void {
    const settled = (this.areas.cpu.pageRegisters ?? []).flatMap((register) => {
      const values = new Set([...this.nodes.values()].flatMap(({ known }) => known.get(register) ?? []));
      return values.size === 1 ? [[register, [...values][0]] as const] : [];
    });
    this.atEntry = new Map([...this.stepper.usual, ...settled]);
  }

  private reach(address: number, known: Known): FlowNode | undefined {
    let node = this.nodes.get(address);
    if (node) {
      const agreed = meet(node.known, known);
      if (agreed !== node.known) this.pending.add(node);
      node.known = agreed;
      return node;
    }
    const instruction = this.claim(address);
    if (!instruction) return undefined;
    node = {
      address,
      instruction,
      known,
      successors: new Set(),
      predecessors: [],
      transfers: [],
      accesses: [],
      isCall: false,
      returns: false,
      waiting: [],
    };
    this.nodes.set(address, node);
    this.pending.add(node);
    return node;
  }

  private claim(address: number): Instruction | undefined {
    const { areas } = this;
    const instruction = areas.decode(address);
    if (!instruction || areas.markAt(address) === Mark.Code) return instruction;
    if (!areas.claim(address, areas.sizeOf(instruction), Mark.Code)) return undefined;
    this.onInstruction(instruction);
    return instruction;
  }

  private visit(node: FlowNode): void {
    const { areas, stepper } = this;
    const endOf = (instruction: Instruction) => areas.ofCode(nextAddress(areas.cpu, instruction));
    const { behaviour, transfer, accesses, after: beforeSlot } = stepper.step(node.instruction, node.known);
    let after = beforeSlot;
    let next = endOf(node.instruction);
    if (accesses.length + node.accesses.length > 0)
      node.accesses = accesses.map((access) => ({ ...access, from: node.address }));
    if (behaviour.hasDelaySlot) node.slot ??= this.claim(next);
    if (node.slot) {
      const slot = stepper.step(node.slot, after);
      node.accesses.push(...slot.accesses.map((access) => ({ ...access, from: next })));
      [after, next] = [slot.after, endOf(node.slot)];
    }
    const hasHelper = behaviour.actions.some(({ kind }) => kind === 'helper');
    // Plain code may change any register, or be a system call that never comes back.
    if (hasHelper) after = stepper.acrossCall(after);
    if (transfer && transfer.isTaken !== false) this.transfer(node, transfer, after);
    if (transfer?.isTaken || hasHelper) this.onEnd(next);
    if (!transfer?.isTaken && !(hasHelper && this.isMessage(next))) this.goOn(node, next, after);
  }

  private transfer(node: FlowNode, { kind, target, returnAddress }: Transfer, known: Known): void {
    // A return to an address that was pushed for the purpose is a jump.
    const isReturn = kind === 'return' && !this.statedTargets.has(node.address);
    if (target === undefined && !isReturn && !node.table) this.indirect.add(node);
    const entries = typeof node.table === 'object' ? node.table.entries : [];
    const targets = target === undefined ? entries.map((entry) => entry.target) : [target];
    node.isCall = kind === 'call';
    node.transfers = targets.map((to) => ({ kind: node.isCall ? 'call' : 'jump', from: node.address, to }));
    if (!node.isCall) {
      if (isReturn || node.table === 'none') this.markReturning(node);
      for (const to of targets) this.goOn(node, to, known);
      return;
    }
    const kept = this.stepper.acrossCall(known);
    const callees = targets.map((to) => this.reach(to, kept));
    for (const callee of callees) if (callee) this.findings.entries.add(callee.address);
    const [callee] = callees;
    if (target !== undefined && callee && !callee.returns) callee.waiting.push(node);
    else if (!this.isMessage(returnAddress)) this.goOn(node, returnAddress, kept);
    else this.markReturning(node);
  }

  private isMessage(address: number): boolean {
    const size = stringSize(this.areas, address);
    const text = Array.from({ length: size > INLINE_TEXT ? size : 0 }, (_, at) => this.areas.peek(address + at, 1));
    if (/[ \n]|[a-z]{3}\W*\0|[A-Z]{4}/.test(String.fromCharCode(...(text as number[])))) return true;
    return size > 0 && !this.trial.holdsTogether(address);
  }

  private goOn(node: FlowNode, address: number, known: Known): void {
    const successor = this.reach(address, known);
    if (successor && !node.successors.has(address)) {
      node.successors.add(address);
      successor.predecessors.push(node);
    }
    if (!successor || successor.returns) this.markReturning(node);
  }

  private markReturning(first: FlowNode): void {
    const stack = [first];
    for (let node = stack.pop(); node; node = stack.pop()) {
      if (node.returns) continue;
      node.returns = true;
      for (const predecessor of node.predecessors) stack.push(predecessor);
      for (const caller of node.waiting.splice(0)) this.pending.add(caller);
    }
  }

  private withStatedTargets({ address }: FlowNode, found: Table | 'none'): Table | 'none' {
    const { entries, isBounded } = found === 'none' ? { entries: [], isBounded: false } : found;
    const more = this.statedTargets.get(address)?.targets.filter((to) => !entries.some(({ target }) => target === to));
    return more?.length ? { entries: [...entries, ...more.map((target) => ({ target }))], isBounded } : found;
  }

  private tableOf(jump: FlowNode): Table | 'none' {
    const trail: TrailStep[] = [jump];
    const path = [jump];
    for (let node = jump.predecessors[0]; node && !node.isCall; node = node.predecessors[0]) {
      if (trail.length >= TRAIL_LENGTH) break;
      if (node.slot)
        trail.unshift({ instruction: node.slot, known: this.stepper.step(node.instruction, node.known).after });
      trail.unshift(node);
      path.unshift(node);
    }
    const search = searchedTable(this.stepper, path);
    for (const { address, size } of search?.keys ?? []) this.areas.claim(address, size, Mark.Number);
    const table = search ? { entries: search.entries, isBounded: true } : this.tables.find(trail);
    const entries = table ? this.claimEntries(table) : [];
    return entries.length > 0 ? { entries, isBounded: table?.isBounded ?? false } : 'none';
  }

  /** A table without a known bound ends where its entries stop leading to code, or where that code starts. */
  private claimEntries({ entries, isBounded }: Table): Table['entries'] {
    const { areas, findings } = this;
    const targets = new Set<number>();
    const base = entries[0]?.cell?.address ?? 0;
    for (const [index, { target, cell }] of entries.entries()) {
      const isShared = cell && findings.pointers.get(cell.address)?.target === target;
      if (!isBounded && !isShared) {
        const isCode = areas.markAt(target) === Mark.Code || this.trial.holdsTogether(target);
        // A processor may ignore an address's lowest bit, but no table relies on that.
        const isOdd = cell && areas.peek(cell.address, cell.size as 1 | 2 | 4) === target + 1;
        if (!isCode || isOdd || (cell && (targets.has(cell.address) || !areas.isFree(cell.address, cell.size))))
          return entries.slice(0, index);
      }
      targets.add(target);
      if (!cell || !areas.claim(cell.address, cell.size, Mark.Pointer)) continue;
      const isDistance =
        ((areas.peek(cell.address, cell.size as 1 | 2 | 4) ?? 0) + base - target) % 256 ** cell.size === 0;
      const isAddress = areas.peek(cell.address, cell.size as 1 | 2 | 4) === target;
      findings.pointers.set(cell.address, { target, base: isDistance && !isAddress ? base : undefined });
      if (index === 0) findings.references.push({ kind: 'address', from: cell.address, to: base });
      this.onEnd(cell.address + cell.size);
    }
    return entries;
  }
}
