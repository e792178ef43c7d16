import type { Cpu } from '../../isa/cpu.ts';
import type { Action } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { DIRTY_PAGE_BITS } from '../arena.ts';
import type { Context } from '../context.ts';
import { MARK } from '../memory.ts';
import { PAGE_BIAS } from '../pages.ts';
import { type Body, W } from './encoding.ts';
import type { Expressions } from './expressions.ts';

export type Access = Action & { kind: 'load' | 'store' };

/** Accesses of one instruction that lie end to end, and so need one check. */
export interface Span {
  readonly accesses: Access[];
  size: number;
  /** Once it is located: a local, if any, and what to add to it for the offset in the arena. */
  local?: number;
  offset: number;
}

export const LOADS = { 1: W.load8, 2: W.load16, 4: W.load } as const;
const STORES = { 1: W.store8, 2: W.store16, 4: W.store } as const;
/** A span is at most this share of a page, so that few run off their page. */
const SPANS_PER_PAGE = 32;

const MAX_INDEX = 0x3ff;

const isOffset = (address: Value) => address.op === Op.Add && address.b?.op === Op.Constant;
const baseOf = (address: Value) => (address.op === Op.Constant ? undefined : isOffset(address) ? address.a : address);
const offsetOf = (address: Value) => (isOffset(address) ? address.b?.n : address.known) ?? 0;

/** Emits loads and stores of plain storage: directly where guest memory is flat, otherwise through the page tables. */
export class Accesses {
  private readonly flatSize?: number;

  constructor(
    private readonly body: Body,
    private readonly values: Expressions,
    private readonly context: Context,
    /** Takes the slow path if the top of the stack is not 0. */
    private readonly leaveIf: () => void,
    /** Under an MMU, the local that holds `CONTROL.space`. */
    private readonly space: number,
  ) {
    this.flatSize = context.memory.flatSize;
  }

  /** The span that starts at `actions[first]`. */
  spanAt(actions: readonly Action[], first: number): Span {
    const head = actions[first] as Access;
    const span = { accesses: [head], size: head.size as number, local: undefined, offset: 0 };
    for (let index = first + 1; index < actions.length; index++) {
      const action = actions[index];
      if (action.kind !== head.kind || action.guard !== head.guard) break;
      const { address } = action;
      if (baseOf(address) !== baseOf(head.address) || offsetOf(address) !== offsetOf(head.address) + span.size) break;
      if (span.size + action.size > this.context.memory.pages.size / SPANS_PER_PAGE) break;
      span.accesses.push(action);
      span.size += action.size;
    }
    return span;
  }

  /** Finds where a span lies, and takes the slow path if that is not plain storage or is marked. Its address must be held. */
  locate(span: Span): void {
    const { memory, watching } = this.context;
    const { address, kind } = span.accesses[0];
    const isFixed = address.known !== undefined && !memory.mmu;
    const storage = isFixed ? memory.map.storageOf(address.n >>> 0, span.size, kind === 'store') : -1;
    if (storage >= 0) span.offset = memory.arena.ram + storage;
    else if (this.flatSize !== undefined) this.locateFlat(span, address, memory.arena.ram, this.flatSize);
    else if (!this.locateIndexed(span, address, kind === 'store'))
      this.locatePaged(span, address, kind === 'store' ? 'write' : 'read');
    if (kind === 'store') this.checkMarks(span, 0xff & ~MARK.watchRead);
    else if (watching.reads) this.checkMarks(span, MARK.watchRead);
  }

  load(span: Span): void {
    for (let at = 0, offset = 0; at < span.accesses.length; at++) {
      const access = span.accesses[at];
      if (access.kind !== 'load') continue;
      this.pushPlace(span).memory(LOADS[access.size], span.offset + offset);
      toGuestOrder(this.body, this.values, this.context.cpu, access.size).set(this.values.result(access.result));
      offset += access.size;
    }
  }

