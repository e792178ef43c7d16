import { type Datapath, type Form, form, type ModeTable, mode, modes, type Value, value } from '../../isa/public.ts';
import { type Location, memoryAt } from './bus.ts';
import { ABSOLUTE, absolute8, bitNumber } from './operands.ts';
import { type Architecture, C, sized, Z } from './registers.ts';

const READ_ONLY = { indirect: '0x7c 0nnn 0000', absolute: '0x7e a:8' };
const WRITTEN_BACK = { indirect: '0x7d 0nnn 0000', absolute: '0x7f a:8' };

/** A byte in memory is named by a word before the operation, which also says whether the byte is written back. */
function byteModes(cpu: Architecture, heads: typeof READ_ONLY): ModeTable<Location> {
  const { byte, pointer, base } = cpu;
  return modes(
    mode({
      syntax: '{r}',
      bits: { tail: 'rrrr' },
      operands: { r: byte.register },
      bind: (m, { r }): Location => ({ read: () => byte.read(m, r), write: (term) => byte.write(m, r, term) }),
    }),
    mode({
      syntax: '@{n}',
      bits: { head: heads.indirect, tail: '0000' },
      operands: { n: base },
      bind: (m, { n }) => memoryAt(m, cpu, pointer.read(m, n), 1),
    }),
    mode({
      syntax: ABSOLUTE,
      bits: { head: heads.absolute, tail: '0000' },
      operands: { a: absolute8(cpu) },
      bind: (m, { a }) => memoryAt(m, cpu, a, 1),
    }),
  );
}

export function bitForms(cpu: Architecture): Form[] {
  const { byte } = cpu;
  const [tested, changed] = [byteModes(cpu, READ_ONLY), byteModes(cpu, WRITTEN_BACK)];
  const numbers = modes(
    mode({
      syntax: '#{i}',
      bits: { high: '0x7', low: '0iii' },
      operands: { i: bitNumber },
      bind: (_, { i }) => value(i),
    }),
    mode({
      syntax: '{r}',
      bits: { high: '0x6', low: 'rrrr' },
      operands: { r: byte.register },
      bind: (m, { r }) => byte.read(m, r).low(3),
    }),
  );

  function onMask(
    mnemonic: string,
    summary: string,
    opcode: string,
    d: ModeTable<Location>,
    effect: (m: Datapath, target: Location, mask: Value) => void,
  ): Form {
    return form({
      summary,
      syntax: sized(mnemonic, byte, '{n},{d}').reverse(),
      bits: `{d.head} {n.high} ${opcode} {n.low} {d.tail}`,
      operands: { n: numbers, d },
      effect: (m, { n, d }) => effect(m, d, value(1).shl(n)),
    });
  }

  /** An operation between a bit and the carry, and its twin that inverts the bit. */
  function withCarry(
    name: string,
    summary: string,
    opcode: string,
    d: ModeTable<Location>,
    effect: (m: Datapath, target: Location, bit: number, inverts: number) => void,
  ): Form[] {
    return [0, 1].map((inverts) =>
      form({
        summary: summary.replace('a bit', inverts ? 'an inverted bit' : 'a bit'),
        syntax: sized(`b${inverts ? 'i' : ''}${name}`, byte, '#{i},{d}').reverse(),
        bits: inverts ? `{d.head} ${opcode} 1iii {d.tail}` : `{d.head} ${opcode} 0iii {d.tail}`,
        operands: { i: bitNumber, d },
        effect: (m, { i, d }) => effect(m, d, i, inverts),
      }),
    );
  }

  const intoCarry = (name: string, summary: string, opcode: string, combine: (carry: Value, bit: Value) => Value) =>
    withCarry(name, summary, opcode, tested, (m, d, bit, inverts) =>
      m.set(C, combine(m.get(C), d.read().bit(bit).xor(inverts))),
    );

  return [
    // Sections 2.2.17 (BSET), 2.2.15 (BNOT), 2.2.8 (BCLR) and 2.2.20 (BTST). The digit follows a 7 or a 6.
    onMask('bset', 'Set a bit', '0x0', changed, (_, d, mask) => d.write(d.read().or(mask))),
    onMask('bnot', 'Invert a bit', '0x1', changed, (_, d, mask) => d.write(d.read().xor(mask))),
    onMask('bclr', 'Clear a bit', '0x2', changed, (_, d, mask) => d.write(d.read().and(mask.complement()))),
    onMask('btst', 'Test a bit', '0x3', tested, (m, d, mask) => m.set(Z, d.read().and(mask).eq(0))),
    // Sections 2.2.16 (BOR), 2.2.21 (BXOR), 2.2.6 (BAND), 2.2.14 (BLD) and 2.2.19 (BST); 2.2.9 to 2.2.13 for the twins.
    ...intoCarry('or', 'Or a bit into the carry', '0x74', (carry, bit) => carry.or(bit)),
    ...intoCarry('xor', 'Exclusive-or a bit into the carry', '0x75', (carry, bit) => carry.xor(bit)),
    ...intoCarry('and', 'And a bit into the carry', '0x76', (carry, bit) => carry.and(bit)),
    ...intoCarry('ld', 'Load the carry from a bit', '0x77', (_, bit) => bit),
    ...withCarry('st', 'Store the carry as a bit', '0x67', changed, (m, d, bit, inverts) =>
      d.write(d.read().insert(bit, 1, m.get(C).xor(inverts))),
    ),
  ];
}
