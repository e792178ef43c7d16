import type { SourceConventions } from '../../isa/public.ts';
import type { Model } from './model.ts';
import { RELOCATION } from './operands.ts';

/** What the H8/300H adds. A name without a size stands for all its sizes. */
const H8_300H_MNEMONICS = [
  ...['divxs', 'mulxs', 'exts', 'extu', 'trapa', 'eepmov.w', 'divxu.w', 'mulxu.w', 'ldc.w', 'stc.w'],
  ...['mov', 'add', 'sub', 'cmp', 'push', 'pop'].map((name) => `${name}.l`),
  ...'and or xor not neg inc dec shal shar shll shlr rotl rotr rotxl rotxr'
    .split(' ')
    .flatMap((name) => [`${name}.w`, `${name}.l`]),
];

/** Some types only mark what a linker could shorten. */
const COFF_RELOCATIONS: SourceConventions['coffRelocations'] = {
  15: { type: RELOCATION.dir8 },
  16: { type: RELOCATION.dir16 },
  17: { type: RELOCATION.dir32 },
  18: { type: RELOCATION.pcrel8, adds: 1 },
  19: { type: RELOCATION.pcrel16, adds: 1 },
  65: { type: RELOCATION.dir16 },
  67: { type: RELOCATION.dir16 },
  70: { type: RELOCATION.dir24r8, skips: 1 },
  72: { type: RELOCATION.dir32 },
  76: { type: RELOCATION.dir32 },
};

export function conventions({ addressBits }: Model): SourceConventions {
  const isShort = (value: number, first: number) =>
    (value < 0x10000 && value >= 0x10000 - first) || (value & (2 ** addressBits - 1)) >= 2 ** addressBits - first;
  return {
    vendorDialect: 'hitachi',
    relativesMnemonics: Object.fromEntries(
      H8_300H_MNEMONICS.map((name) => [name, 'the CPU h8-300h or h8-300h-normal']),
    ),
    gnu: {
      intBytes: addressBits > 16 ? 4 : 2,
      relocatesBranches: true,
      padsToAlignment: true,
      declarations: ['.h8300h', '.h8300hn'],
      macros: {
        [addressBits > 16 ? '__H8300H__' : '__H8300__']: 1,
        __USER_LABEL_PREFIX__: '_',
        __REGISTER_PREFIX__: '',
      },
    },
    coffRelocations: COFF_RELOCATIONS,
    relocations: [
      { type: RELOCATION.dir8, bytes: 1, accepts: (value) => (value >= -128 && value < 256) || isShort(value, 256) },
      {
        type: RELOCATION.dir16,
        bytes: 2,
        accepts: (value) => (value >= -0x8000 && value < 0x10000) || isShort(value, 0x8000),
      },
      { type: RELOCATION.dir32, bytes: 4 },
      { type: RELOCATION.pcrel8, bytes: 1, isRelative: true },
      { type: RELOCATION.pcrel16, bytes: 2, isRelative: true },
      { type: RELOCATION.dir16a8, bytes: 2, accepts: (value) => value < 0x8000 || isShort(value, 0x8000) },
      { type: RELOCATION.dir24r8, bytes: 3 },
      ...[RELOCATION.dir24a8, RELOCATION.dir32a16, RELOCATION.disp32a16].map((type) => ({ type, bytes: 4 as const })),
    ],
  };
}
