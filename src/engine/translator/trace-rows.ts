import type { Cpu } from '../../isa/cpu.ts';
import type { Behaviour } from '../../isa/datapath.ts';
import { packAccess, READ, WRITE } from '../../trace/references.ts';
import { CONTROL, TRACE_COLUMNS } from '../arena.ts';
import { fetchAccess, isFormedFrom } from '../recorder.ts';
import { type Body, W } from '../wasm/encoding.ts';
import type { Expressions } from '../wasm/expressions.ts';
import { LOCAL } from '../wasm/linkage.ts';
import type { Step } from './step.ts';

/** Emits the stores that append memory references to the recorder's columns, in the interpreter's order. */
export class TraceRows {
  /** The most rows that any instruction writes in a cycle. It tells how long code may run on the room that is left. */
  perCycle = 1;
  private readonly cursor: number;
  /** Rows written past the cursor. */
  private ahead = 0;

  constructor(
    private readonly body: Body,
    private readonly values: Expressions,
    private readonly cpu: Cpu,
  ) {
    this.cursor = values.register(CONTROL.traceCursor);
  }

  instruction({ site, address: pc, slotOf }: Step, behaviour: Behaviour): void {
    const { actions } = behaviour;
    const { body, values, cpu } = this;
    const fetches = site?.fetches ?? [];
    for (const address of fetches) this.row(() => body.constant(address), fetchAccess(cpu), pc);
    for (const action of actions) {
      if (action.kind !== 'load' && action.kind !== 'store') continue;
      const viaStack = isFormedFrom(action.address, cpu.stackPointer);
      const access = packAccess(action.kind === 'load' ? READ : WRITE, action.size, viaStack);
      const row = () => this.row(() => values.push(action.address), access, pc);
      values.hold(action.address);
      if (action.guard.known === 1) row();
      else this.rowIf(() => values.push(action.guard), row);
    }
    this.advance();
    const rows = fetches.length + actions.length + Number(Boolean(slotOf || behaviour.jump));
    this.perCycle = Math.max(this.perCycle, rows / Math.max(behaviour.fixedCycles, 1));
  }

  /** A jump into the middle of a piece of code fetches that piece. Without a `target`, it is in the pc local. */
  landing(target: number | undefined): void {
    const { body, cpu } = this;
    const { bytesPerAddress } = cpu.encoding;
    if (cpu.fetchBytes <= bytesPerAddress) return;
    if (target !== undefined) {
      const into = (target * bytesPerAddress) % cpu.fetchBytes;
      if (into !== 0) this.row(() => body.constant(target * bytesPerAddress - into), fetchAccess(cpu), target);
      this.advance();
      return;
    }
    const masked = (mask: number) => body.get(LOCAL.pc).constant(bytesPerAddress).op(W.mul).constant(mask).op(W.and);
    this.rowIf(
      () => masked(cpu.fetchBytes - 1),
      () => this.row(() => masked(-cpu.fetchBytes), fetchAccess(cpu), undefined),
    );
  }

  private rowIf(pushCondition: () => void, row: () => void): void {
    this.advance();
    pushCondition();
    this.body.when(() => {
      row();
      this.advance();
    });
  }

  private row(pushAddress: () => void, access: number, pc: number | undefined): void {
    const { body, cursor } = this;
    const offset = 4 * this.ahead++;
    body.get(cursor);
    pushAddress();
    body.memory(W.store, TRACE_COLUMNS.address + offset);
    body.get(cursor).constant(access);
    body.memory(W.store, TRACE_COLUMNS.access + offset).get(cursor);
    if (pc === undefined) body.get(LOCAL.pc);
    else body.constant(pc);
    body.memory(W.store, TRACE_COLUMNS.pc + offset);
  }

  private advance(): void {
    if (this.ahead === 0) return;
    this.body.get(this.cursor).constant(4 * this.ahead);
    this.body.op(W.add).set(this.cursor);
    this.ahead = 0;
  }
}
