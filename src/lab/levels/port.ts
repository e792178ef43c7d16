/** How one level of a memory system talks to the next. */

/** In an `access`: the processor does not wait for this request. */
export const BACKGROUND = 8;

export interface Port {
  /** `access` is packed as a reference's is, `low` and `high` are the halves of an address, and `space` is whose it is. */
  request(access: number, low: number, high: number, space: number): void;
}

export type CacheAction = 'invalidate' | 'copy-back';

/** An address, and whose it is. */
export interface Place {
  low: number;
  high: number;
  space: number;
}
