import { type Datapath, type Form, form, type Term, type Value } from '../../isa/public.ts';
import { memoryModes } from './addressing.ts';
import { ifExtended } from './model.ts';
import { immediate } from './operands.ts';
import { type Architecture, ccrWord, readCcr, sized, writeCcr } from './registers.ts';

/** Sections 2.2.44 (ORC), 2.2.64 (XORC), 2.2.5 (ANDC), 2.2.34 (LDC) and 2.2.58 (STC). */
export function ccrForms(cpu: Architecture): Form[] {
  const { byte, word } = cpu;
  const load = (m: Datapath, data: Term) => {
    writeCcr(m, data);
    m.holdInterrupts();
  };
  const withImmediate = (mnemonic: string, summary: string, opcode: string, combine: (ccr: Value, i: Term) => Term) =>
    form({
      summary,
      syntax: sized(mnemonic, byte, '#{i},ccr').reverse(),
      bits: `${opcode} i:8`,
      operands: { i: immediate(byte) },
      effect: (m, { i }) => load(m, combine(readCcr(m), i)),
    });
  return [
    withImmediate('orc', 'Set bits of CCR', '0x04', (ccr, i) => ccr.or(i)),
    withImmediate('xorc', 'Invert bits of CCR', '0x05', (ccr, i) => ccr.xor(i)),
    withImmediate('andc', 'Clear bits of CCR', '0x06', (ccr, i) => ccr.and(i)),
    withImmediate('ldc', 'Load CCR', '0x07', (_, i) => i),
    form({
      summary: 'Load CCR',
      syntax: sized('ldc', byte, '{s},ccr').reverse(),
      bits: '0x030 ssss',
      operands: { s: byte.register },
      effect: (m, { s }) => load(m, byte.read(m, s)),
    }),
    form({
      summary: 'Store CCR',
      syntax: sized('stc', byte, 'ccr,{d}').reverse(),
      bits: '0x020 dddd',
      operands: { d: byte.register },
      effect: (m, { d }) => byte.write(m, d, readCcr(m)),
    }),
    ...ifExtended(
      cpu,
      form({
        summary: 'Load CCR',
        syntax: sized('ldc', word, '{s},ccr'),
        bits: '0x0140 {s.head} 0000 {s.tail}',
        operands: { s: memoryModes(cpu, word, 'load') },
        effect: (m, { s }) => load(m, s.read().shr(8)),
      }),
      form({
        summary: 'Store CCR',
        syntax: sized('stc', word, 'ccr,{d}'),
        bits: '0x0140 {d.head} 0000 {d.tail}',
        operands: { d: memoryModes(cpu, word, 'store') },
        effect: (m, { d }) => d.write(ccrWord(m)),
      }),
    ),
  ];
}
