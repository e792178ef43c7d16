import { CONTROL_FIELDS, IO_TABLE, type IoName, type IoTable } from '../../../cpus/m6805/io-table.ts';
import { InputError } from '../../../errors.ts';
import type { IoRegister } from '../../core/device.ts';
import type { Services } from '../../core/services.ts';

export function ioTable({ processor: { cpu } }: Services): IoTable {
  const values = cpu.reconstruction?.values;
  if (!values || Object.keys(IO_TABLE).some((name) => !(name in values)))
    throw new InputError(`this device is part of the HD63L05, and cannot serve the ${cpu.name}`);
  return values as IoTable;
}

type ControlName = keyof typeof CONTROL_FIELDS;
export type Fields<Name extends ControlName> = Record<keyof (typeof CONTROL_FIELDS)[Name], number>;

/** A register that its device sees as named fields, wherever the table puts them. Unused bits read as ones. */
export function controlRegister<Name extends ControlName>(
  table: IoTable,
  name: Name,
  peek: () => Fields<Name>,
  write: (fields: Fields<Name>) => void,
): IoRegister {
  const bitNames = Array<string>(8).fill('-');
  const layout = Object.entries(CONTROL_FIELDS[name]).map(([field, width]) => {
    const lowest = table[field as IoName];
    for (let bit = 0; bit < width; bit++) bitNames[7 - lowest - bit] = width > 1 ? `${field}${bit}` : field;
    return { field: field as keyof Fields<Name>, lowest, mask: (1 << width) - 1 };
  });
  return {
    name,
    offset: table[name],
    bits: bitNames.join(' '),
    peek() {
      const fields = peek();
      let byte = 0xff;
      for (const { field, lowest, mask } of layout) byte ^= (fields[field] ^ mask) << lowest;
      return byte;
    },
    write(byte) {
      const fields = {} as Fields<Name>;
      for (const { field, lowest, mask } of layout) fields[field] = (byte >> lowest) & mask;
      write(fields);
    },
  };
}
