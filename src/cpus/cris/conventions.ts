import type { Instruction, SourceConventions } from '../../isa/public.ts';
import { general, PC_CODE } from './registers.ts';

const DELAYED = /^(b\{c\}|ret)/;
const JUMPS = /^(b\{c\}|ret|j|break|rbf|bdap|biap|dip)/;

function namesPc({ variant, values }: Instruction): boolean {
  return variant.fields.some(({ type }, index) => type === general && values[index] === PC_CODE);
}

function delaySlotWarning(instruction: Instruction, previous: Instruction | undefined): string | undefined {
  if (!previous) return undefined;
  const [before] = previous.variant.rule.syntax;
  if (!DELAYED.test(before) && !(before === 'move {p},{d}' && namesPc(previous))) return undefined;
  const { rule, units } = instruction.variant;
  const slot = 'this is in the delay slot of the instruction before it, which cannot hold';
  if (JUMPS.test(rule.syntax[0])) return `${slot} a branch, a jump or a prefix`;
  if (units.length > 1) return `${slot} more than one word`;
  return namesPc(instruction) ? `${slot} an instruction that uses PC` : undefined;
}

const WIDTHS = [1, 2, 4] as const;

export const conventions: SourceConventions = {
  vendorDialect: 'axis',
  registerPrefix: '$',
  gnu: {
    separator: '@',
    codeMultiple: 4,
    localCommonAlignment: 1,
    declarations: ['.arch'],
    macros: { __CRIS__: 1, __cris__: 1, __CRIS_ABI_version: 2, __USER_LABEL_PREFIX__: '_', __REGISTER_PREFIX__: '$' },
    symbols: {
      '..asm.arch.cris.any_v0_v10': 0,
      '..asm.arch.cris.v10': 1,
      '..asm.arch.cris.v32': 0,
      '..asm.arch.cris.common_v10_v32': 0,
    },
    farWords: { skip: ['ba {}', 'nop', 'nop'], jump: 'jump {}' },
  },
  warning: delaySlotWarning,
  relocations: [
    ...WIDTHS.map((bytes, index) => ({ type: 1 + index, bytes })),
    ...WIDTHS.map((bytes, index) => ({ type: 4 + index, bytes, isRelative: true })),
  ],
};
