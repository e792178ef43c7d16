// How translated regions call each other. Each is one function from (pc, counter, depth) to (pc, counter), in a module
// of its own. Guest registers cross in memory.
import { CONTROL, ENTRY_COUNT, ENTRY_TABLE } from '../arena.ts';
import { Body, Bytes, I32, I64, W } from './wasm.ts';

/** The locals that every region has. The first three are its parameters. */
export const LOCAL = { pc: 0, counter: 1, depth: 2, label: 3, firstFree: 4 } as const;

/** The counter is the cycles left times this, plus the instructions run: one addition keeps both. */
export const CYCLE = 2 ** 24;
/** Taken from the counter to unwind every region. After `declined`, the next instruction needs the interpreter. */
export const STOP = { paused: 2 ** 51, declined: 2 ** 52 } as const;

export const MAX_REGIONS = 1024;
/** Guest calls are the host's calls up to this depth, and then the host's stack is unwound. */
export const MAX_DEPTH = 256;

const TYPE = { region: 0, hook: 1, plain: 2 } as const;
export const TRANSFER_HOOK = 0;

export interface Imports {
  memory: WebAssembly.Memory;
  table: WebAssembly.Table;
  /** The counter is in `CONTROL.counter`. */
  onTransfer(isCall: number, from: number, target: number, returnAddress: number): void;
}

/** The byte offset of the cell that holds the table slot for an address. Addresses share cells, so regions check. */
export function entryCell(address: number): number {
  return ENTRY_TABLE + 2 * (address & (ENTRY_COUNT - 1));
}

/** Calls the region for `address`, or else for the address in the pc local. `deeper` is added to the depth. */
export function callRegion(body: Body, opcode: number, address: number | undefined, deeper: number): void {
  if (address === undefined) body.get(LOCAL.pc);
  else body.constant(address);
  body.get(LOCAL.counter).get(LOCAL.depth);
  if (deeper) body.constant(deeper).op(W.add);
  if (address === undefined) {
    body.get(LOCAL.pc).constant(ENTRY_COUNT - 1);
    body.op(W.and).constant(1).op(W.shl).memory(W.load16, ENTRY_TABLE);
  } else {
    body.constant(0).memory(W.load16, entryCell(address));
  }
  body.op(opcode).byte(TYPE.region).byte(0);
}

/** Returns from a region with the pc local, stopping if a reason is given. */
export function returnFromRegion(body: Body, stop?: number): void {
  body.get(LOCAL.pc).get(LOCAL.counter);
  if (stop) body.constant64(-stop).op(W.add64);
  body.op(W.return);
}

const SECTION = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
const PREAMBLE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_NAMES = 1;

/** Makes a function of a body that uses `localCount` locals. Profilers show it as `name`. */
export function instantiate(
  body: Body,
  localCount: number,
  name: string,
  imports: Imports,
  type: number = TYPE.region,
): WebAssembly.ExportValue {
  const types = [3, 0x60, 3, I32, I64, I32, 2, I32, I64, 0x60, 4, I32, I32, I32, I32, 0, 0x60, 0, 0];
  const imported = new Bytes().byte(3);
  imported.name('engine').name('memory').append([2, 0, 0]);
  imported.name('engine').name('table').append([1, 0x70, 1]).unsigned(MAX_REGIONS).unsigned(MAX_REGIONS);
  imported.name('engine').name('onTransfer').append([0, TYPE.hook]);
  // A function without parameters has locals in their place.
  const code = new Bytes()
    .append(type === TYPE.region ? [1] : [4, 1, I32, 1, I64, 1, I32])
    .unsigned(localCount - LOCAL.label);
  code.byte(I32).append(body.contents).byte(W.unreachable).byte(W.end);
  const names = new Bytes().append([1, 1]).name(name);

  const module = new Bytes().append(PREAMBLE);
  module.byte(SECTION.type).sized(types);
  module.byte(SECTION.import).sized(imported.contents);
  module.byte(SECTION.function).sized([1, type]);
  module.byte(SECTION.export).sized(new Bytes().byte(1).name('run').append([0, 1]).contents);
  module.byte(SECTION.code).sized(new Bytes().byte(1).sized(code.contents).contents);
  module.byte(SECTION.custom).sized(new Bytes().name('name').byte(FUNCTION_NAMES).sized(names.contents).contents);
  return new WebAssembly.Instance(new WebAssembly.Module(module.contents), { engine: { ...imports } }).exports.run;
}

/** What stands in the table where there is no region. */
export function missingRegion(imports: Imports): WebAssembly.ExportValue {
  const body = new Body();
  returnFromRegion(body, STOP.paused);
  return instantiate(body, LOCAL.firstFree, 'missing', imports);
}

/** Goes from region to region until one stops. The program counter and the counter are in memory, before and after. */
export function dispatcher(imports: Imports): () => void {
  const body = new Body();
  body.constant(0).memory(W.load, 0).set(LOCAL.pc);
  body
    .constant(0)
    .memory(W.load64, 4 * CONTROL.counter)
    .set(LOCAL.counter);
  const again = body.open(W.loop);
  callRegion(body, W.callIndirect, undefined, 0);
  body.set(LOCAL.counter).set(LOCAL.pc);
  body.get(LOCAL.counter).constant64(0).op(W.ge64).brIf(again).close();
  body.constant(0).get(LOCAL.pc).memory(W.store, 0);
  body
    .constant(0)
    .get(LOCAL.counter)
    .memory(W.store64, 4 * CONTROL.counter);
  return instantiate(body.op(W.return), LOCAL.firstFree, 'dispatcher', imports, TYPE.plain) as () => void;
}
