import type { AccessFault, Cpu } from '../isa/cpu.ts';
import type { Register } from '../isa/state.ts';
import type { Value } from '../isa/value.ts';
import type { Instruction } from '../isa/variant.ts';
import {
  FETCH,
  KIND_MASK,
  packAccess,
  type ReferenceBatch,
  type ReferenceSink,
  SIZE_SHIFT,
  type TraceEvent,
} from '../trace/references.ts';
import { CONTROL, TRACE_COLUMNS, TRACE_ROWS } from './arena.ts';
import type { Memory } from './memory.ts';

/** Collects memory references in the arena, where translated code writes them too, and hands them to a sink. */
export class Recorder {
  /** References handed to the sink so far. */
  delivered = 0;
  /** And those that were dropped, since they did not go through the TLB. */
  untranslated = 0;
  private readonly words: Int32Array;
  private readonly batch: ReferenceBatch;

  constructor(
    private readonly memory: Memory,
    private readonly sink: ReferenceSink,
  ) {
    const { arena } = memory;
    const column = (offset: number) => new Uint32Array(arena.memory.buffer, offset, TRACE_ROWS);
    this.words = arena.words;
    this.words[CONTROL.traceCursor] = 0;
    this.batch = {
      length: 0,
      addressLow: column(TRACE_COLUMNS.address),
      addressHigh: new Uint32Array(TRACE_ROWS),
      access: column(TRACE_COLUMNS.access),
      pc: column(TRACE_COLUMNS.pc),
      task: new Uint16Array(TRACE_ROWS),
    };
  }

  get room(): number {
    return TRACE_ROWS - (this.words[CONTROL.traceCursor] >> 2);
  }

  record(address: number, access: number, pc: number): void {
    if (this.room === 0) this.flush();
    const row = this.words[CONTROL.traceCursor] >> 2;
    this.batch.addressLow[row] = address;
    this.batch.access[row] = access;
    this.batch.pc[row] = pc;
    this.words[CONTROL.traceCursor] += 4;
  }

  /** Sends an event, in its place among the references. */
  event(event: TraceEvent): void {
    this.flush();
    if (event.type === 'task-switch') this.batch.task.fill(event.task);
    this.sink.event(event);
  }

  /** Records an access that was refused as what it was: a look-up of one page. */
  refused({ address, kind }: AccessFault, pc: number): void {
    const last = (this.words[CONTROL.traceCursor] >> 2) - 1;
    if (kind === 'fetch') {
      this.flush();
      this.record(address, packAccess(FETCH, 1), pc);
      this.deliver();
    } else if (last >= 0 && this.batch.addressLow[last] === address) {
      const { access } = this.batch;
      const onPage = this.memory.pages.size - (address % this.memory.pages.size);
      if (access[last] >> SIZE_SHIFT > onPage) access[last] = (access[last] & 0xff) | (onPage << SIZE_SHIFT);
    }
  }

  flush(): void {
    const { batch, memory, words } = this;
    const last = (words[CONTROL.traceCursor] >> 2) - 1;
    // A jump records the fetch of its target at once. If that will fault, the fault records it.
    const isFetch = last >= 0 && (batch.access[last] & KIND_MASK) === FETCH;
    if (isFetch && memory.mmu && memory.mmu.peek(batch.addressLow[last]) === undefined) words[CONTROL.traceCursor] -= 4;
    this.deliver();
  }

  private deliver(): void {
    const { batch, memory } = this;
    const recorded = this.words[CONTROL.traceCursor] >> 2;
    batch.length = memory.hasOptionalMmu && !memory.mmu ? 0 : recorded;
    this.words[CONTROL.traceCursor] = 0;
    this.keepPaged();
    this.delivered += batch.length;
    this.untranslated += recorded - batch.length;
    if (batch.length > 0) this.sink.references(batch);
  }

  /** Drops the references that the TLB does not see, and the half that it does not see of one across two pages. */
  private keepPaged(): void {
    const { batch } = this;
    const { mmu, pages } = this.memory;
    if (!mmu?.isPaged) return;
    const { addressLow, access, pc } = batch;
    let kept = 0;
    for (let row = 0; row < batch.length; row++) {
      let address = addressLow[row];
      let size = access[row] >> SIZE_SHIFT;
      const onPage = pages.size - (address & (pages.size - 1));
      const isPaged = mmu.isPaged(address);
      if (size > onPage && mmu.isPaged((address + onPage) >>> 0) !== isPaged) {
        if (!isPaged) address += onPage;
        size = isPaged ? onPage : size - onPage;
      } else if (!isPaged) {
        continue;
      }
      addressLow[kept] = address;
      access[kept] = (access[row] & 0xff) | (size << SIZE_SHIFT);
      pc[kept++] = pc[row];
    }
    batch.length = kept;
  }
}

export function fetchAccess(cpu: Cpu): number {
  return packAccess(FETCH, cpu.fetchBytes);
}

/**
 * The aligned pieces of code that start inside an instruction. The piece before them was fetched for the previous
 * instruction, or by the jump that came here.
 */
export function fetchesOf({ encoding, fetchBytes }: Cpu, { address, variant }: Instruction): number[] {
  const start = address * encoding.bytesPerAddress;
  const end = start + variant.length * encoding.bytesPerAddress;
  const fetches: number[] = [];
  for (let at = Math.ceil(start / fetchBytes) * fetchBytes; at < end; at += fetchBytes) fetches.push(at);
  return fetches;
}

/** Whether an address is formed from a register, rather than read from memory. */
export function isFormedFrom(address: Value | undefined, register: Register | undefined): boolean {
  if (!address || !register) return false;
  return address === register.word || [address.a, address.b, address.c].some((part) => isFormedFrom(part, register));
}
