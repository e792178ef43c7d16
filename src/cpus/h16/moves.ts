import { type AccessSize, type Form, type Value, value } from '../../isa/public.ts';
import { EA, type Ea } from './addressing.ts';
import type { Execution } from './execution.ts';
import { bySize, condition, holds, list, listed, register, SIZES, Sz } from './fields.ts';
import { instruction, only, sized, twoOperands } from './instruction.ts';
import { flags } from './registers.ts';

function storing(
  name: string,
  summary: string,
  opcode: string,
  cycles: number,
  source: (x: Execution) => Value,
): Form[] {
  return SIZES.map((size) =>
    instruction({
      summary,
      mnemonics: sized(size, name),
      syntax: '{d}',
      bits: `${opcode}${Sz(size)} -{d}`,
      operands: { d: EA.destination },
      cycles,
      effect(x, { d }) {
        const stored = source(x);
        x.setLogicFlags(size, stored);
        d.write(size, stored);
      },
    }),
  );
}

const setOnCondition = instruction({
  summary: 'Set a byte to all ones or zeros by a condition',
  mnemonics: only(1, 'set/{c}'),
  syntax: '{d}',
  bits: '0xb7 ---- cccc -{d}',
  operands: { c: condition, d: EA.destination },
  cycles: 5,
  effect: (x, { c, d }) => d.write(1, holds(c, flags(x.m)).negate()),
});

const moveAddress = twoOperands({
  summary: 'Move an effective address',
  mnemonics: only(4, 'mova'),
  bits: '0xbf',
  source: EA.address,
  destination: EA.destination,
  cycles: 4,
  effect: (_, { s, d }) => d.write(4, s.address(4, 'a')),
});

const exchange = instruction({
  summary: 'Exchange registers',
  mnemonics: only(4, 'xch'),
  syntax: '{a},{b}',
  bits: '0xb3 aaaa bbbb',
  operands: { a: register, b: register },
  cycles: 6,
  effect(x, { a, b }) {
    const first = x.register(a);
    x.setRegister(a, x.register(b));
    x.setRegister(b, first);
  },
});

/** The size is that of each half. */
const swap = (half: 1 | 2) =>
  instruction({
    summary: 'Swap the halves of an operand',
    mnemonics: sized(half, 'swap'),
    syntax: '{d}',
    bits: half === 1 ? '0xea -{d}' : '0xeb -{d}',
    operands: { d: EA.destination },
    cycles: half === 1 ? 6 : 8,
    effect(x, { d }) {
      const size = half === 1 ? 2 : 4;
      const target = d.locate(size);
      const operand = target.read();
      const swapped = operand.shl(half * 8).or(operand.shr(half * 8));
      x.setLogicFlags(size, swapped);
      target.write(swapped);
    },
  });

/** `last` is the end of the opcode. These two bits are not the usual size field. */
const EXTENSIONS = [
  { written: 2, fromBits: 8, to: 2, last: '00' },
  { written: 4, fromBits: 16, to: 4, last: '01' },
  { written: 1, fromBits: 8, to: 4, last: '10' },
] as const;

function extending(name: string, summary: string, opcode: string, rule: 'low' | 'signed'): Form[] {
  return EXTENSIONS.map(({ written, fromBits, to, last }) =>
    instruction({
      summary,
      mnemonics: sized(written, name),
      syntax: '{n}',
      bits: `${opcode}${last} ---- nnnn`,
      operands: { n: register },
      cycles: 4,
      effect(x, { n }) {
        const result = x.register(n)[rule](fromBits);
        x.setLogicFlags(to, result);
        x.setRegister(n, result, to);
      },
    }),
  );
}

function storeMultipleCycles(size: AccessSize, count: number, kind: Ea['kind']): number {
  if (count === 0) return kind === 'increment' ? 8 : 9;
  return count * (size === 4 ? 6 : 4) + (kind === 'decrement' ? 13 : kind === 'increment' ? 12 : 9);
}

