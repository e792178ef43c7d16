// What the worker that reads a ROM tells the page. Addresses count bytes.
import type { ReferenceKind } from '../../analysis/findings.ts';

/** The kinds before `code` stand above an item, and have its address. */
export const ROW_KINDS = ['gap', 'title', 'label', 'code', 'text', 'numbers', 'pointer', 'fill'] as const;
export const FIRST_ITEM_KIND = ROW_KINDS.indexOf('code');

/** A run of text. With `to`, it stands for an address. */
export interface Piece {
  text: string;
  style?: string;
  to?: number;
}

export interface Row {
  kind: (typeof ROW_KINDS)[number];
  address: number;
  size: number;
  bytes: string;
  pieces: Piece[];
  /** The user's own words. */
  comment: string;
  remark: Piece[];
  isPatched?: boolean;
}

export interface Listed {
  address: number;
  text: string;
  /** Such as a function's size. */
  detail?: string;
}

export interface Overview {
  addressDigits: number;
  bytesPerAddress: number;
  /** Where reading is best begun. */
  start: number;
  /** For each row of the listing. The addresses never fall. */
  addresses: Uint32Array;
  kinds: Uint8Array;
  extents: { start: number; end: number }[];
  functions: Listed[];
  strings: Listed[];
  variables: Listed[];
  warnings: string[];
}

/** What there is to say of one address. */
export interface Place {
  /** The label, whoever gave it. */
  name?: string;
  comment: string[];
  statement: string;
  function?: { address: number; name: string };
}

export interface Uses {
  name: string;
  count: number;
  /** There may be fewer of these than `count`. */
  list: (Listed & { kind: ReferenceKind })[];
}

export interface GraphBlock {
  start: number;
  name: string;
  cycles?: string;
  /** Empty for another function. */
  rows: Row[];
  successors: { to: number; isJump: boolean }[];
}

export interface CLine {
  pieces: Piece[];
  address?: number;
  /** The instructions that it is shown for. Each of the function's has one line. */
  instructions: number[];
  isDeclaration: boolean;
}
