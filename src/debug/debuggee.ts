import type { HostedProcess } from '../boards/hosted/process.ts';
import type { Machine } from '../engine/machine.ts';
import type { Image } from '../image/image.ts';
import type { SymbolTable } from '../image/symbols.ts';
import type { Cpu } from '../isa/index.ts';

/** A program in its machine, as the debugger sees it. */
export interface Debuggee {
  readonly program: { readonly name: string; readonly cpu: Cpu; readonly image: Image; readonly symbols: SymbolTable };
  readonly machine: Machine;
  readonly process?: HostedProcess;
}
