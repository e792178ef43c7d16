import {
  type Datapath,
  type ModeTable,
  mode,
  modes,
  type NumberOperand,
  type Term,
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

/** The memory operands of MOV, LDC and STC. The other operand's four bits lie between `head` and `tail`. */
export function memoryModes(cpu: Architecture, size: Size, direction: 'load' | 'store'): ModeTable<Location> {
  const { pointer, base: n } = cpu;
  const isByte = size.bytes === 1;
  const stores = direction === 'store' ? 1 : 0;
  const opcode = (bits: string) => `0110 ${bits} ${isByte ? 0 : 1} ${stores}`;
  const at = (m: Datapath, address: Term) => memoryAt(m, cpu, address, size.bytes);
  const indexed = (head: string, d: NumberOperand) =>
    mode({
      syntax: '@({d},{n})',
      bits: { head, tail: `d:${d.bits}` },
      operands: { d, n },
      bind: (m, { d, n }) => at(m, pointer.read(m, n).add(d)),
    });
  const absolute = (head: string, a: NumberOperand) =>
    mode({ syntax: ABSOLUTE, bits: { head, tail: `a:${a.bits}` }, operands: { a }, bind: (m, { a }) => at(m, a) });
  const indexed24 = (bit: number) => indexed(`0x78 ${bit}nnn 0000 ${opcode('101')}010`, displacement24);

  return modes(
    mode({
      syntax: '@{n}',
      bits: { head: `${opcode('100')}nnn` },
      operands: { n },
      bind: (m, { n }) => at(m, pointer.read(m, n)),
    }),
    mode({
      syntax: stores ? '@-{n}' : '@{n}+',
      bits: { head: `${opcode('110')}nnn` },
      operands: { n },
      cycles: 2,
      bind(m, { n }) {
        const before = pointer.read(m, n);
        const after = advance(m, cpu, n, stores ? -size.bytes : size.bytes);
        return at(m, stores ? after : before);
      },
    }),
    indexed(`${opcode('111')}nnn`, displacement16(cpu)),
    // The manual gives a long store this bit both ways. GNU as sets it.
    ...(stores && size.bytes === 4 ? [indexed24(1)] : []),
    ...ifExtended(cpu, indexed24(0)),
    ...(isByte ? [absolute(`001${stores}`, { ...absolute8(cpu), chosen: 'never' })] : []),
    absolute(`${opcode('101')}000`, absolute16(cpu, isByte ? RELOCATION.dir16a8 : RELOCATION.dir16)),
    ...ifExtended(cpu, absolute(`${opcode('101')}010`, absolute24(isByte ? RELOCATION.dir24a8 : RELOCATION.dir32a16))),
  );
}
