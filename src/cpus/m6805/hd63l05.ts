import type { Cpu } from '../../isa/public.ts';
import { InputError } from '../../isa/public.ts';
import { describe, vectorsOf } from './family.ts';
import { VECTORS } from './interrupts.ts';
import { IO_TABLE, type IoTable, problemWith } from './io-table.ts';
import { HD63L05 } from './model.ts';
import { source } from './source.ts';

const processor: Cpu = {
  ...describe(HD63L05),
  source,
  vectors: (peek) => vectorsOf(peek, HD63L05.addressBits, Object.keys(VECTORS)),
};

function withIoTable(table: IoTable): Cpu {
  const problem = problemWith(table);
  if (problem) throw new InputError(problem);
  return {
    ...processor,
    source: { ...source, symbols: table },
    reconstruction: {
      about: "The address of each I/O register, the lowest bit of each control field, and the LCD's duty codes.",
      values: table,
      digits: 2,
      replace: (values) => withIoTable(values as IoTable),
    },
  };
}

export const hd63l05 = withIoTable(IO_TABLE);
