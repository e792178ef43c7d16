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

export const LOADS = { 1: W.load8, 2: W.load16, 4: W.load } as const;
const STORES = { 1: W.store8, 2: W.store16, 4: W.store } as const;

const MAX_INDEX = 0x3ff;
const ANY_MARK = 0xff;

/** The bytes that one check serves: those of an access, and of any later ones at known distances from it. */
export class Span {
  /** From the first access's address: the lowest byte, and the one past the highest. */
  low = 0;
  high: number;
  /** The addresses of later accesses wrap round at this number. */
  wrap = Infinity;
  isWritten = false;
  /** For each access whose marks matter: its distance, its size, and the marks that forbid it. */
  readonly marked: number[] = [];
  /** Once it is located: a local, if any, and what to add to it for the first access's place in the arena. */
  local?: number = undefined;
  offset = 0;

  constructor(
    readonly first: Access,
    isWatchingReads: boolean,
  ) {
    this.high = first.size;
    this.add(first, 0, isWatchingReads);
  }

  /** Its stores nearly fill it, as when registers are saved, so its marks are best tested all together. */
  get isAllStored(): boolean {
    let bytes = 0;
    for (let at = 0; at < this.marked.length; at += 3)
      bytes += this.marked[at + 2] === ANY_MARK ? this.marked[at + 1] : 0;
    return this.marked.length > 3 && 4 * bytes >= 3 * (this.high - this.low);
  }

  add({ kind, size }: Access, distance: number, isWatchingReads: boolean): void {
    if (distance < this.low) this.low = distance;
    if (distance + size > this.high) this.high = distance + size;
    if (kind === 'store') this.isWritten = true;
    if (kind === 'store') this.marked.push(distance, size, isWatchingReads ? ANY_MARK & ~MARK.watchRead : ANY_MARK);
    else if (isWatchingReads) this.marked.push(distance, size, MARK.watchRead);
  }
}

/** An access that needs no page table and no bound: it lies at `index`, if there is one, from `place` in the arena. */
export interface Placement {
  readonly index: Value | undefined;
  readonly place: number;
}

