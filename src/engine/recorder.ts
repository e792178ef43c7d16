import type { Cpu } from '../isa/cpu.ts';
import type { Register } from '../isa/state.ts';
import type { Value } from '../isa/value.ts';
import type { Instruction } from '../isa/variant.ts';
import { FETCH, packAccess, type ReferenceBatch, type ReferenceSink, type TraceEvent } from '../trace/references.ts';
import { type Arena, CONTROL, TRACE_COLUMNS, TRACE_ROWS } from './arena.ts';

/** Collects memory references in the arena, where translated code writes them too, and hands them to a sink. */
export class Recorder {
  private readonly words: Int32Array;
  private readonly batch: ReferenceBatch;

  constructor(
    arena: Arena,
    private readonly sink: ReferenceSink,
  ) {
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

  flush(): void {
    this.batch.length = this.words[CONTROL.traceCursor] >> 2;
    this.words[CONTROL.traceCursor] = 0;
    if (this.batch.length > 0) this.sink.references(this.batch);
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
