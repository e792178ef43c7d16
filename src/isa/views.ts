import type { RegisterView } from './cpu.ts';
import type { Datapath } from './datapath.ts';
import type { Register } from './state.ts';
import { type Value, value } from './value.ts';

/** The parts of a status register, each at its lowest bit. Bits that no part covers read as 0. */
export type StatusLayout = readonly (Register | undefined)[];

export function packFlags(m: Datapath, layout: StatusLayout): Value {
  return layout.reduce((word, part, bit) => (part ? word.or(m.get(part).shl(bit)) : word), value(0));
}

export function unpackFlags(m: Datapath, layout: StatusLayout, word: Value): void {
  for (const [bit, part] of layout.entries()) if (part) m.set(part, word.field(bit, part.bits));
}

export function flagsView(name: string, bits: number, layout: StatusLayout): RegisterView {
  return {
    name,
    bits,
    flags: layout.map((part) => (part?.bits === 1 ? part.name : undefined)),
    read: (core) => layout.reduce((word, part, bit) => (part ? word | (core.get(part) << bit) : word), 0),
    write(core, word) {
      for (const [bit, part] of layout.entries()) if (part) core.set(part, (word >>> bit) % 2 ** part.bits);
    },
  };
}

export function pcView(bits: number): RegisterView {
  return {
    name: 'pc',
    bits,
    read: (core) => core.pc,
    write(core, address) {
      core.pc = address;
    },
  };
}