/** Those are accesses at a fixed address, or with an index too small to leave its piece of storage. */
export function placementOf({ memory }: Context, { address, size, kind }: Access): Placement | undefined {
  if (memory.mmu) return undefined;
  const hasOffset = address.op === Op.Add && address.b?.op === Op.Constant;
  const index = address.op === Op.Constant ? undefined : hasOffset ? address.a : address;
  if (index && index.mask >>> 0 > MAX_INDEX) return undefined;
  const start = hasOffset ? (address.b as Value).n : index ? 0 : address.n;
  const storage = memory.map.storageOf(start >>> 0, (index?.mask ?? 0) + size, kind === 'store');
  return storage < 0 ? undefined : { index, place: memory.arena.ram + storage };
}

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

  /**
   * Finds where a span lies, with the help of `local`, and takes the slow path if that is not plain storage or is
   * marked. Its first address must be held.
   */
  locate(span: Span, local: number, placement?: Placement): void {
    span.local = placement && !placement.index ? undefined : local;
    if (placement) {
      span.offset = placement.place;
      if (placement.index) this.values.push(placement.index).set(local);
    } else if (this.flatSize === undefined) this.locatePaged(span, local);
    else this.locateFlat(span, local, Math.min(this.flatSize, span.wrap));
    if (span.marked.length > 0) this.checkMarks(span);
  }

  load(access: Access & { kind: 'load' }, span: Span, distance: number): void {
    this.pushPlace(span).memory(LOADS[access.size], span.offset + distance);
    toGuestOrder(this.body, this.values, this.context.cpu, access.size).set(this.values.result(access.result));
  }

  store({ value, size }: Access & { kind: 'store' }, span: Span, distance: number): void {
    this.pushPlace(span);
    this.values.push(value);
    if (size === 2 && value.mask >>> 16 !== 0 && this.context.cpu.encoding.bigEndian) this.body.with(W.and, 0xffff);
    toGuestOrder(this.body, this.values, this.context.cpu, size).memory(STORES[size], span.offset + distance);
  }

  /** For the debugger's history: the byte at `distance` has been written. */
  noteWritten(span: Span, distance: number): void {
    const { ram, dirty } = this.context.memory.arena;
    this.pushPlace(span).with(W.add, span.offset - ram + distance);
    this.body.with(W.shr, DIRTY_PAGE_BITS).constant(1).memory(W.store8, dirty);
  }

  private pushPlace({ local }: Span): Body {
    return local === undefined ? this.body.constant(0) : this.body.get(local);
  }

  private pushLowest({ first, low }: Span): Body {
    const body = this.values.push(first.address);
    return low === 0 ? body : body.with(W.add, low);
  }

  private locateFlat(span: Span, local: number, end: number): void {
    const { first, low, high } = span;
    span.offset = this.context.memory.arena.ram - low;
    this.pushLowest(span);
    if (low === 0 && (first.address.mask >>> 0) + high <= end) {
      this.body.set(local);
      return;
    }
    this.body.tee(local).with(W.above, end - (high - low));
    this.leaveIf();
  }

  /** A page that may be written may be read too, so one table serves a span with both kinds of access. */
  private locatePaged(span: Span, local: number): void {
    const { body, values } = this;
    const { pages, arena, mmu } = this.context.memory;
    const { first, low, high } = span;
    const { address } = first;
    const offsetMask = pages.size - 1;
    if (address.mask >>> pages.bits >= pages.count) {
      values.push(address).with(W.shr, pages.bits).with(W.notBelow, pages.count);
      this.leaveIf();
    }
    if (low !== 0 || (address.mask & offsetMask) + high > pages.size) {
      this.pushLowest(span).with(W.and, offsetMask);
      body.with(W.above, pages.size - (high - low));
      this.leaveIf();
    }
    values.push(address).with(W.shr, pages.bits).with(W.shl, 2);
    if (mmu) body.get(this.space).op(W.add);
    body.memory(W.load, span.isWritten ? arena.pageTables.write : arena.pageTables.read);
    body.tee(local).op(W.eqz);
    this.leaveIf();
    this.pushLowest(span).get(local).op(W.add).set(local);
    span.offset = PAGE_BIAS - low;
  }

  private checkMarks(span: Span): void {
    const { body } = this;
    const { marks, ram } = this.context.memory.arena;
    const { marked, low, high } = span;
    const start = span.offset - ram + marks;
    if (span.isAllStored && high - low >= 8) {
      for (let at = low; at < high; at += 8) {
        this.pushPlace(span).memory(W.load64, start + Math.min(at, high - 8));
        if (at > low) body.op(W.or64);
      }
      body.constant64(0).op(W.ne64);
    } else {
      for (let at = 0; at < marked.length; at += 3) {
        this.pushPlace(span).memory(LOADS[marked[at + 1] as 1 | 2 | 4], start + marked[at]);
        if (marked[at + 2] !== ANY_MARK) body.with(W.and, marked[at + 2] * 0x01010101);
        if (at > 0) body.op(W.or);
      }
    }
    this.leaveIf();
  }
}

/** Swaps the `size` bytes on top of the stack if need be. WebAssembly is little-endian, and has no instruction for it. */
export function toGuestOrder(body: Body, values: Expressions, cpu: Cpu, size: number): Body {
  if (size === 1 || !cpu.encoding.bigEndian) return body;
  if (size === 2) return body.with(W.mul, 0x10001).with(W.shr, 8).with(W.and, 0xffff);
  const word = values.temporary();
  body.tee(word).with(W.rotl, 8).with(W.and, 0x00ff00ff);
  return body.get(word).with(W.rotr, 8).with(W.and, 0xff00ff00).op(W.or);
}
