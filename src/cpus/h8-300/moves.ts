import { alias, type Core, type Datapath, type Form, form, type Routine, type Term } from '../../isa/public.ts';
import { advance, memoryModes } from './addressing.ts';
import { busAddress, memoryAt } from './bus.ts';
import { ifExtended } from './model.ts';
import { absolute16, immediate } from './operands.ts';
import { type Architecture, type Size, setLogicFlags, sized } from './registers.ts';

/** Sections 2.2.35 (MOV), 2.2.45 (POP) and 2.2.46 (PUSH). `prefix` goes before each form with a memory operand. */
const ENCODINGS = {
  b: { prefix: '', immediate: '0xf dddd i:8', register: '0x0c ssss dddd' },
  w: { prefix: '', immediate: '0x790 dddd i:16', register: '0x0d ssss dddd' },
  l: { prefix: '0x0100', immediate: '0x7a0 dddd i:32', register: '0x0f 1sss dddd' },
};

function moves(cpu: Architecture, size: Size): Form[] {
  const { register } = size;
  const encodings = ENCODINGS[size.suffix];
  const toRegister = (m: Datapath, code: number, data: Term) => {
    size.write(m, code, data);
    setLogicFlags(m, size, data);
  };
  const stackForms = [
    ['pop', 'Pop a register', '0x6d7'],
    ['push', 'Push a register', '0x6df'],
  ].map(([mnemonic, summary, bits]) =>
    alias({
      summary,
      syntax: sized(mnemonic, size, '{r}'),
      bits: `${encodings.prefix} ${bits} rrrr`,
      operands: { r: register },
      printed: true,
    }),
  );
  return [
    form({
      summary: 'Move',
      syntax: sized('mov', size, '#{i},{d}'),
      bits: encodings.immediate,
      operands: { i: immediate(size), d: register },
      effect: (m, { i, d }) => toRegister(m, d, i),
    }),
    form({
      summary: 'Move',
      syntax: sized('mov', size, '{s},{d}'),
      bits: encodings.register,
      operands: { s: size.source, d: register },
      effect: (m, { s, d }) => toRegister(m, d, size.read(m, s)),
    }),
    form({
      summary: 'Move',
      syntax: sized('mov', size, '{s},{d}'),
      bits: `${encodings.prefix} {s.head} dddd {s.tail}`,
      operands: { s: memoryModes(cpu, size, 'load'), d: register },
      effect: (m, { s, d }) => toRegister(m, d, s.read()),
    }),
    form({
      summary: 'Move',
      syntax: sized('mov', size, '{s},{d}'),
      bits: `${encodings.prefix} {d.head} ssss {d.tail}`,
      operands: { s: register, d: memoryModes(cpu, size, 'store') },
      effect(m, { s, d }) {
        // A register that is also the pointer is stored as it is after the decrement.
        const data = size.read(m, s);
        d.write(data);
        setLogicFlags(m, size, data);
      },
    }),
    ...(size.bytes > 1 ? stackForms : []),
  ];
}

/** Keeping step with the E clock takes 9 to 16 states. Its phase is not modelled. */
const E_CLOCK_STATES = 9;

/** Sections 2.2.36 (MOVFPE) and 2.2.37 (MOVTPE). */
function peripheralMoves(cpu: Architecture): Form[] {
  const { byte } = cpu;
  const operands = { a: { ...absolute16(cpu), chosen: 'always' as const, unasked: undefined }, r: byte.register };
  return [
    form({
      summary: 'Move from a peripheral, in step with the E clock',
      syntax: ['movfpe @{a},{r}', 'movfpe.b @{a},{r}'],
      bits: '0x6a4 rrrr a:16',
      operands,
      cycles: E_CLOCK_STATES,
      effect(m, { a, r }) {
        const data = m.load(busAddress(cpu, a, 1), 1);
        byte.write(m, r, data);
        setLogicFlags(m, byte, data);
      },
    }),
    form({
      summary: 'Move to a peripheral, in step with the E clock',
      syntax: ['movtpe {r},@{a}', 'movtpe.b {r},@{a}'],
      bits: '0x6ac rrrr a:16',
      operands,
      cycles: E_CLOCK_STATES,
      effect(m, { a, r }) {
        m.store(busAddress(cpu, a, 1), 1, byte.read(m, r));
        setLogicFlags(m, byte, byte.read(m, r));
      },
    }),
  ];
}

const [COUNT, SOURCE, DESTINATION] = [4, 5, 6];

/** Section 2.2.28. */
function blockMove(cpu: Architecture, size: Size, countCode: number, syntax: string[], bits: string): Form {
  const pointee = (m: Datapath, code: number) => memoryAt(m, cpu, cpu.pointer.read(m, code), 1);
  const moveByte: Routine = (m) => {
    pointee(m, DESTINATION).write(pointee(m, SOURCE).read());
    advance(m, cpu, SOURCE, 1);
    advance(m, cpu, DESTINATION, 1);
    size.write(m, countCode, size.read(m, countCode).sub(1));
  };
  const moveAll = (core: Core, count: number) => {
    for (let moved = 0; moved < count; moved++) core.perform(moveByte);
  };
  return form({
    summary: 'Move a block of bytes',
    syntax,
    bits,
    cycles: cpu.isExtended ? 0 : 1,
    effect(m) {
      pointee(m, SOURCE).read();
      pointee(m, DESTINATION).read();
      m.helper(moveAll, size.read(m, countCode));
    },
  });
}

export function moveForms(cpu: Architecture): Form[] {
  const { byte, word, long } = cpu;
  return [
    ...[byte, word, ...ifExtended(cpu, long)].flatMap((size) => moves(cpu, size)),
    ...peripheralMoves(cpu),
    blockMove(cpu, byte, 8 + COUNT, cpu.isExtended ? ['eepmov.b', 'eepmov'] : ['eepmov', 'eepmov.b'], '0x7b5c 0x598f'),
    ...ifExtended(cpu, blockMove(cpu, word, COUNT, ['eepmov.w'], '0x7bd4 0x598f')),
  ];
}
