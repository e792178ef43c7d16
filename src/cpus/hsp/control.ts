// Types II to VI: immediates, jumps, transfers, steps and returns.
import {
  type Core,
  type Datapath,
  either,
  type Form,
  form,
  type NumberOperand,
  type Register,
  type Term,
  unsigned,
  type Value,
  value,
} from '../../isa/public.ts';
import { offset, step } from './addressing.ts';
import { setAccumulator } from './alu.ts';
import { ADDRESS_BITS } from './memory-map.ts';
import type { PatternOf } from './pattern.ts';
import {
  ACCUMULATORS,
  BIT_IO_PULLED,
  C,
  CTR,
  CTR_BIT,
  CTR_MASK,
  FLAGS,
  GLOBAL_MASK_BIT,
  IR,
  MASKS,
  MASKS_MASK,
  N,
  OR,
  RA,
  RB,
  RC,
  RO,
  SIGNALS,
  SIR,
  SOR,
  STACK,
  TRANSFERS_ENDED,
  Z,
} from './registers.ts';

const POINTERS = [RA, RB, RO, RC];
/** Pointers and flags travel in the top bits of an accumulator. */
const POINTER_SHIFT = 10;
const FLAGS_SHIFT = 13;

const SIGNAL_NAMES = Object.values(SIGNALS);
const signal = (core: Core, index: number) => core.signal(SIGNAL_NAMES[index]);
const tellBoard = (m: Datapath, name: (typeof SIGNAL_NAMES)[number]) => m.helper(signal, SIGNAL_NAMES.indexOf(name));

/** In DMA mode, taking a word from IR or putting one in OR asks for the next transfer. */
function requestTransfer(m: Datapath): void {
  const control = m.get(CTR);
  m.set(CTR, control.or(control.bit(CTR_BIT.dma).shl(CTR_BIT.transferRequest)));
}

const SOURCES: Record<string, (m: Datapath) => Value> = {
  ...Object.fromEntries(POINTERS.map((pointer) => [pointer.name, (m: Datapath) => m.get(pointer).shl(POINTER_SHIFT)])),
  ccr: (m) => FLAGS.reduce((word, flag, bit) => word.or(m.get(flag).shl(FLAGS_SHIFT + bit)), value(0)),
  ctr: (m) => m.get(CTR).and(m.get(BIT_IO_PULLED).shl(CTR_BIT.bitIo).complement()),
  str(m) {
    const word = m.get(MASKS).or(m.get(TRANSFERS_ENDED));
    m.set(TRANSFERS_ENDED, 0);
    return word;
  },
  ir(m) {
    requestTransfer(m);
    tellBoard(m, SIGNALS.parallelRead);
    return m.get(IR);
  },
  sir(m) {
    const word = m.get(SIR);
    m.set(SIR, 0);
    tellBoard(m, SIGNALS.serialRead);
    return word;
  },
};

const DESTINATIONS: Record<string, (m: Datapath, word: Value) => void> = {
  ...Object.fromEntries(
    POINTERS.map((pointer) => [pointer.name, (m: Datapath, word: Value) => m.set(pointer, word.shr(POINTER_SHIFT))]),
  ),
  ccr(m, word) {
    for (const [bit, flag] of FLAGS.entries()) m.set(flag, word.bit(FLAGS_SHIFT + bit));
  },
  ctr(m, word) {
    m.set(CTR, word.and(CTR_MASK));
    tellBoard(m, SIGNALS.controlWritten);
  },
  str: (m, word) => m.set(MASKS, word.and(MASKS_MASK)),
  or(m, word) {
    m.set(OR, word);
    requestTransfer(m);
    tellBoard(m, SIGNALS.parallelWritten);
  },
  sor(m, word) {
    m.set(SOR, word);
    tellBoard(m, SIGNALS.serialWritten);
  },
};

export function push(m: Datapath, address: Term): void {
  m.set(STACK[1], m.get(STACK[0]));
  m.set(STACK[0], address);
}

