// Effective addresses (section 4.5.2, table 4-7). A mode's bits start with its 7-bit code: the form supplies the A bit
// above them.
import {
  type AccessSize,
  type Mode,
  type ModeTable,
  mode,
  modes,
  names,
  relative,
  signExtend,
  signed,
  type Value,
  value,
} from '../../isa/public.ts';
import type { Bank, Execution } from './execution.ts';
import { bySize, extended, extendedUnsigned, register, registersCalled, SIZES, suffixOf } from './fields.ts';

export type Ea = {
  bank: Bank;
  /** In bytes, with prefixes and extensions. */
  length: number;
} & (
  | { kind: 'register' | 'increment' | 'decrement'; n: number }
  | { kind: 'immediate'; data: number }
  /** `end` is the address just after the mode's own bytes. */
  | { kind: 'memory'; address(x: Execution, end: number): Value }
);

type Kind = Ea['kind'];
type Address = (x: Execution, end: number) => Value;

/** Displacements by their dd code, with the cycles that each adds. */
const DISPLACEMENTS = [
  { dd: '01', bytes: 1, cycles: 3 },
  { dd: '10', bytes: 2, cycles: 6 },
  { dd: '11', bytes: 4, cycles: 11 },
] as const;

const DOUBLE_INDIRECT = [
  { bits: '1111110 0101 nnnn inner:8 outer:8', innerBytes: 1, outerBytes: 1, cycles: 20 },
  { bits: '1111110 0111 nnnn inner:32 outer:8', innerBytes: 4, outerBytes: 1, cycles: 28 },
  { bits: '1111110 1101 nnnn inner:8 outer:32', innerBytes: 1, outerBytes: 4, cycles: 28 },
  { bits: '1111110 1111 nnnn inner:32 outer:32', innerBytes: 4, outerBytes: 4, cycles: 36 },
];

const width = (bytes: number) =>
  ({ suffix: `:${bytes * 8}`, chosen: bytes === 4 ? 'always' : 'when-constant' }) as const;
const offset = (bytes: number) => extended(bytes * 8, 32, { role: 'offset', ...width(bytes) });
const pcOffset = (bytes: number) =>
  relative(signed(bytes * 8, { role: 'address', suffix: `:${bytes * 8}` }), 32, (place) => place.fieldEnd);

const REGISTERS = { global: register, current: registersCalled('cr'), previous: registersCalled('pr') };
const PREFIXES = { current: { code: '1110000', text: '<crn>' }, previous: { code: '1110100', text: '<prn>' } };

/** `Rx.W*s` or `Rx.L*s`. A long index is a cycle quicker. */
function indexes(bank: Bank): ModeTable<(x: Execution) => Value> {
  const scale = names(2, [undefined, '2', '4', '8']);
  return modes(
    ...(['w', 'l'] as const).flatMap((size) => {
      const [i, cycles, isLong] = [REGISTERS[bank], size === 'w' ? 1 : 0, size === 'w' ? '0' : '1'];
      const scaled = (n: number, shift: number) => (x: Execution) =>
        x
          .register(n, bank)
          .signed(size === 'w' ? 16 : 32)
          .shl(shift);
      return [
        mode({
          syntax: [`{i}.${size}`, `{i}.${size}*1`],
          bits: { size: isLong, register: '--00 iiii' },
          operands: { i },
          cycles,
          bind: (_, { i }) => scaled(i, 0),
        }),
        mode({
          syntax: `{i}.${size}*{f}`,
          bits: { size: isLong, register: '--ff iiii' },
          operands: { i, f: scale },
          cycles,
          bind: (_, { i, f }) => scaled(i, f),
        }),
      ];
    }),
  );
}

const GLOBAL_INDEX = indexes('global');

