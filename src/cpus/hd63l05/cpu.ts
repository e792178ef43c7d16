import type { Cpu } from '../../isa/public.ts';
import { InputError } from '../../isa/public.ts';
import { controlForms } from './control.ts';
import { dataForms } from './data.ts';
import { interrupts, VECTORS } from './interrupts.ts';
import { IO_TABLE, type IoTable, problemWith } from './io-table.ts';
import { ADDRESS_BITS, HALTED, I, registerViews, SP, STACK_TOP, state } from './registers.ts';
import { source } from './source.ts';

const processor: Cpu = {
  name: 'hd63l05',
  encoding: { unitBits: 8, unitBytes: 1, bytesPerAddress: 1, bigEndian: true },
  addressBits: ADDRESS_BITS,
  fetchBytes: 1,
  defaultBus: { width: 8, states: 1, waits: 0 },
  state,
  stackPointer: SP,
  registers: registerViews,
  forms: [...dataForms, ...controlForms],
  source,

  reset(core) {
    core.set(SP, STACK_TOP);
    core.set(I, 1);
    core.set(HALTED, 0);
    core.pc = core.load(VECTORS.reset, 2);
  },
  interrupts,
  vectors: (peek) =>
    Object.entries(VECTORS).flatMap(([name, address]) => {
      const target = peek(address, 2);
      // $FFFF is unprogrammed ROM.
      if (target === undefined || target === 0xffff) return [];
      return { address, size: 2, name, target: target % 2 ** ADDRESS_BITS };
    }),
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
