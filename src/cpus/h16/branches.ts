import { type AccessSize, type Form, relative, signed, type Term } from '../../isa/public.ts';
import { EA } from './addressing.ts';
import type { Execution } from './execution.ts';
import { bySize, condition, extended, holds, register, SIZES, Sz, suffixOf } from './fields.ts';
import { instruction } from './instruction.ts';
import { flags, SP, writeCcr } from './registers.ts';

const [NE, EQ] = [6, 7];

function call(x: Execution, target: Term): void {
  x.push(x.m.next, 4);
  x.m.call(target);
}

/** The size is that of the displacement or immediate. Source that names none gets the shortest that fits. */
function withDisplacement(size: AccessSize): Form[] {
  const t = relative(signed(size * 8), 32);
  const k = extended(size * 8, 32, { role: 'immediate' });
  const mnemonics = (...names: string[]) => [...names.map((name) => name + suffixOf(size)), ...names];
  const [target, immediate] = [`t:${size * 8}`, `k:${size * 8}`];

  const untakenCycles = bySize(size, 4, 5, 7);
  const branchIf = (x: Execution, cc: number, to: number) =>
    x.when(holds(cc, flags(x.m)), () => {
      x.m.goTo(to);
      x.cycles(bySize(size, 12, 15, 20) - untakenCycles);
    });
  const simple = (name: string, summary: string, opcode: string) => ({
    summary,
    mnemonics: mnemonics(name),
    syntax: '{t}',
    bits: `${opcode}${Sz(size)} ${target}`,
    operands: { t },
    cycles: untakenCycles,
  });

  return [
    // Sections 16.3.18 (BRA), 16.3.20 (BSR), 16.3.11 (BEQ), 16.3.16 (BNE) and 16.3.9 (Bcc:G).
    instruction({
      ...simple('bra', 'Branch', '1001 10'),
      cycles: bySize(size, 10, 14, 19),
      effect: (x, { t }) => x.m.goTo(t),
    }),
    instruction({
      ...simple('bsr', 'Branch to a subroutine', '1010 10'),
      cycles: bySize(size, 10, 14, 18),
      effect: (x, { t }) => call(x, t),
    }),
    instruction({ ...simple('beq', 'Branch if equal', '1010 00'), effect: (x, { t }) => branchIf(x, EQ, t) }),
    instruction({ ...simple('bne', 'Branch if not equal', '1011 00'), effect: (x, { t }) => branchIf(x, NE, t) }),
    instruction({
      summary: 'Branch on a condition',
      mnemonics: mnemonics('b{c}:g', 'b{c}'),
      syntax: '{t}',
      bits: `1010 01${Sz(size)} ---- cccc ${target}`,
      operands: { c: condition, t },
      cycles: untakenCycles,
      effect: (x, { c, t }) => branchIf(x, c, t),
    }),
    // Sections 16.3.72 (SCB), 16.3.68 (RTD) and 16.3.42 (LINK).
    instruction({
      summary: 'Unless a condition holds, count down and branch until the count is -1',
      mnemonics: mnemonics('scb/{c}'),
      syntax: '{n},{t}',
      bits: `1011 01${Sz(size)} nnnn cccc ${target}`,
      operands: { c: condition, n: register, t },
      cycles: bySize(size, 5, 6, 8),
      effect(x, { c, n, t }) {
        x.when(holds(c, flags(x.m)).not(), () => {
          const count = x.register(n).low(16);
          x.setRegister(n, count.sub(1), 2);
          x.cycles(2);
          x.when(count, () => {
            x.m.goTo(t);
            x.cycles(bySize(size, 4, 5, 7));
          });
        });
      },
    }),
    instruction({
      summary: 'Return and drop arguments',
      mnemonics: mnemonics('rtd'),
      syntax: '#{k}',
      bits: `1011 10${Sz(size)} ${immediate}`,
      operands: { k },
      cycles: bySize(size, 15, 19, 22),
      effect(x, { k }) {
        x.m.returnTo(x.pop(4));
        x.m.set(SP, x.m.get(SP).add(k));
      },
    }),
    instruction({
      summary: 'Make a stack frame',
      mnemonics: mnemonics('link'),
      syntax: '{n},#{k}',
      bits: `1101 00${Sz(size)} ---- nnnn ${immediate}`,
      operands: { n: register, k },
      cycles: bySize(size, 10, 12, 18),
      effect(x, { n, k }) {
        x.push(x.register(n), 4);
        x.setRegister(n, x.m.get(SP));
        x.m.set(SP, x.m.get(SP).add(k));
      },
    }),
  ];
}

const jump = (name: string, summary: string, opcode: string, transfer: (x: Execution, target: Term) => void) =>
  instruction({
    summary,
    mnemonics: [name],
    syntax: '{d}',
    bits: `${opcode} -{d}`,
    operands: { d: EA.address },
    cycles: 10,
    effect: (x, { d }) => transfer(x, d.address(4, 'c')),
  });

export const branchForms: Form[] = [
  ...SIZES.flatMap(withDisplacement),
  // Sections 16.3.38 (JMP), 16.3.39 (JSR), 16.3.71 (RTS), 16.3.70 (RTR) and 16.3.95 (UNLK).
  jump('jmp', 'Jump', '0x9b', (x, target) => x.m.goTo(target)),
  jump('jsr', 'Jump to a subroutine', '0xab', call),
  instruction({
    summary: 'Return',
    mnemonics: ['rts'],
    bits: '0xbb',
    cycles: 14,
    effect: (x) => x.m.returnTo(x.pop(4)),
  }),
  instruction({
    summary: 'Return and restore the flags',
    mnemonics: ['rtr'],
    bits: '0xf4',
    cycles: 17,
    effect(x) {
      writeCcr(x.m, x.pop(2));
      x.m.returnTo(x.pop(4));
    },
  }),
  instruction({
    summary: 'Drop a stack frame',
    mnemonics: ['unlk'],
    syntax: '{n}',
    bits: '0xd3 ---- nnnn',
    operands: { n: register },
    cycles: 11,
    effect(x, { n }) {
      x.m.set(SP, x.register(n));
      x.setRegister(n, x.pop(4));
    },
  }),
];
