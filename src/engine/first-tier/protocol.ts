// What the first tier's loop, its handlers and its templates agree on.
import { ofWords } from '../wasm/modules.ts';

/**
 * A template stands for all the instructions that differ only in their addresses and in the fields that effects take as
 * terms. These are the byte offsets of its parts. It fits where eight bytes of code, under `mask`, equal `bits`.
 */
export enum TEMPLATE {
  mask = 0,
  bits = 8,
  /** What it adds to the counter, extra cycles apart. */
  cost = 16,
  /** A slot in the table of handlers. */
  handler = 24,
  /** The template that last fitted in its place while some register did not have its usual value. */
  general = 28,
  /** How many bytes of code it reads. */
  span = 32,
  /** How far past the next instruction a call comes back. */
  returnOffset = 36,
  /** Words for the handler: constants, and the places of registers. */
  operands = 40,
}

/**
 * The byte offsets in a hint's cell. The last two have 16 bits. The template's handler is here too, so that the host learns
 * one load sooner where the inner loop goes, which it mostly fails to predict.
 */
export enum HINT {
  template = 0,
  runs = 4,
  handler = 6,
}

/** No template reads more bytes of code. */
export const MAX_SPAN = 32;

/** From (template, place of the code, pc) to (address of the next instruction, status). */
export const HANDLER = ofWords(3, 2);

/** The first three are a handler's parameters. Those from `cell` to `slotTarget` serve the inner loop. */
export enum LOCAL {
  template = 0,
  code = 1,
  pc = 2,
  counter = 3,
  space = 4,
  status = 5,
  cell = 6,
  isInSlot = 7,
  slotTarget = 8,
  firstFree = 9,
}

/** The place of the inner loop in the table of handlers. */
export const INNER_LOOP_SLOT = 0;

/** A handler's status is 0 if execution simply goes on. */
export enum STATUS {
  /** It jumps to `CONTROL.target`. */
  jumps = 1,
  isDelayed = 2,
  isCall = 4,
  isReturn = 8,
  /** A jump that is announced as a return, and otherwise taken as any jump is. */
  mayReturn = 16,
  /** Some register may not have its usual value any more. */
  mayBeUnusual = 32,
  opensInterrupts = 64,
  callsHelper = 128,
  /** After these two, the instruction has not run. */
  doesNotFit = 256,
  wasRefused = 512,
}

/**
 * The slots and types of the functions in the handlers' own table. Two are for what is not plain storage: (address, size)
 * and (address, size, value). The third says that some shape has been interpreted often, and ignores its argument.
 */
export enum SLOW {
  load = 0,
  store = 1,
  compile = 2,
}
export const SLOW_SIGNATURES = [ofWords(2, 1), ofWords(3, 0), ofWords(1, 0)];
