import type { Cpu, Datapath, Routine } from '../../isa/public.ts';
import { aluForms, formatOfForm, write } from './alu.ts';
import { ZERO } from './arithmetic.ts';
import { controlForms, maskInterrupts, push } from './control.ts';
import { ADDRESS_BITS, INTERRUPT_ENTRY, RESET_ADDRESS, WORD_BYTES } from './memory-map.ts';
import { OPCODES } from './opcodes.ts';
import { patternsFrom, WORD_BITS } from './pattern.ts';
import {
  DREG,
  FLAG_TO_MASK,
  GLOBAL_MASK_BIT,
  MASKS,
  P,
  RC,
  REPEATING,
  registerViews,
  state,
  TRANSFERS_ENDED,
} from './registers.ts';
import { source } from './source.ts';

/** The product and the delay register last for one cycle. */
function drainPipeline(m: Datapath): void {
  write(m, P, ZERO);
  m.set(DREG, 0);
}

/** A repeated instruction jumps to itself until a pass begins with RC at 0. One that jumps anyway runs once. */
function withRepeat(m: Datapath, effect: () => void): void {
  const [isRepeating, count] = [m.get(REPEATING), m.get(RC)];
  m.set(REPEATING, 0);
  effect();
  if (m.jump) return;
  m.when(isRepeating, () => m.set(RC, count.sub(1)));
  const again = isRepeating.and(count.ne(0));
  m.set(REPEATING, again.or(m.get(REPEATING)));
  m.when(again, () => {
    m.goTo(m.address);
    m.holdInterrupts();
  });
}

const enterInterrupt: Routine = (m, returnAddress) => {
  push(m, returnAddress);
  maskInterrupts(m, 1);
  drainPipeline(m);
  m.call(INTERRUPT_ENTRY);
  m.cycles(1);
};

function describe(opcodes: Readonly<Record<string, number>>): Cpu {
  const patternOf = patternsFrom(opcodes);
  return {
    name: 'hsp',
    encoding: { unitBits: WORD_BITS, unitBytes: WORD_BYTES, bytesPerAddress: WORD_BYTES, bigEndian: true },
    addressBits: ADDRESS_BITS,
    fetchBytes: WORD_BYTES,
    defaultBus: { width: 32, states: 1, waits: 0 },
    state,
    registers: registerViews,
    forms: [...aluForms(patternOf), ...controlForms(patternOf)],
    source,
    binaryCaveat:
      opcodes === OPCODES
        ? "the HSP's opcode values are reconstructed and may not be a real chip's; --table replaces them"
        : "the HSP's opcode values are reconstructed wherever your table leaves them alone",
    reconstruction: {
      about: "Each instruction's 22-bit word, with all of its operands 0.",
      values: opcodes,
      digits: 6,
      replace: describe,
    },

    everyInstruction(m, effect, { variant }) {
      withRepeat(m, effect);
      if (!formatOfForm.has(variant.rule)) drainPipeline(m);
    },
    reset(core) {
      core.set(MASKS, core.get(MASKS) | (1 << GLOBAL_MASK_BIT));
      core.set(REPEATING, 0);
      core.pc = RESET_ADDRESS;
    },
    // STR holds the requests, so a board presents one request and leaves it there.
    interrupts: {
      accepts(core) {
        const masks = core.get(MASKS);
        return (masks & (1 << GLOBAL_MASK_BIT)) === 0 && (core.get(TRANSFERS_ENDED) & ~(masks >> FLAG_TO_MASK)) !== 0;
      },
      enter: (core) => core.perform(enterInterrupt, core.pc),
    },
    // Neither entry is stored in a table, so the vectors have no bytes.
    vectors: (peek) =>
      Object.entries({ reset: RESET_ADDRESS, interrupt: INTERRUPT_ENTRY })
        .map(([name, target]) => ({ address: target * WORD_BYTES, size: 0, name, target }))
        .filter(({ name, address }) => name === 'reset' || peek(address, 4)),
  };
}

export const hsp = describe(OPCODES);
