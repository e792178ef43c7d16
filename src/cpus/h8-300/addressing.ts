import {
  type Datapath,
  type ModeTable,
  mode,
  modes,
  type Term,
  type TermOperand,
  type Value,
} from '../../isa/public.ts';
import { type Location, memoryAt } from './bus.ts';
import { ifExtended } from './model.ts';
import { ABSOLUTE, absolute8, absolute16, absolute24, displacement16, displacement24, RELOCATION } from './operands.ts';
import type { Architecture, Size } from './registers.ts';

/** Moves a pointer register, and gives its new value. */
export function advance(m: Datapath, { pointer }: Architecture, code: number, step: number): Value {
  const moved = pointer.read(m, code).add(step);
  pointer.write(m, code, moved);
  return moved;
}

/**
 * The bits of MOV's memory forms up to the data register, from table 2-3 in section 2.4. Words and longs share them.
 * The manual gives the first bit of `indexed24` both ways for a long store. GNU as sets it, as in `indexed24Long`.
 */
const HEADS = {
  load: {
    byte: {
      indirect: '0x68 0nnn',
      stepping: '0x6c 0nnn',
      indexed16: '0x6e 0nnn',
      indexed24: '0x78 0nnn 0x0 0x6a2',
      absolute8: '0x2',
      absolute16: '0x6a0',
      absolute24: '0x6a2',
    },
    wider: {
      indirect: '0x69 0nnn',
      stepping: '0x6d 0nnn',
      indexed16: '0x6f 0nnn',
      indexed24: '0x78 0nnn 0x0 0x6b2',
      absolute16: '0x6b0',
      absolute24: '0x6b2',
    },
  },
  store: {
    byte: {
      indirect: '0x68 1nnn',
      stepping: '0x6c 1nnn',
      indexed16: '0x6e 1nnn',
      indexed24: '0x78 0nnn 0x0 0x6aa',
      absolute8: '0x3',
      absolute16: '0x6a8',
      absolute24: '0x6aa',
    },
    wider: {
      indirect: '0x69 1nnn',
      stepping: '0x6d 1nnn',
      indexed16: '0x6f 1nnn',
      indexed24: '0x78 0nnn 0x0 0x6ba',
      indexed24Long: '0x78 1nnn 0x0 0x6ba',
      absolute16: '0x6b8',
      absolute24: '0x6ba',
    },
  },
};

/**
 * The memory operands of MOV, LDC and STC (section 1.6.5). The other operand's four bits lie between `head` and `tail`.
 */
export function memoryModes(cpu: Architecture, size: Size, direction: 'load' | 'store'): ModeTable<Location> {
  const { pointer, base: n } = cpu;
  const isByte = size.bytes === 1;
  const stores = direction === 'store';
  const heads = HEADS[direction][isByte ? 'byte' : 'wider'];
  const at = (m: Datapath, address: Term) => memoryAt(m, cpu, address, size.bytes);
  const indexed = (head: string, d: TermOperand) =>
    mode({
      syntax: '@({d},{n})',
      bits: { head, tail: `d:${d.bits}` },
      operands: { d, n },
      bind: (m, { d, n }) => at(m, pointer.read(m, n).add(d)),
    });
  const absolute = (head: string, a: TermOperand) =>
    mode({ syntax: ABSOLUTE, bits: { head, tail: `a:${a.bits}` }, operands: { a }, bind: (m, { a }) => at(m, a) });

  return modes(
    mode({
      syntax: '@{n}',
      bits: { head: heads.indirect },
      operands: { n },
      bind: (m, { n }) => at(m, pointer.read(m, n)),
    }),
    mode({
      syntax: stores ? '@-{n}' : '@{n}+',
      bits: { head: heads.stepping },
      operands: { n },
      cycles: 2,
      bind(m, { n }) {
        const before = pointer.read(m, n);
        const after = advance(m, cpu, n, stores ? -size.bytes : size.bytes);
        return at(m, stores ? after : before);
      },
    }),
    indexed(heads.indexed16, displacement16(cpu)),
    ...(stores && size.bytes === 4 ? [indexed(HEADS.store.wider.indexed24Long, displacement24)] : []),
    ...ifExtended(cpu, indexed(heads.indexed24, displacement24)),
    ...(isByte ? [absolute(HEADS[direction].byte.absolute8, { ...absolute8(cpu), chosen: 'never' })] : []),
    absolute(heads.absolute16, absolute16(cpu, isByte ? RELOCATION.dir16a8 : RELOCATION.dir16)),
    ...ifExtended(cpu, absolute(heads.absolute24, absolute24(isByte ? RELOCATION.dir24a8 : RELOCATION.dir32a16))),
  );
}
