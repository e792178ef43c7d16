// All that generated code touches lives in one WebAssembly memory. Parts that are never touched take no real memory.

const KIB = 1024;
const MIB = KIB * KIB;

/** Registers, then the reference interpreter's temporaries and constants. Offsets count 32-bit words. */
export const MAX_REGISTERS = 256;
export enum CONTROL {
  /** Not 0 while an interrupt request is presented, masked or not. */
  interruptPending = 256,
  /** The next free row of the reference columns, times four. */
  traceCursor = 257,
  /** The address of the last jump whose target was computed. */
  lastJump = 258,
  /** How far the page tables of the current address space lie from the first ones, in bytes. */
  space = 259,
  /** Two words: the cycles left in the slice, and the instructions run. */
  counter = 260,
  /** Where the first tier's last instruction jumps to or comes back to; or, if it was refused, the address after it. */
  target = 262,
  /** Where the instruction that was just looked up lies in the arena. */
  code = 263,
  /** Not 0 once an access of the first tier was refused. */
  refused = 264,
  /** Counts for the statistics, since the slice began. */
  interpreted = 265,
  sideExits = 266,
  /** Not 0 once the first tier has an inner loop. */
  hasInnerLoop = 267,
  /** Not 0 while calls and returns are listened to. */
  announcesTransfers = 268,
}
/** For each helper of the first tier's last instruction, its guard and then its inputs. */
export const HELPER_INPUTS = 512;
export const TEMPORARIES = 1024;
export const CELLS = 16 * KIB;
export const CONSTANTS = 64 * KIB;
export const WORD_COUNT = 512 * KIB;

// From here on, offsets count bytes.
/** A byte for each value of an address's low bits: some breakpoint has them. */
export const BREAKPOINTS = { start: 2 * MIB, count: 64 * KIB } as const;
/** A byte for each chunk of the hints: some cell of it is in use. */
export const HINT_CHUNKS = { start: 2.125 * MIB, count: 8 * KIB, bits: 12 } as const;
/** Two hash tables of the templates to try where there is no hint: by the code's first two bytes, and by its fixed bits. */
export const GUESSES = { byStart: 2.25 * MIB, byBits: 2.375 * MIB, end: 2.5 * MIB, bits: 15 } as const;
/** A word for each of the first tier's handlers: how often it was called. */
export const HANDLER_RUNS = { start: 2.5 * MIB, count: 4 * KIB } as const;
/** For the shape interpreter: the place of each slot's shape, room to work in, and the shapes. */
export const SHAPES = { bySlot: 2.5625 * MIB, scratch: 2.59375 * MIB, start: 2.625 * MIB, end: 3 * MIB } as const;
export const TRACE_ROWS = 128 * KIB;
// A little skew keeps the three columns out of each other's cache sets.
export const TRACE_COLUMNS = { address: 3 * MIB, access: 3.5 * MIB + 1 * KIB, pc: 4 * MIB + 2 * KIB } as const;
export const TEMPLATES = { start: 5 * MIB, size: 11 * MIB } as const;
const FIXED_BYTES = 16 * MIB;

export const DIRTY_PAGE_BITS = 12;
export const WASM_PAGE = 64 * KIB;
/** Hosts take addresses a multiple of 4 KiB apart for the same, and would make a mark's load wait for its byte's store. */
const MARKS_SKEW = 2 * KIB + 64;
/** Beyond this many units of code, addresses share the cells of a table. */
const MAX_CELLS = 4 * MIB;

/** A table with a cell for each unit of code. The cell of `n` is at `start + cellBytes * ((n >>> shift) & mask)`. */
export interface CodeTable {
  readonly start: number;
  readonly cellBytes: number;
  readonly shift: number;
  readonly mask: number;
}

export function cellOf({ start, cellBytes, shift, mask }: CodeTable, n: number): number {
  return start + cellBytes * ((n >>> shift) & mask);
}

export interface ArenaShape {
  ramBytes: number;
  pageCount: number;
  /** How many address spaces have page tables at one time. */
  spaceCount: number;
  addressBits: number;
  unitBytes: number;
  addressesPerUnit: number;
}

export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** The first address space's tables, with a word for each guest page. See `Pages`. */
  readonly pageTables: { read: number; write: number; fetch: number };
  /** The distance from one address space's tables to the next one's. */
  readonly spaceBytes: number;
  /** A byte for each guest page: its bus timing. */
  readonly busClasses: number;
  /** By the place of code in the arena, the template that last fitted there, and how often it has run. See `HINT`. */
  readonly hints: CodeTable;
  /** By guest address, two halves of a word: the slot of the region to enter, and the arrivals that found none. */
  readonly entries: CodeTable;
  /** A byte for each 4 KiB of RAM: it was written. */
  readonly dirty: number;
  /** A byte for each byte of RAM: why a store to it needs the slow path. */
  readonly marks: number;
  readonly ram: number;

  constructor({ ramBytes, pageCount, spaceCount, addressBits, unitBytes, addressesPerUnit }: ArenaShape) {
    let end = FIXED_BYTES;
    // The slack lets an access of several bytes start on the last one.
    const reserve = (size: number) => {
      const start = end;
      end += Math.ceil((size + 64) / WASM_PAGE) * WASM_PAGE;
      return start;
    };
    const codeTable = (cellBytes: number, extent: number, step: number): CodeTable => {
      const shift = 31 - Math.clz32(step);
      const count = Math.min(2 ** Math.ceil(Math.log2(1 + (extent - 1) / 2 ** shift)), MAX_CELLS) || 1;
      return { start: reserve(count * cellBytes), cellBytes, shift, mask: count - 1 };
    };
    this.pageTables = { read: reserve(pageCount * 4), write: reserve(pageCount * 4), fetch: reserve(pageCount * 4) };
    this.spaceBytes = end - FIXED_BYTES;
    end += (spaceCount - 1) * this.spaceBytes;
    this.busClasses = reserve(pageCount);
    this.hints = codeTable(8, Math.max(ramBytes, 1), unitBytes);
    this.entries = codeTable(4, 2 ** addressBits, addressesPerUnit);
    this.dirty = reserve(ramBytes >> DIRTY_PAGE_BITS);
    this.ram = reserve(ramBytes);
    this.marks = reserve(ramBytes + MARKS_SKEW) + MARKS_SKEW;
    this.memory = new WebAssembly.Memory({ initial: end / WASM_PAGE, maximum: end / WASM_PAGE });
    this.words = new Int32Array(this.memory.buffer);
    this.bytes = new Uint8Array(this.memory.buffer);
    this.view = new DataView(this.memory.buffer);
  }
}
