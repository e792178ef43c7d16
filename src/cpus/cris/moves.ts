import { alias, binary, type Datapath, type Form, form, IN_SLOT, type Value, value } from '../../isa/public.ts';
import {
  byteOffset,
  DWORD,
  dwordOffset,
  generalPattern,
  modesFor,
  type Operand,
  operandForms,
  SIZES,
  type Size,
  scale,
  store,
  wordOffset,
} from './addressing.ts';
import { extending, logical, type Source, sized } from './arithmetic.ts';
import { general, PC_CODE, RETURNING, read, SPECIAL, specialOfSize, write } from './registers.ts';

function loads(summary: string, { mnemonic, opcode, size, bits, read: readSource }: Source): Form[] {
  const { any, prefixed } = modesFor(size);
  return [
    { bits: generalPattern('dddd', opcode), s: any },
    // After a prefix it is operand 1 that is loaded.
    { bits: `{s} DDDD 10 ${opcode} dddd`, s: prefixed },
  ].map((variant) =>
    form({
      summary,
      syntax: `${mnemonic} {s},{d}`,
      bits: variant.bits,
      operands: { s: variant.s, d: general },
      cycles: 1,
      effect: (m, { s, d }) => write(m, d, logical(m, bits, readSource(s)), bits),
    }),
  );
}

function stores(size: Size): Form[] {
  return operandForms({
    summary: 'Store a register',
    syntax: `move.${size.suffix} {d},{s}`,
    size,
    modes: 'memory',
    op2: general,
    opcode: `1111 ${size.code}`,
    unused: 'DDDD',
    effect(m, destination, source) {
      const data = read(m, source);
      store(m, destination.address(size.bytes), size.bytes, data);
    },
  });
}

function specialMoves(size: Size): Form[] {
  const { suffix, bytes, bits } = size;
  const special = specialOfSize(bytes);
  const zeroRegister = binary(Math.log2(bytes) * 4, 4);
  const clear = { summary: 'Clear', syntax: `clear.${suffix} {s}`, printed: true };
  const { memory, prefixed } = modesFor(size);
  return [
    alias({
      summary: 'Push a special register',
      syntax: 'push {p}',
      bits: `0xe1 ${binary(256 - bytes, 8)} pppp 0xe7e`,
      operands: { p: special },
      printed: true,
    }),
    alias({
      summary: 'Pop a special register',
      syntax: 'pop {p}',
      bits: 'pppp 0xe3e',
      operands: { p: special },
      printed: true,
    }),
    alias({ ...clear, bits: `${zeroRegister} 0x67 ssss`, operands: { s: general } }),
    alias({ ...clear, bits: generalPattern(zeroRegister, '1001 11'), operands: { s: memory } }),
    alias({ ...clear, bits: `{s} ${zeroRegister} 0xa7 ----`, operands: { s: prefixed } }),
    form({
      summary: 'Move from a special register',
      syntax: 'move {p},{d}',
      bits: 'pppp 0x67 dddd',
      operands: { p: special, d: general },
      cycles: 1,
      effect(m, { p, d }) {
        m.holdInterrupts();
        const data = value(SPECIAL[p].read(m));
        if (d !== PC_CODE) return write(m, d, data, bits);
        m.delaySlot();
        // RETI and RETB may enter user mode after their slot, unless they are in a taken one themselves.
        if (!m.isHosted && /^[ib]rp$/.test(SPECIAL[p].name)) m.set(RETURNING, m.get(IN_SLOT).not());
        m.returnTo(read(m, d).insert(0, bits, data).and(~1));
      },
    }),
    ...operandForms({
      summary: 'Store a special register',
      syntax: 'move {d},{s}',
      size,
      modes: 'memory',
      op2: special,
      opcode: '1001 11',
      unused: '----',
      effect(m, destination, p) {
        m.holdInterrupts();
        const data = SPECIAL[p].read(m);
        store(m, destination.address(bytes), bytes, data);
      },
    }),
    ...operandForms({
      summary: 'Move to a special register',
      syntax: 'move {s},{d}',
      size,
      modes: 'any',
      op2: special,
      opcode: '1000 11',
      unused: '----',
      effect(m, s, p) {
        m.holdInterrupts();
        SPECIAL[p].write(m, s.read());
      },
    }),
  ];
}

