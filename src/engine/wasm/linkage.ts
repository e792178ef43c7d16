// How translated regions and the first tier call each other. Each is a function from (pc, counter, depth) to
// (pc, counter). Guest registers cross in memory, and a guest's call is a call of the host.
import { CONTROL, type CodeTable } from '../arena.ts';
import { type Body, I32, I64, W } from './encoding.ts';
import { ofWords, type Signature } from './modules.ts';

/** The locals that every region has. The first three are its parameters. */
export enum LOCAL {
  pc = 0,
  counter = 1,
  depth = 2,
  label = 3,
  space = 4,
  firstFree = 5,
}

/**
 * The counter is the cycles left times this, plus the instructions run: one addition keeps both. With no cycle left,
 * every function returns, so the host's stack unwinds.
 */
export const CYCLE = 2 ** 24;

/** Guest calls are the host's calls up to this depth, and then the host's stack is unwound. */
export const MAX_DEPTH = 256;

export const REGION: Signature = { parameters: [I32, I64, I32], results: [I32, I64] };
/** A region's parameters, and one of `RESUME`. */
export const INTERPRET: Signature = { parameters: [I32, I64, I32, I32], results: [I32, I64] };
/** Whether it is a call, where from, where to, and the return address. The counter is in memory. */
export const TRANSFER = ofWords(4, 0);

/** When a side exit looks for a region again: after the next jump, after one instruction too, or before any. */
export enum RESUME {
  atJump = 0,
  atOnce = 4,
  here = 8,
  /** As `atJump`, but it counts as an arrival that found no region. */
  afterCounting = 16,
}

/**
 * The first slots of a table of regions. Regions reach these through a table, since a module that imports a function
 * takes the host three times as long to make.
 */
export enum LINK {
  /** Counts an arrival that found no region, and interprets. */
  missing = 0,
  sideExit = 1,
  transfer = 2,
  /** Goes to the region for the pc, whatever its slot. */
  enter = 3,
  count = 4,
}
/** By the same numbers, the types of a module of regions. */
export const LINK_SIGNATURES = [REGION, INTERPRET, TRANSFER];

/**
 * The regions in slots below this are in a second, short table too, through which other regions call them directly.
 * No region imports the whole table, as the host keeps a copy of a table for each module that imports it.
 */
export const NEAR_SLOTS = 4 * MAX_DEPTH;

/** `opcode` is an indirect call, which may be a tail call. */
export function callLink(body: Body, opcode: number, link: number): Body {
  return body.constant(link).indirect(opcode, link === LINK.enter ? LINK.missing : link);
}

/** Pushes the arguments that follow the pc. */
export function pushState(body: Body, deeper = 0): Body {
  body.get(LOCAL.counter).get(LOCAL.depth);
  return deeper ? body.with(W.add, deeper) : body;
}

export function returnFromRegion(body: Body): void {
  body.get(LOCAL.pc).get(LOCAL.counter).op(W.return);
}

export function loadCounter(body: Body): Body {
  return body.constant(0).memory(W.load64, 4 * CONTROL.counter);
}

export function storeCounter(body: Body, push: () => void): Body {
  body.constant(0);
  push();
  return body.memory(W.store64, 4 * CONTROL.counter);
}

/** Turns the number on top of the stack into the offset of its cell in a table. */
export function toCell(body: Body, { cellBytes, shift, mask }: CodeTable): Body {
  const distance = Math.log2(cellBytes) - shift;
  if (distance !== 0) body.with(distance > 0 ? W.shl : W.shr, Math.abs(distance));
  return body.with(W.and, mask * cellBytes);
}
