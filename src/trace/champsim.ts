// ChampSim's headerless records, one to an instruction.
import { InputError } from '../errors.ts';
import { BatchBuilder } from './batch.ts';
import { type Decoder, viewOf } from './chunks.ts';
import { FETCH, packAccess, READ, type ReferenceSink, VIA_STACK, WRITE } from './references.ts';

/** Byte offsets within a record. The stores run up to the loads. */
interface Layout {
  bytes: number;
  sourceRegisters: number;
  stores: number;
  loads: number;
  /** Of the address space's identifier, in a variant that has one. */
  asid?: number;
}

export const CHAMPSIM_LAYOUTS = {
  champsim: { bytes: 64, sourceRegisters: 12, stores: 16, loads: 32 },
  cloudsuite: { bytes: 96, sourceRegisters: 14, stores: 24, loads: 56, asid: 88 },
} satisfies Record<string, Layout>;
export type ChampSimVariant = keyof typeof CHAMPSIM_LAYOUTS;

const BRANCH_FLAGS = 8;
const SOURCE_REGISTERS = 4;
const LOAD_SLOTS = 4;
const STACK_POINTER = 6;

/** Both branch flags are 0 or 1, and the record is not the zeros of a hole in the file. */
function isSound(view: DataView, at: number, layout: Layout): boolean {
  if ((view.getUint16(at + BRANCH_FLAGS) & 0xfefe) !== 0) return false;
  for (let word = 0; word < layout.bytes; word += 4) if (view.getInt32(at + word) !== 0) return true;
  return false;
}

function plausibleShare(head: Uint8Array, layout: Layout): number {
  const view = viewOf(head);
  const records = Math.floor(head.length / layout.bytes);
  let plausible = 0;
  for (let at = 0; at < records * layout.bytes; at += layout.bytes) {
    const top = view.getInt16(at + 6);
    const isCodeAddress = view.getInt32(at) !== 0 && (top === 0 || top === -1);
    if (isCodeAddress && isSound(view, at, layout)) plausible++;
  }
  return plausible / Math.max(records, 1);
}

/** Nothing marks the variant, but records read at the wrong stride make no sense. */
export function recogniseChampSim(head: Uint8Array): ChampSimVariant | undefined {
  const standard = plausibleShare(head, CHAMPSIM_LAYOUTS.champsim);
  const cloud = plausibleShare(head, CHAMPSIM_LAYOUTS.cloudsuite);
  if (Math.max(standard, cloud) < 0.75) return undefined;
  if (standard === cloud) return head.length % 64 !== 0 && head.length % 96 === 0 ? 'cloudsuite' : 'champsim';
  return standard > cloud ? 'champsim' : 'cloudsuite';
}

export class ChampSimDecoder implements Decoder {
  private readonly output: BatchBuilder;
  private readonly partial: Uint8Array;
  private partialLength = 0;
  private offset = 0;
  /** Address spaces are numbered in order of appearance. */
  private readonly tasks = new Map<number, number>();
  private task = 0;

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    sink: ReferenceSink,
  ) {
    this.output = new BatchBuilder(sink);
    this.partial = new Uint8Array(layout.bytes);
  }

  write(bytes: Uint8Array): void {
    const size = this.layout.bytes;
    let at = 0;
    if (this.partialLength > 0) {
      at = Math.min(size - this.partialLength, bytes.length);
      this.partial.set(bytes.subarray(0, at), this.partialLength);
      this.partialLength += at;
      if (this.partialLength < size) return;
      this.record(viewOf(this.partial), 0);
    }
    const view = viewOf(bytes);
    for (; at + size <= bytes.length; at += size) this.record(view, at);
    this.partial.set(bytes.subarray(at));
    this.partialLength = bytes.length - at;
  }

  end(): void {
    if (this.partialLength > 0) {
      throw this.error(`the trace is cut short, ${this.partialLength} bytes into a ${this.layout.bytes}-byte record`);
    }
    this.output.flush();
  }

  private record(view: DataView, at: number): void {
    const { layout } = this;
    if (!isSound(view, at, layout)) throw this.error('this is no ChampSim record: the trace is corrupt');
    if (layout.asid) this.enter(view.getUint8(at + layout.asid));
    const pc = view.getInt32(at, true);
    this.output.add(pc, view.getInt32(at + 4, true), packAccess(FETCH, 1), pc, this.task);
    let stack = 0;
    for (let index = 0; index < SOURCE_REGISTERS; index++) {
      if (view.getUint8(at + layout.sourceRegisters + index) === STACK_POINTER) stack = VIA_STACK;
    }
    const loads = at + layout.loads;
    this.slots(view, loads, loads + 8 * LOAD_SLOTS, packAccess(READ, 1) | stack, pc);
    this.slots(view, at + layout.stores, loads, packAccess(WRITE, 1) | stack, pc);
    this.offset += layout.bytes;
  }

  private enter(asid: number): void {
    const task = this.tasks.get(asid) ?? this.tasks.size;
    this.tasks.set(asid, task);
    if (task !== this.task) this.output.event({ type: 'task-switch', task });
    this.task = task;
  }

  private slots(view: DataView, start: number, end: number, access: number, pc: number): void {
    for (let at = start; at < end; at += 8) {
      const low = view.getInt32(at, true);
      const high = view.getInt32(at + 4, true);
      if ((low | high) !== 0) this.output.add(low, high, access, pc, this.task);
    }
  }

  private error(cause: string): InputError {
    return InputError.at(this.name, `offset ${this.offset}`, cause);
  }
}