/** The modes that name a register of `bank`. */
function registerModes(bank: Bank): Record<Exclude<Kind, 'immediate'>, Mode<Ea>[]> {
  const n = REGISTERS[bank];
  const f = names(2, ['1', '2', '4', '8']);
  const ownIndex = bank === 'global' ? GLOBAL_INDEX : indexes(bank);
  const at = (length: number, address: Address): Ea => ({ kind: 'memory', bank, length, address });
  const plain = (kind: 'register' | 'increment' | 'decrement', syntax: string, code: string, cycles: number) => [
    mode({
      syntax,
      bits: `${code} nnnn`,
      operands: { n },
      cycles,
      bind: (_, { n }): Ea => ({ kind, bank, length: 1, n }),
    }),
  ];

  const undisplaced = [
    mode({
      syntax: ['@{n}', '@(0,{n})'],
      bits: '000 nnnn',
      operands: { n },
      cycles: 5,
      bind: (_, { n }) => at(1, (x) => x.register(n, bank)),
    }),
    mode({
      syntax: ['@{n}*{f}', '@(0,{n}*{f})'],
      bits: '1111000 --ff nnnn',
      operands: { n, f },
      cycles: 6,
      bind: (_, { n, f }) => at(2, (x) => x.register(n, bank).shl(f)),
    }),
    mode({
      syntax: ['@({i},{n})', '@(0,{i},{n})'],
      bits: '1111100 0{i.size}00 nnnn {i.register}',
      operands: { i: GLOBAL_INDEX, n },
      cycles: 9,
      bind: (_, { i, n }) => at(3, (x) => x.register(n, bank).add(i(x))),
    }),
    mode({
      syntax: '@({i},pc)',
      bits: '1111101 0{i.size}00 ---- {i.register}',
      operands: { i: ownIndex },
      cycles: 9,
      bind: (_, { i }) => at(3, (x, end) => i(x).add(end)),
    }),
    mode({
      syntax: '@@{n}',
      bits: '1111110 0101 nnnn 0x0000',
      operands: { n },
      cycles: 20,
      special: true,
      bind: (_, { n }) => at(4, (x) => x.load(x.register(n, bank), 4)),
    }),
  ];

  const displaced = DISPLACEMENTS.flatMap(({ dd, bytes, cycles }) => [
    mode({
      syntax: '@({d},{n})',
      bits: `0${dd} nnnn d:${bytes * 8}`,
      operands: { d: offset(bytes), n },
      cycles: 5 + cycles,
      bind: (_, { d, n }) => at(1 + bytes, (x) => x.register(n, bank).add(d)),
    }),
    mode({
      syntax: '@({d},{n}*{f})',
      bits: `11110${dd} --ff nnnn d:${bytes * 8}`,
      operands: { d: offset(bytes), n, f },
      cycles: 6 + cycles,
      bind: (_, { d, n, f }) => at(2 + bytes, (x) => x.register(n, bank).shl(f).add(d)),
    }),
    mode({
      syntax: '@({d},{i},{n})',
      bits: `1111100 0{i.size}${dd} nnnn {i.register} d:${bytes * 8}`,
      operands: { d: offset(bytes), i: GLOBAL_INDEX, n },
      cycles: 9 + cycles,
      bind: (_, { d, i, n }) => at(3 + bytes, (x) => x.register(n, bank).add(i(x)).add(d)),
    }),
    mode({
      syntax: '@({d},{i},pc)',
      bits: `1111101 0{i.size}${dd} ---- {i.register} d:${bytes * 8}`,
      operands: { d: pcOffset(bytes), i: ownIndex },
      cycles: 9 + cycles,
      bind: (_, { d, i }) => at(3 + bytes, (x) => i(x).add(d)),
    }),
  ]);

  const doubleIndirect = DOUBLE_INDIRECT.map(({ bits, innerBytes, outerBytes, cycles }) =>
    mode({
      syntax: '@({outer},@({inner},{n}))',
      bits,
      operands: { outer: offset(outerBytes), inner: offset(innerBytes), n },
      cycles,
      bind: (_, { outer, inner, n }) =>
        at(2 + innerBytes + outerBytes, (x) => x.load(x.register(n, bank).add(inner), 4).add(outer)),
    }),
  );

  return {
    register: plain('register', '{n}', '100', 1),
    increment: plain('increment', '@{n}+', '101', 5),
    decrement: plain('decrement', '@-{n}', '110', 5),
    memory: [...undisplaced, ...displaced, ...doubleIndirect],
  };
}

const fixedAt = (length: number, address: Address): Ea => ({ kind: 'memory', bank: 'global', length, address });

