import { type Core, type Form, form, type NamedOperand, registers, unsigned } from '../../isa/public.ts';
import { type Addressing, type Architecture, charge } from './addressing.ts';
import { arrive, fetchesWords, fetchInAll } from './bus.ts';
import { type Exceptions, enterException, holdExceptions, leaveException, tellHost, VECTOR } from './exceptions.ts';
import { immediate, oneSize } from './operands.ts';
import { ADDRESS_ERROR, BYTE, CONTROL, type Size, setLogicFlags, T, V } from './registers.ts';

/** In a hosted program, this TRAPA asks the host for a service. */
export const HOST_TRAP = 15;

const named = (codes: Record<number, string>) =>
  registers(
    3,
    Array.from({ length: 8 }, (_, code) => codes[code]),
  );
const BYTE_CONTROL = named({ 1: 'ccr', 3: 'br', 4: 'ep', 5: 'dp', 7: 'tp' });
const WORD_CONTROL = named({ 0: 'sr' });
/** The manual forbids moving these as words, but firmware does: a load takes the low byte, and a store doubles it. */
const WIDENED_CONTROL = named({ 3: 'br', 4: 'ep', 5: 'dp' });

/** Sections 2.2.21 (LDC) and 2.2.50 (STC). */
function transfers({ size, source, destination }: Addressing, c: NamedOperand): Form[] {
  const isWidened = c === WIDENED_CONTROL;
  const syntax = (mnemonic: string, operands: string) =>
    oneSize(mnemonic, size, operands)
      .slice(isWidened ? 1 : 0)
      .reverse();
  return [
    form({
      summary: 'Load a control register',
      syntax: syntax('ldc', '{s},{c}'),
      bits: '{s} 1000 1ccc',
      operands: { s: source, c },
      effect(m, { s, c }) {
        charge(m, s, size === BYTE ? [3, 6, 4] : [4, 7, 6]);
        CONTROL[c].write(m, s.read());
        holdExceptions(m);
      },
    }),
    form({
      summary: 'Store a control register',
      syntax: syntax('stc', '{c},{d}'),
      bits: '{d} 1001 1ccc',
      operands: { c, d: destination },
      effect(m, { c, d }) {
        charge(m, d, [4, 7]);
        d.write(CONTROL[c].read(m).mul(isWidened ? 0x101 : 1));
      },
    }),
  ];
}

/** Sections 2.2.32 (ORC), 2.2.5 (ANDC) and 2.2.63 (XORC). The opcode follows an immediate operand. */
const LOGIC = [
  ['or', 'Set bits of a control register', '0100 1ccc'],
  ['and', 'Clear bits of a control register', '0101 1ccc'],
  ['xor', 'Invert bits of a control register', '0110 1ccc'],
] as const;

function logic(size: Size, c: NamedOperand): Form[] {
  return LOGIC.map(([operator, summary, opcode]) =>
    form({
      summary,
      syntax: oneSize(`${operator}c`, size, '#{i},{c}').reverse(),
      bits: size === BYTE ? `0x04 i:8 ${opcode}` : `0x0c i:16 ${opcode}`,
      operands: { i: immediate(size), c },
      cycles: size === BYTE ? 5 : 9,
      effect(m, { i, c }) {
        const result = CONTROL[c].read(m)[operator](i);
        CONTROL[c].write(m, result);
        if (!CONTROL[c].holdsFlags) setLogicFlags(m, size.bits, result);
        holdExceptions(m);
      },
    }),
  );
}

function sleep(core: Core): void {
  core.sleep();
  core.signal('sleep');
}

/** Sections 2.2.57 (TRAPA), 2.2.58 (TRAP/VS) and 2.2.42 (RTE). */
function traps(cpu: Architecture, { raise }: Exceptions): Form[] {
  const trapStates = cpu.hasPages ? 22 : 17;
  function trapOnOverflow(core: Core, isFetchedByWords: number): void {
    raise(core, VECTOR.overflow);
    core.addCycles(core.pc & isFetchedByWords);
  }
  return [
    form({
      summary: 'Trap',
      syntax: 'trapa #{i}',
      bits: '0x08 0001 iiii',
      operands: { i: unsigned(4) },
      cycles: trapStates,
      effect(m, { i }) {
        if (m.isHosted && i === HOST_TRAP) m.helper(tellHost, VECTOR.trap + i);
        else arrive(m, enterException(m, cpu, VECTOR.trap + i, m.end), 4);
      },
    }),
    form({
      summary: 'Trap on overflow',
      syntax: 'trap/vs',
      bits: '0x09',
      cycles: 3,
      effect: (m) =>
        m.when(m.get(V), () => {
          m.cycles(trapStates - 2);
          fetchInAll(m, 4);
          m.helper(trapOnOverflow, fetchesWords(m));
        }),
    }),
    form({
      summary: 'Return from an exception',
      syntax: 'rte',
      bits: '0x0a',
      cycles: cpu.hasPages ? 15 : 13,
      effect: (m) => m.returnTo(arrive(m, leaveException(m, cpu), 4)),
    }),
  ];
}

export function systemForms(cpu: Architecture, exceptions: Exceptions): Form[] {
  const { byte, word } = cpu;
  return [
    ...transfers(byte, BYTE_CONTROL),
    ...transfers(word, WORD_CONTROL),
    ...transfers(word, WIDENED_CONTROL),
    ...logic(byte.size, BYTE_CONTROL),
    ...logic(word.size, WORD_CONTROL),
    ...traps(cpu, exceptions),
    // Sections 2.2.29 (NOP) and 2.2.49 (SLEEP).
    form({ summary: 'Do nothing', syntax: 'nop', bits: '0x00', cycles: 2, effect() {} }),
    form({
      summary: 'Sleep until an exception',
      syntax: 'sleep',
      bits: '0x1a',
      cycles: 2,
      effect(m) {
        fetchInAll(m, 0);
        m.when(m.get(T).or(m.get(ADDRESS_ERROR)).not(), () => m.helper(sleep));
      },
    }),
  ];
}
