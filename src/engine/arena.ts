// All that translated code touches lives in one WebAssembly memory. Guest RAM comes last and is reached only through
// a positive offset, so no guest address can land on the engine's own data.

const KIB = 1024;
const MIB = KIB * KIB;

/** Registers, then the interpreter's temporaries and constants. Offsets count 32-bit words. */
export const MAX_REGISTERS = 256;
export const CONTROL = {
  /** Not 0 while an interrupt request is presented, masked or not. */
  interruptWaiting: 256,
  /** The next free row of the reference columns, times four. */
  traceCursor: 257,
  /** The address of the last jump whose target was computed. */
  lastJump: 258,
  /** Two words: the counter that translated code hands back. */
  counter: 260,
} as const;
export const TEMPORARIES = 512;
export const CELLS = 16 * KIB;
export const CONSTANTS = 64 * KIB;
export const WORD_COUNT = 512 * KIB;

// From here on, offsets count bytes.
export const ENTRY_TABLE = 2 * MIB;
export const ENTRY_COUNT = 512 * KIB;
export const TRACE_ROWS = 128 * KIB;
// A little skew keeps the three columns out of each other's cache sets.
export const TRACE_COLUMNS = { address: 3 * MIB, access: 3.5 * MIB + 1 * KIB, pc: 4 * MIB + 2 * KIB } as const;
const FIXED_BYTES = 5 * MIB;

export const DIRTY_PAGE_BITS = 12;

export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** Tables with a word for each guest page: where it lies in the arena, or 0 if it needs the slow path. */
  readonly pageTables: { read: number; write: number; fetch: number };
  /** A byte for each guest page: its bus timing. */
  readonly busClasses: number;
  /** A byte for each 4 KiB of RAM: it was written. */
  readonly dirty: number;
  /** A byte for each byte of RAM: why a store to it needs the slow path. Untouched pages of it take no memory. */
  readonly marks: number;
  readonly ram: number;

  constructor(ramBytes: number, pageCount: number) {
    let end = FIXED_BYTES;
    // The slack lets an access of several bytes start on the last one.
    const reserve = (size: number) => {
      const start = end;
      end += Math.ceil((size + 8) / (64 * KIB)) * 64 * KIB;
      return start;
    };
    this.pageTables = { read: reserve(pageCount * 4), write: reserve(pageCount * 4), fetch: reserve(pageCount * 4) };
    this.busClasses = reserve(pageCount);
    this.dirty = reserve(ramBytes >> DIRTY_PAGE_BITS);
    this.marks = reserve(ramBytes);
    this.ram = reserve(ramBytes);
    this.memory = new WebAssembly.Memory({ initial: end / (64 * KIB), maximum: end / (64 * KIB) });
    this.words = new Int32Array(this.memory.buffer);
    this.bytes = new Uint8Array(this.memory.buffer);
    this.view = new DataView(this.memory.buffer);
  }
}
