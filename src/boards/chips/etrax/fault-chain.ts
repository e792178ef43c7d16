import { R, SP_CODE } from '../../../cpus/cris/registers.ts';
import { GuestFault } from '../../../engine/stop.ts';
import type { Core } from '../../../isa/core.ts';
import { hex } from '../../../text/hex.ts';
import { describeCause } from './tlb.ts';

/**
 * A handler may fault, as the chip allows, and it may leave by a plain jump, so nesting can only be inferred. There are
 * two signs: the stack is deeper than at the last fault, and no other register has changed. By the number of signs,
 * this many faults in a row end the run.
 */
const MAX_IN_A_ROW = [Infinity, 1024, 8];
const MAX_LINKS = 4;

export interface Link {
  pc: number;
  address: number;
  kind: string;
  cause: number;
}

/** The bus faults since the last return from any handler, oldest first. */
export interface FaultChain {
  links: Link[];
  /** At the last fault. The registers are left out at the first. */
  stack: number;
  registers: number[];
  /** How many faults in a row have shown at least one sign, and both. */
  inARow: [number, number];
}

export const noFaults = (): FaultChain => ({ links: [], stack: 0, registers: [], inARow: [0, 0] });

function describe({ pc, address, kind, cause }: Link): string {
  return `${describeCause(cause)} on a ${kind} at ${hex(address, 8)}, by the instruction at ${hex(pc, 8)}`;
}

export function extend(chain: FaultChain, link: Link, stack: number, core: Core): void {
  if (chain.links.length === 0) {
    // Nearly every fault is the first, and a TLB miss must be quick.
    chain.links = [link];
    chain.stack = stack;
    return;
  }
  const registers = R.slice(0, SP_CODE).map((register) => core.get(register) | 0);
  const last = chain.links.at(-1);
  const isRepeat = last?.pc === link.pc;
  const isIdle = isRepeat && registers.every((word, index) => word === chain.registers[index]);
  const signs = Number(stack < chain.stack) + Number(isIdle);
  const inARow = chain.inARow.map((count, index) => (signs > index ? count + 1 : 0));
  const earlier = isRepeat ? chain.links.slice(0, -1) : chain.links.slice(0, MAX_LINKS - 1);
  if (inARow.some((count, index) => count >= MAX_IN_A_ROW[index + 1])) {
    chain.links = earlier;
    throw new GuestFault(`the bus fault handler faults again each time that it is entered: ${describe(link)}`);
  }
  Object.assign(chain, { links: [...earlier, link], stack, registers, inARow });
}

export function explain({ links }: FaultChain): string[] {
  return links.toReversed().map((link) => `after ${describe(link)}`);
}
