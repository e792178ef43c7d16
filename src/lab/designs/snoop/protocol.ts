/** Which units a request probes, and what a filter may do about it. */
import type { Rows } from '../../streams/rows.ts';

export type Request = 'own' | 'read' | 'fetch' | 'evict' | 'store';
export type Unit = 'icache' | 'dcache' | 'load-store buffer' | 'miss buffers';

const DATA_UNITS: Unit[] = ['dcache', 'load-store buffer', 'miss buffers'];

/** The units probed in the requester's core and in every other. All but a `store` also search the shared cache's queue. */
export const PROBED: Record<Request, { self: Unit[]; others: Unit[] }> = {
  own: { self: [], others: ['icache', ...DATA_UNITS] },
  read: { self: [], others: ['icache', ...DATA_UNITS] },
  fetch: { self: DATA_UNITS, others: DATA_UNITS },
  evict: { self: ['dcache', 'miss buffers'], others: ['dcache', 'miss buffers'] },
  store: { self: ['icache'], others: [] },
};

/** The states of MESI. A line of an instruction cache is `SHARED`. */
export const INVALID = 0;
export const SHARED = 1;
export const EXCLUSIVE = 2;
export const MODIFIED = 3;

export interface Line {
  low: number;
  high: number;
  space: number;
}

/** Every part is optional: with none, everything is probed. */
export interface SnoopFilter {
  /** Sees each miss or upgrade first. True means that no other core is to hear of it. */
  isPrivate?(request: Request, core: number, rows: Rows, row: number): boolean;
  /** Whether a probe of one cache is to be sent. */
  admits?(request: Request, core: number, cache: 'icache' | 'dcache', line: Line): boolean;
  /** Whether the line that a row brings in is reported to `changed`. */
  tracks?(rows: Rows, row: number): boolean;
  changed?(core: number, cache: 'icache' | 'dcache', line: Line, from: number, to: number): void;
}