  /** The values must be held. */
  store(span: Span): void {
    for (let at = 0, offset = 0; at < span.accesses.length; at++) {
      const access = span.accesses[at];
      if (access.kind !== 'store') continue;
      this.pushPlace(span);
      this.values.push(access.value);
      toGuestOrder(this.body, this.values, this.context.cpu, access.size).memory(
        STORES[access.size],
        span.offset + offset,
      );
      offset += access.size;
    }
    if (!this.context.watching.writes) return;
    const { ram, dirty } = this.context.memory.arena;
    for (const end of new Set([0, span.size - 1])) {
      this.pushPlace(span).constant(span.offset - ram + end);
      this.body.op(W.add).constant(DIRTY_PAGE_BITS).op(W.shr).constant(1).memory(W.store8, dirty);
    }
  }

  private pushPlace({ local }: Span): Body {
    return local === undefined ? this.body.constant(0) : this.body.get(local);
  }

  /** A small index into one piece of storage needs no page table and no check. False if the address is none. */
  private locateIndexed(span: Span, address: Value, isStore: boolean): boolean {
    const { mmu, map, arena } = this.context.memory;
    const index = baseOf(address);
    if (mmu || !index || index.mask >>> 0 > MAX_INDEX) return false;
    const size = index.mask + span.size;
    const storage = map.storageOf(offsetOf(address) >>> 0, size, isStore);
    if (storage >= 0) this.locateFlat(span, index, arena.ram + storage, size);
    return storage >= 0;
  }

  /** `address` counts from `place` in the arena, where `flatSize` bytes lie. */
  private locateFlat(span: Span, address: Value, place: number, flatSize: number): void {
    span.local = this.values.temporary();
    span.offset = place;
    this.values.push(address).set(span.local);
    if ((address.mask >>> 0) + span.size <= flatSize) return;
    this.body
      .get(span.local)
      .constant(flatSize - span.size)
      .op(W.above);
    this.leaveIf();
  }

  private locatePaged(span: Span, address: Value, table: 'read' | 'write'): void {
    const { body, values } = this;
    const { pages, arena } = this.context.memory;
    const offsetMask = pages.size - 1;
    const local = values.temporary();
    span.local = local;
    if (address.mask >>> pages.bits >= pages.count) {
      values.push(address).constant(pages.bits).op(W.shr).constant(pages.count).op(W.notBelow);
      this.leaveIf();
    }
    if ((address.mask & offsetMask) + span.size > pages.size) {
      values.push(address).constant(offsetMask).op(W.and);
      body.constant(pages.size - span.size).op(W.above);
      this.leaveIf();
    }
    values.push(address).constant(pages.bits).op(W.shr).constant(2).op(W.shl);
    if (this.context.memory.mmu) body.get(this.space).op(W.add);
    body.memory(W.load, arena.pageTables[table]).tee(local).op(W.eqz);
    this.leaveIf();
    values.push(address).get(local).op(W.add).set(local);
    span.offset = PAGE_BIAS;
  }

  private checkMarks(span: Span, wanted: number): void {
    const { body } = this;
    const { marks, ram } = this.context.memory.arena;
    const start = span.offset - ram + marks;
    for (let at = 0, offset = 0; at < span.accesses.length; at++) {
      const { size } = span.accesses[at];
      this.pushPlace(span).memory(LOADS[size], start + offset);
      if (offset > 0) body.op(W.or);
      offset += size;
    }
    if (this.context.watching.reads) body.constant(wanted * 0x01010101).op(W.and);
    this.leaveIf();
  }
}

/** Swaps the bytes of the top of the stack if need be. WebAssembly is little-endian, and has no instruction for it. */
export function toGuestOrder(body: Body, values: Expressions, cpu: Cpu, size: number): Body {
  if (size === 1 || !cpu.encoding.bigEndian) return body;
  if (size === 2) return body.with(W.and, 0xffff).with(W.mul, 0x10001).with(W.shr, 8).with(W.and, 0xffff);
  const word = values.temporary();
  body.tee(word).with(W.rotl, 8).with(W.and, 0x00ff00ff);
  return body.get(word).with(W.rotr, 8).with(W.and, 0xff00ff00).op(W.or);
}
