import type { Cpu, Peek } from '../../isa/public.ts';
import { describe, LATER_MNEMONICS, vectorsOf } from './family.ts';
import { M68HC05, M6805, type Model } from './model.ts';

/** Chips have from 2 to 64 KiB, and their vectors at the top. */
const ADDRESS_WIDTHS = [16, 15, 14, 13, 12, 11];

function processor(model: Model, vectorNames: string[]): Cpu {
  const tables = (peek: Peek) => ADDRESS_WIDTHS.map((bits) => vectorsOf(peek, bits, vectorNames));
  return {
    ...describe(model),
    source: { vendorDialect: 'motorola', relativesMnemonics: model.hasMulStopAndWait ? {} : LATER_MNEMONICS },
    vectors: (peek) => tables(peek).find(([first]) => first?.name === 'reset') ?? [],
  };
}

export const m6805 = processor(M6805, ['reset', 'swi', 'int', 'timer']);
export const m68hc05 = processor(M68HC05, ['reset', 'swi', 'irq', 'timer', 'sci', 'spi']);
