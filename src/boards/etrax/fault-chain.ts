import { GuestFault } from '../../engine/stop.ts';
import { hex } from '../../text/hex.ts';
import { describeCause } from './tlb.ts';

/** A handler may fault, as the chip allows. One instruction that keeps doing so, with nothing mended, never ends. */
const MAX_REPEATS = { unmended: 8, inAll: 256 } as const;
const MAX_LINKS = 4;

export interface Link {
  pc: number;
  address: number;
  kind: string;
  cause: number;
}

/** The bus faults since the last RBF or entry to user mode, oldest first. */
export interface FaultChain {
  links: Link[];
  repeats: number;
  /** Of those repeats, the ones since an MMU register was last written. */
  unmended: number;
}

export const noFaults = (): FaultChain => ({ links: [], repeats: 0, unmended: 0 });

function describe({ pc, address, kind, cause }: Link): string {
  return `${describeCause(cause)} on a ${kind} at ${hex(address, 8)}, by the instruction at ${hex(pc, 8)}`;
}

export function extend(chain: FaultChain, link: Link): void {
  const last = chain.links.at(-1);
  if (last?.pc !== link.pc || last.address !== link.address) {
    Object.assign(chain, { links: [...chain.links.slice(0, MAX_LINKS - 1), link], repeats: 0, unmended: 0 });
  } else if (++chain.repeats >= MAX_REPEATS.inAll || ++chain.unmended >= MAX_REPEATS.unmended) {
    chain.links.pop();
    throw new GuestFault(`the bus fault handler faults again each time that it is entered: ${describe(link)}`);
  }
}

export function explain({ links }: FaultChain): string[] {
  return links.toReversed().map((link) => `after ${describe(link)}`);
}
