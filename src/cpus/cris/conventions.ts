import type { SourceConventions } from '../../isa/index.ts';

const WIDTHS = [1, 2, 4] as const;

export const conventions: SourceConventions = {
  vendorDialect: 'axis',
  registerPrefix: '$',
  gnu: {
    separator: '@',
    codeMultiple: 4,
    localCommonAlignment: 1,
    declarations: ['.arch'],
    symbols: {
      '..asm.arch.cris.any_v0_v10': 1,
      '..asm.arch.cris.v10': 0,
      '..asm.arch.cris.v32': 0,
      '..asm.arch.cris.common_v10_v32': 0,
    },
    farWords: { skip: ['ba {}', 'nop', 'nop'], jump: 'jump {}' },
  },
  relocations: [
    ...WIDTHS.map((bytes, index) => ({ type: 1 + index, bytes })),
    ...WIDTHS.map((bytes, index) => ({ type: 4 + index, bytes, isRelative: true })),
  ],
};