export function maskInterrupts(m: Datapath, isMasked: 0 | 1): void {
  m.set(MASKS, m.get(MASKS).insert(GLOBAL_MASK_BIT, 1, isMasked));
}

function returnFromCall(m: Datapath): void {
  m.returnTo(m.get(STACK[0]));
  m.set(STACK[0], m.get(STACK[1]));
}

function jumpIf(m: Datapath, condition: Term, target: number): void {
  m.when(condition, () => m.goTo(target));
}

export function controlForms(patternOf: PatternOf): Form[] {
  const implied = (syntax: string, summary: string, effect: (m: Datapath) => void) =>
    form({ summary, syntax, bits: patternOf(syntax), cycles: 1, effect });

  const withNumber =
    (type: NumberOperand, position = 0) =>
    (mnemonic: string, summary: string, effect: (m: Datapath, n: number) => void) =>
      form({
        summary,
        syntax: `${mnemonic} {n}`,
        bits: patternOf(mnemonic, [position, type.bits, `n:${type.bits}`]),
        operands: { n: type },
        cycles: 1,
        effect: (m, { n }) => effect(m, n),
      });
  const jump = withNumber(unsigned(ADDRESS_BITS, { role: 'target' }));
  const upper = ({ name }: Register) => name.toUpperCase();

  const accumulatorForms = Object.entries(ACCUMULATORS).flatMap(([name, accumulator]) => {
    const title = `ACC${name.toUpperCase()}`;
    const other = (name === 'a' ? ACCUMULATORS.b : ACCUMULATORS.a).mantissa;
    const load = (m: Datapath, word: Term) => setAccumulator(m, accumulator, { mantissa: value(word) });
    return [
      withNumber(either(16, { role: 'immediate' }))(`li${name}`, `Load ${title} with a constant`, load),
      implied(`tfr ${other.name},${name}`, `Copy the other mantissa to ${title}`, (m) => load(m, m.get(other))),
      ...Object.entries(SOURCES).map(([source, read]) =>
        implied(`tfr ${source},${name}`, `Copy ${source.toUpperCase()} to ${title}`, (m) => load(m, read(m))),
      ),
      ...Object.entries(DESTINATIONS).map(([destination, write]) =>
        implied(`tfr ${name},${destination}`, `Copy ${title} to ${destination.toUpperCase()}`, (m) =>
          write(m, m.get(accumulator.mantissa)),
        ),
      ),
    ];
  });

  return [
    ...accumulatorForms,
    ...POINTERS.flatMap((pointer) => [
      withNumber(pointer === RC ? unsigned(6) : offset, POINTER_SHIFT)(
        `li${pointer.name}`,
        `Load ${upper(pointer)} with a constant`,
        (m, n) => m.set(pointer, n),
      ),
      implied(`dec${pointer.name}`, `Decrement ${upper(pointer)}`, (m) => step(m, pointer, -1)),
    ]),
    ...[RA, RB, RO].map((pointer) =>
      implied(`inc${pointer.name}`, `Increment ${upper(pointer)}`, (m) => step(m, pointer, 1)),
    ),
    jump('jmp', 'Jump', (m, target) => jumpIf(m, 1, target)),
    ...[C, N, Z].map((flag) =>
      jump(`j${flag.name.toLowerCase()}s`, `Jump if ${flag.name} is set`, (m, target) =>
        jumpIf(m, m.get(flag), target),
      ),
    ),
    jump('jnz', 'Jump if RC is not 0', (m, target) => jumpIf(m, m.get(RC), target)),
    jump('jnzm', 'If RC is not 0, decrement it and jump', (m, target) => {
      const count = m.get(RC);
      m.set(RC, count.sub(count.ne(0)));
      jumpIf(m, count, target);
    }),
    jump('jsr', 'Jump to a subroutine', (m, target) => {
      push(m, m.next);
      m.call(target);
    }),
    implied('rtn', 'Return from a subroutine', returnFromCall),
    implied('rti', 'Return from an interrupt', (m) => {
      maskInterrupts(m, 0);
      returnFromCall(m);
    }),
  ];
}