const FIXED_ADDRESSES: Mode<Ea>[] = [
  mode({ syntax: '@pc', bits: '1111101 1000 ----', cycles: 6, bind: () => fixedAt(2, (_, end) => value(end)) }),
  ...DISPLACEMENTS.map(({ dd, bytes, cycles }) =>
    mode({
      syntax: '@({d},pc)',
      bits: `1111101 10${dd} ---- d:${bytes * 8}`,
      operands: { d: pcOffset(bytes) },
      cycles: 5 + cycles,
      bind: (_, { d }) => fixedAt(2 + bytes, () => value(d)),
    }),
  ),
  ...DISPLACEMENTS.map(({ dd, bytes, cycles }) =>
    mode({
      syntax: '@{a}',
      bits: `11101${dd} a:${bytes * 8}`,
      operands: { a: extendedUnsigned(bytes * 8, 32, { ...width(bytes), role: 'address', suffix: suffixOf(bytes) }) },
      cycles: 3 + cycles,
      bind: (_, { a }) => fixedAt(1 + bytes, () => value(a)),
    }),
  ),
];

/** An immediate is as wide as its operand unless source asks otherwise. */
function immediates(size: AccessSize): Mode<Ea>[] {
  return SIZES.toSorted((a, b) => Number(b === size) - Number(a === size)).map((bytes) => {
    const options = {
      role: 'immediate',
      suffix: suffixOf(bytes),
      chosen: bytes === size ? 'always' : 'never',
      isUsualWidth: bytes === size,
    } as const;
    const field = bytes < size ? extended : extendedUnsigned;
    return mode({
      syntax: '#{k}',
      bits: bySize(bytes, '1110001 k:8', '1110010 k:16', '1110011 k:32'),
      operands: { k: field(bytes * 8, Math.max(bytes, size) * 8, options) },
      cycles: bySize(bytes, 3, 7, 12),
      bind: (_, { k }): Ea => ({
        kind: 'immediate',
        bank: 'global',
        length: 1 + bytes,
        data: signExtend(k, bytes * 8),
      }),
    });
  });
}

const BY_BANK = {
  global: registerModes('global'),
  current: registerModes('current'),
  previous: registerModes('previous'),
};

function prefixed(syntax: string, code: string, bank: Bank, table: Mode<Ea>[]): Mode<Ea> {
  return mode({
    syntax,
    bits: `${code} -{ea}`,
    operands: { ea: modes(...table) },
    cycles: 2,
    bind: (_, { ea }): Ea => ({ ...ea, bank, length: ea.length + 1 }),
  });
}

/** A prefix that a later one overrides. */
function overridden(table: Mode<Ea>[]): Mode<Ea> {
  return mode({
    syntax: '<{p}>{ea}',
    bits: '1110p00 -{ea}',
    operands: { p: names(1, ['crn', 'prn']), ea: modes(...table) },
    cycles: 2,
    bind: (_, { ea }): Ea => ({ ...ea, length: ea.length + 1 }),
  });
}

function table(kinds: Exclude<Kind, 'immediate'>[], immediate: Mode<Ea>[] = []): ModeTable<Ea> {
  const naming = (bank: Bank) => kinds.flatMap((kind) => BY_BANK[bank][kind]);
  const bankless = [...immediate, ...FIXED_ADDRESSES];
  const banked = (['current', 'previous'] as const).flatMap((bank) => {
    const { code, text } = PREFIXES[bank];
    return [prefixed('{ea}', code, bank, naming(bank)), prefixed(`${text}{ea}`, code, bank, bankless)];
  });
  return modes(...naming('global'), ...bankless, ...banked, overridden([...banked, overridden(banked)]));
}

const ANY = SIZES.map((size) => table(['register', 'increment', 'decrement', 'memory'], immediates(size)));

/** The classes of modes that instructions allow. */
export const EA = {
  any: (size: AccessSize) => ANY[size >> 1],
  destination: table(['register', 'increment', 'decrement', 'memory']),
  address: table(['increment', 'decrement', 'memory']),
  bitField: table(['register', 'memory']),
  memory: table(['memory']),
};