/** The lowest register lies at the lowest address. The list is in the bank of the effective address. */
function multiple(size: AccessSize): Form[] {
  const common = { trailingBytes: 2, cycles: 0 };
  return [
    instruction({
      ...common,
      summary: 'Store several registers',
      mnemonics: sized(size, 'stm'),
      syntax: '{l},{d}',
      bits: `0111 00${Sz(size)} -{d} l:16`,
      operands: { l: list, d: EA.address },
      effect(x, { l, d }) {
        const contents = listed(l).map((n) => x.register(n, d.ea.bank));
        const lowest = d.address(size, 'a', contents.length);
        const items = contents.map((content, index) => ({ content, address: lowest.add(index * d.step(size)) }));
        if (d.ea.kind === 'decrement') items.reverse();
        for (const { address, content } of items) x.store(address, size, content);
        x.cycles(storeMultipleCycles(size, items.length, d.ea.kind));
      },
    }),
    instruction({
      ...common,
      summary: 'Load several registers',
      mnemonics: sized(size, 'ldm'),
      syntax: '{s},{l}',
      bits: `0111 01${Sz(size)} -{s} l:16`,
      operands: { s: EA.address, l: list },
      effect(x, { s, l }) {
        const { ea } = s;
        const numbers = listed(l);
        const lowest = s.address(size, 'a', numbers.length);
        const items = numbers.map((n, index) => ({ n, address: lowest.add(index * s.step(size)) }));
        if (ea.kind === 'decrement') items.reverse();
        for (const { n, address } of items) {
          const content = x.load(address, size);
          const isUpdatedBase = 'n' in ea && ea.n === n;
          if (!isUpdatedBase) x.setRegister(n, content, size, ea.bank);
        }
        x.cycles(items.length === 0 ? 8 : items.length * (size === 4 ? 8 : 6) + 9);
      },
    }),
  ];
}

/** An 8-bit peripheral has its bytes at every other address, the most significant first. */
const peripheralBytes = (size: AccessSize) =>
  Array.from({ length: size }, (_, index) => ({ offset: 2 * index, position: 8 * (size - 1 - index) }));

const toPeripheral = (name: string, summary: string, size: AccessSize, opcode: string, cycles: number) =>
  twoOperands({
    summary,
    mnemonics: sized(size, name),
    bits: opcode,
    source: EA.any(size),
    destination: EA.memory,
    cycles,
    effect(x, { s, d }) {
      const source = s.read(size);
      const address = d.address(size, 'a');
      for (const { offset, position } of peripheralBytes(size)) x.store(address.add(offset), 1, source.shr(position));
    },
  });

const fromPeripheral = (name: string, summary: string, size: AccessSize, opcode: string, cycles: number) =>
  twoOperands({
    summary,
    mnemonics: sized(size, name),
    bits: opcode,
    source: EA.memory,
    destination: EA.destination,
    cycles,
    effect(x, { s, d }) {
      const address = s.address(size, 'a');
      const parts = peripheralBytes(size).map(({ offset, position }) => x.load(address.add(offset), 1).shl(position));
      d.write(
        size,
        parts.reduce((whole, part) => whole.or(part)),
      );
    },
  });

export const moveForms: Form[] = [
  // Sections 16.3.23 (CLR), 16.3.44 (MOVF), 16.3.74 (SET), 16.3.43 (MOVA), 16.3.96 (XCH) and 16.3.90 (SWAP).
  ...storing('clr', 'Clear', '0001 01', 3, () => value(0)),
  ...storing('movf', 'Move from R0', '0101 11', 5, (x) => x.register(0)),
  setOnCondition,
  ...moveAddress,
  exchange,
  swap(1),
  swap(2),
  // Sections 16.3.36 (EXTU), 16.3.35 (EXTS), 16.3.84 (STM) and 16.3.41 (LDM).
  ...extending('extu', 'Extend with zeros', '1010 11', 'low'),
  ...extending('exts', 'Extend the sign', '1011 11', 'signed'),
  ...SIZES.flatMap(multiple),
  // Sections 16.3.52 (MOVTP) and 16.3.45 (MOVFP).
  ...toPeripheral('movtp', 'Move to a peripheral', 2, '0xe0', 10),
  ...toPeripheral('movtp', 'Move to a peripheral', 4, '0xe1', 17),
  ...fromPeripheral('movfp', 'Move from a peripheral', 2, '0xe2', 10),
  ...fromPeripheral('movfp', 'Move from a peripheral', 4, '0xe3', 18),
  // Sections 16.3.53 (MOVTPE) and 16.3.46 (MOVFPE). These take the manual's best case, with no wait for the E clock.
  ...SIZES.flatMap((size) => [
    ...toPeripheral(
      'movtpe',
      'Move to a peripheral on the E clock',
      size,
      `0111 10${Sz(size)}`,
      bySize(size, 12, 25, 43),
    ),
    ...fromPeripheral(
      'movfpe',
      'Move from a peripheral on the E clock',
      size,
      `0111 11${Sz(size)}`,
      bySize(size, 14, 23, 46),
    ),
  ]),
];
