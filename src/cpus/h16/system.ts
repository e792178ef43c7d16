import { type Core, type Form, unsigned } from '../../isa/public.ts';
import { trap, VECTOR } from './exceptions.ts';
import { condition, holds } from './fields.ts';
import { instruction } from './instruction.ts';
import { BMR, BMR_BITS, flags, SIGNAL, T, writeSr } from './registers.ts';

function sleep(core: Core): void {
  core.sleep();
  if (core.get(BMR) & BMR_BITS.SSTOP) core.signal(SIGNAL.systemStop);
}

const isPrivileged = () => true;
const [TRAP_CYCLES, NO_TRAP_CYCLES] = [26, 3];

/** Sections 16.3.58 (NOP), 16.3.63 (RESET), 16.3.69 (RTE), 16.3.79 (SLEEP), 16.3.93 (TRAPA) and 16.3.92 (TRAP). */
export const systemForms: Form[] = [
  instruction({ summary: 'No operation', mnemonics: ['nop'], bits: '0xff', cycles: 1, effect() {} }),
  instruction({
    summary: 'Reset external devices',
    mnemonics: ['reset'],
    bits: '0xf0',
    cycles: 265,
    isPrivileged,
    effect: ({ m }) => m.helper((core) => core.signal(SIGNAL.resetOutput)),
  }),
  instruction({
    summary: 'Return from an exception',
    mnemonics: ['rte'],
    bits: '0xf1',
    cycles: 19,
    isPrivileged,
    effect(x) {
      const sr = x.pop(2);
      x.m.returnTo(x.pop(4));
      writeSr(x.m, sr);
    },
  }),
  instruction({
    summary: 'Sleep until an interrupt',
    mnemonics: ['sleep'],
    bits: '0xf5',
    cycles: 4,
    isPrivileged,
    effect: ({ m }) => m.when(m.get(T).not(), () => m.helper(sleep)),
  }),
  instruction({
    summary: 'Trap',
    mnemonics: ['trapa'],
    syntax: '#{k}',
    bits: '0xf2 ---- kkkk',
    operands: { k: unsigned(4) },
    cycles: TRAP_CYCLES,
    effect: ({ m }, { k }) => m.helper(trap, VECTOR.trapa + k),
  }),
  instruction({
    summary: 'Trap on a condition',
    mnemonics: ['trap/{c}'],
    bits: '0xf3 ---- cccc',
    operands: { c: condition },
    cycles: NO_TRAP_CYCLES,
    effect: (x, { c }) =>
      x.when(holds(c, flags(x.m)), () => {
        x.cycles(TRAP_CYCLES - NO_TRAP_CYCLES);
        x.m.helper(trap, VECTOR.trap);
      }),
  }),
];
