import { either, type ModeTable, mode, modes, unsigned, type Value, value } from '../../isa/public.ts';
import type { ModeCycles, Model } from './model.ts';
import { X } from './registers.ts';

export const immediate = either(8, { role: 'immediate' });
export const pageZero = unsigned(8, { role: 'address' });
const noOffset = unsigned(0, { chosen: 'when-constant', printed: () => '' });

/** The high half of the opcode in each mode. */
const REGISTER_MEMORY = { direct: '0xb', extended: '0xc', offset16: '0xd', offset8: '0xe', indexed: '0xf' };
const READ_MODIFY_WRITE = { direct: '0x3', offset8: '0x6', indexed: '0x7' };

/** Each mode gives the effective address. Motorola's `<` and `>` ask for a width, as do `:8` and `:16`. */
function addressModes(
  addressBits: number,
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
      bind: (m, { a }) => (isIndexed ? m.get(X).add(a) : value(a)).low(addressBits),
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

export function modesOf({ addressBits, cycles }: Model) {
  return {
    read: addressModes(addressBits, REGISTER_MEMORY, cycles.read, 'address'),
    store: addressModes(addressBits, REGISTER_MEMORY, cycles.store, 'address'),
    jump: addressModes(addressBits, REGISTER_MEMORY, cycles.jump, 'target'),
    call: addressModes(addressBits, REGISTER_MEMORY, cycles.call, 'target'),
    modify: addressModes(addressBits, READ_MODIFY_WRITE, cycles.modify, 'address'),
    test: addressModes(addressBits, READ_MODIFY_WRITE, cycles.test, 'address'),
  };
}

/** The pattern of an instruction with an operand `ea`, from the low half of its opcode. */
export const addressed = (column: string) => `{ea.row} ${column} {ea.tail}`;
