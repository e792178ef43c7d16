import { either, type ModeTable, mode, modes, unsigned, type Value, value } from '../../isa/public.ts';
import { ADDRESS_BITS, X } from './registers.ts';

export const immediate = either(8, { role: 'immediate' });
export const pageZero = unsigned(8, { role: 'address' });
const noOffset = unsigned(0, { chosen: 'when-constant', printed: () => '' });

/** An instruction's cycles in each mode. It lacks the modes that are left out. */
export interface ModeCycles {
  direct: number;
  extended?: number;
  indexed: number;
  offset8: number;
  offset16?: number;
}

/** The high half of the opcode in each mode. */
const REGISTER_MEMORY = { direct: '0xb', extended: '0xc', offset16: '0xd', offset8: '0xe', indexed: '0xf' };
const READ_MODIFY_WRITE = { direct: '0x3', offset8: '0x6', indexed: '0x7' };

/** Each mode gives the effective address. Motorola's `<` and `>` ask for a width, as do `:8` and `:16`. */
function addressModes(
  rows: Partial<Record<keyof ModeCycles, string>>,
  cycles: ModeCycles,
  role: 'address' | 'target',
): ModeTable<Value> {
  function withAddress(name: keyof ModeCycles, bits: 8 | 16, isIndexed: boolean) {
    const row = rows[name];
    if (row === undefined) return [];
    const index = isIndexed ? ',x' : '';
    const type = bits === 8 ? unsigned : either;
    const sign = bits === 8 ? '<' : '>';
    // The sign is printed only where a shorter mode would do.
    const least = bits === 16 ? 0x100 : Number(isIndexed);
    const printed = (text: string, address: number) => (address < least ? sign + text : text);
    return mode({
      syntax: [`{a}${index}`, `${sign}{a}${index}`],
      bits: { row, tail: `a:${bits}` },
      operands: { a: type(bits, { role: isIndexed ? 'address' : role, suffix: `:${bits}`, printed }) },
      cycles: cycles[name],
      bind: (m, { a }) => (isIndexed ? m.get(X).add(a) : value(a)).low(ADDRESS_BITS),
    });
  }
  return modes(
    mode({
      syntax: ['{a},x', ',x'],
      operands: { a: noOffset },
      bits: { row: `${rows.indexed}` },
      cycles: cycles.indexed,
      bind: (m) => m.get(X),
    }),
    ...[
      withAddress('offset8', 8, true),
      withAddress('offset16', 16, true),
      withAddress('direct', 8, false),
      withAddress('extended', 16, false),
    ].flat(),
  );
}

export const readModes = addressModes(
  REGISTER_MEMORY,
  { direct: 3, extended: 4, indexed: 2, offset8: 4, offset16: 5 },
  'address',
);
export const storeModes = addressModes(
  REGISTER_MEMORY,
  { direct: 4, extended: 5, indexed: 3, offset8: 5, offset16: 6 },
  'address',
);
export const jumpModes = addressModes(
  REGISTER_MEMORY,
  { direct: 2, extended: 3, indexed: 1, offset8: 3, offset16: 4 },
  'target',
);
export const callModes = addressModes(
  REGISTER_MEMORY,
  { direct: 4, extended: 5, indexed: 3, offset8: 4, offset16: 5 },
  'target',
);
export const modifyModes = addressModes(READ_MODIFY_WRITE, { direct: 4, indexed: 3, offset8: 5 }, 'address');

/** The pattern of an instruction with an operand `ea`, from the low half of its opcode. */
export const addressed = (column: string) => `{ea.row} ${column} {ea.tail}`;