/** The highest register lies at the lowest address. */
function multiple(
  summary: string,
  syntax: string,
  opcode: string,
  effect: (m: Datapath, memory: Operand, codes: number[]) => void,
): Form[] {
  return operandForms({
    summary,
    syntax,
    size: DWORD,
    modes: 'memory',
    op2: general,
    opcode,
    unused: 'DDDD',
    effect(m, memory, highest) {
      m.cycles(highest);
      effect(
        m,
        memory,
        Array.from({ length: highest + 1 }, (_, index) => highest - index),
      );
    },
  });
}

const PAGE_BITS = 13;

/**
 * After a bus fault an instruction starts again, prefix and all. A MOVEM could by then have overwritten what its prefix
 * reads, so it takes the fault of its second page before it changes anything.
 */
function probeSecondPage(m: Datapath, start: Value, bytes: number): void {
  const last = start.add(bytes - 1);
  m.when(start.xor(last).shr(PAGE_BITS), () => store(m, last, 1, m.load(last, 1)));
}

/** Prefix words written on a line of their own. */
const explicitPrefixes: Form[] = [
  ...[
    { bits: 'bbbb 0001 k:8', k: byteOffset },
    { bits: 'bbbb 0xd5f k:16', k: wordOffset },
    { bits: 'bbbb 0xd6f k:32', k: dwordOffset },
  ].map(({ bits, k }) =>
    alias({ summary: 'Offset prefix', syntax: 'bdap {k},{b}', bits, operands: { k, b: general } }),
  ),
  ...SIZES.map((size) =>
    alias({
      summary: 'Offset prefix',
      syntax: `bdap.${size.suffix} {s},{b}`,
      bits: generalPattern('bbbb', `0101 ${size.code}`),
      operands: { s: modesFor(size).notRegister, b: general },
    }),
  ),
  alias({
    summary: 'Index prefix',
    syntax: 'biap.{z} {b},{i}',
    bits: 'iiii 01 0101 zz bbbb',
    operands: { z: scale, b: general, i: general },
  }),
  alias({
    summary: 'Double indirect prefix',
    syntax: 'dip {s}',
    bits: generalPattern('0000', '0101 11'),
    operands: { s: modesFor(DWORD).notRegister },
  }),
];

export const moveForms: Form[] = [
  alias({
    summary: 'Push a register',
    syntax: 'push {s}',
    bits: '0xe1fc ssss 0xfee',
    operands: { s: general },
    printed: true,
  }),
  alias({ summary: 'Pop a register', syntax: 'pop {d}', bits: 'dddd 0xe6e', operands: { d: general }, printed: true }),
  ...sized('move', '1001').flatMap((source) => loads('Move to a register', source)),
  ...extending('mov', '0001').flatMap((source) => loads('Move an extended byte or word', source)),
  ...SIZES.flatMap(stores),
  ...SIZES.flatMap(specialMoves),
  ...multiple('Load registers R0 to Rd', 'movem {s},{d}', '1110 11', (m, memory, codes) => {
    const start = memory.address(4 * codes.length);
    for (const [index, code] of codes.entries()) write(m, code, m.load(start.add(4 * index), 4));
  }),
  ...multiple('Store registers R0 to Rs', 'movem {d},{s}', '1111 11', (m, memory, codes) => {
    const words = codes.map((code) => read(m, code));
    const start = memory.address(4 * codes.length);
    if (!m.isHosted && m.actions.length > 0) probeSecondPage(m, start, 4 * codes.length);
    for (const [index, word] of words.entries()) store(m, start.add(4 * index), 4, word);
  }),
  ...explicitPrefixes,
];
