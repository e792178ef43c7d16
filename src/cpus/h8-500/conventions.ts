import type { Instruction, SourceConventions } from '../../isa/public.ts';
import type { Model } from './model.ts';
import { pageOf, RELOCATION } from './operands.ts';

function leavesPage({ variant, values, address }: Instruction): boolean {
  const index = variant.fields.findIndex(({ type }) => type.kind === 'number' && type.relativeTo);
  return index >= 0 && pageOf(values[index]) !== pageOf(address);
}

const MAXIMUM_MODE = 'maximum mode, which is the CPU h8-500-max';

export function conventions({ addressBits, hasPages }: Model): SourceConventions {
  return {
    vendorDialect: 'hitachi',
    relativesMnemonics: hasPages
      ? {}
      : { pjmp: MAXIMUM_MODE, pjsr: MAXIMUM_MODE, prts: MAXIMUM_MODE, prtd: MAXIMUM_MODE },
    gnu: { comments: '!', separator: ';', intBytes: 2 },
    warning: (instruction) =>
      leavesPage(instruction) ? 'the target is outside this page, so the branch will wrap around within it' : undefined,
    relocations: [
      { type: RELOCATION.dir8, bytes: 1 },
      { type: RELOCATION.dir16, bytes: 2 },
      { type: RELOCATION.dir24, bytes: 3 },
      { type: RELOCATION.dir32, bytes: 4 },
      { type: RELOCATION.pcrel8, bytes: 1, isRelative: true },
      { type: RELOCATION.pcrel16, bytes: 2, isRelative: true },
      { type: RELOCATION.low8, bytes: 1, accepts: (value) => value >= -0x80 && value <= 0xffff },
      { type: RELOCATION.low16, bytes: 2, accepts: (value) => value >= -0x8000 && value < 2 ** addressBits },
    ],
  };
}
