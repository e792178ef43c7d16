/** The stream of memory references that machines and trace files produce and the lab consumes. */

export const FETCH = 0;
export const READ = 1;
export const WRITE = 2;
export type ReferenceKind = typeof FETCH | typeof READ | typeof WRITE;

// The `access` column packs three facts, so that translated code records them with one store.
export const KIND_MASK = 3;
/** The address was formed from the stack pointer. */
export const VIA_STACK = 4;
export const SIZE_SHIFT = 8;

/** As many as the `task` column can tell apart. */
export const MAX_TASKS = 0x10000;

export function packAccess(kind: ReferenceKind, size: number, viaStack = false): number {
  return kind | (viaStack ? VIA_STACK : 0) | (size << SIZE_SHIFT);
}

/** References in program order, as columns. The producer reuses the arrays: copy what you keep. */
export interface ReferenceBatch {
  length: number;
  addressLow: Uint32Array;
  addressHigh: Uint32Array;
  /** See `packAccess`. */
  access: Uint32Array;
  /** Low half of the address of the instruction that made the reference; 0 where unknown. */
  pc: Uint32Array;
  /** The task, thread or core. */
  task: Uint16Array;
}

export type RegionKind = 'code' | 'global' | 'heap' | 'stack' | 'jvm' | 'application';

/** Addresses in events are plain numbers, exact below 2^53. `end` is exclusive. */
export interface Region {
  kind: RegionKind;
  start: number;
  end: number;
}

export type TraceEvent =
  /** Another address space runs from here on. */
  | { type: 'task-switch'; task: number }
  /** Translations are dropped: all of them, or one task's, or one page of a task's. */
  | { type: 'flush'; task?: number; address?: number }
  /** Caches drop a line unwritten, or write it back and keep it. Without an `address`, every line. */
  | { type: 'cache'; action: 'invalidate' | 'copy-back'; address?: number }
  /** Software wrote one entry of a TLB that it manages. Without an `address` it matches nothing; without a `task`, all. */
  | { type: 'tlb-write'; slot: number; address?: number; task?: number }
  /** This and the page sizes hold for one task where tasks are interleaved, and otherwise for all. */
  | { type: 'regions'; regions: Region[]; origin: 'image' | 'map' | 'flags'; task?: number }
  | { type: 'page-sizes'; ranges: { start: number; end: number; pageBytes: number }[]; task?: number }
  /** Totals since the start, from a source that counts them. */
  | { type: 'clock'; instructions: number; cycles: number };

export interface ReferenceSink {
  references(batch: ReferenceBatch): void;
  event(event: TraceEvent): void;
  /**
   * Back-pressure. A source awaits this between slices of its work, and so sends a bounded amount (a million
   * references at most, say) between two calls. A rejection stops the source: `play` rejects with the same reason.
   */
  ready?(): Promise<void>;
  /** Counts of instructions, in order, at each of which a running program should send a `clock` event. */
  readonly clockAt?: readonly number[];
}

/** A program or a trace. It plays once: a pipe cannot be rewound, and a program may write files. */
export interface ReferenceSource {
  readonly name: string;
  /** Present if its threads ran side by side, on this many cores. */
  readonly cores?: number;
  /** `onProgress` gets the share done, from 0 to 1, or undefined where the length is unknown. */
  play(sink: ReferenceSink, onProgress?: (share: number | undefined) => void): Promise<void>;
}
