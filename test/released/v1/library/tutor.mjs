// Tutor: a 16-bit load/store processor with eight registers, small enough to read in one sitting.
import * as isa from 'coresmith/isa';

const { add, alias, either, form, mode, modes, names, registers, relative, signed, subtract, unsigned, value } = isa;

const state = new isa.StateLayout();
const R = state.file('r', 8, 16);
const [LINK, SP] = [R[6], R[7]];
const Z = state.flag('Z', { keptAs: 'zero' });
const C = state.flag('C');

const register = registers(3, ['r0', 'r1', 'r2', 'r3', 'r4', 'r5', 'r6|lr', 'r7|sp']);

/** The second operand of arithmetic. The assembler takes the first that fits, so the short constant comes first. */
const source = modes(
  mode({ syntax: '{s}', bits: '00 0000 sss', operands: { s: register }, bind: (m, { s }) => m.get(R[s]) }),
  mode({ syntax: '#{n}', bits: '1 n:8', operands: { n: unsigned(8) }, bind: (_, { n }) => value(n) }),
  mode({
    syntax: '#{n}',
    bits: '01 0000000 n:16',
    operands: { n: either(16) },
    cycles: 1,
    bind: (_, { n }) => value(n),
  }),
);

/** Each operation gives a result, and perhaps a carry. All but `mov` set the flags; `cmp` sets nothing else. */
const OPERATIONS = [
  ['mov', 'Copy', (_, b) => ({ result: b })],
  ['add', 'Add', (a, b) => add(16, a, b)],
  ['sub', 'Subtract', (a, b) => subtract(16, a, b)],
  ['cmp', 'Compare', (a, b) => subtract(16, a, b)],
  ['and', 'Bitwise AND', (a, b) => ({ result: a.and(b) })],
  ['xor', 'Bitwise exclusive OR', (a, b) => ({ result: a.xor(b) })],
];

const arithmetic = OPERATIONS.map(([name, summary, operate], code) =>
  form({
    summary,
    syntax: `${name} {d},{s}`,
    bits: `1 ${isa.binary(code, 3)} ddd {s}`,
    operands: { d: register, s: source },
    cycles: 1,
    effect(m, { d, s }) {
      const { result, carry = 0 } = operate(m.get(R[d]), s);
      if (name !== 'cmp') m.set(R[d], result);
      if (name === 'mov') return;
      m.set(Z, isa.signAndZero(16, result).zero);
      m.set(C, carry);
    },
  }),
);

const byteAccess = (name, summary, opcode, access) =>
  form({
    summary,
    syntax: `${name} {d},[{b},{offset}]`,
    bits: `${opcode} ddd bbb offset:6`,
    operands: { d: register, b: register, offset: signed(6) },
    cycles: 2,
    effect: (m, { d, b, offset }) => access(m, R[d], m.get(R[b]).add(offset).low(16)),
  });

const CONDITIONS = {
  eq: (m) => m.get(Z),
  ne: (m) => m.get(Z).not(),
  lo: (m) => m.get(C),
  hs: (m) => m.get(C).not(),
  ra: () => value(1),
};

const control = [
  form({
    summary: 'Branch, at one more cycle if taken',
    syntax: 'b{c} {to}',
    bits: '0x3 ccc to:9',
    operands: { c: names(3, Object.keys(CONDITIONS)), to: relative(signed(9), 16) },
    cycles: 1,
    effect: (m, { c, to }) =>
      m.when(Object.values(CONDITIONS)[c](m), () => {
        m.goTo(to);
        m.cycles(1);
      }),
  }),
  form({
    summary: 'Call, leaving the return address in lr',
    syntax: 'call {to}',
    bits: '0x4000 to:16',
    operands: { to: unsigned(16, { role: 'target' }) },
    cycles: 3,
    effect(m, { to }) {
      m.set(LINK, m.next);
      m.call(to);
    },
  }),
  form({ summary: 'Return', syntax: 'ret', bits: '0x5000', cycles: 2, effect: (m) => m.returnTo(m.get(LINK)) }),
  alias({ summary: 'Do nothing, as mov r0,r0', syntax: 'nop', bits: '0x8000', printed: true }),
];

/** @type {import('coresmith/isa').Cpu} */
export default {
  name: 'tutor',
  encoding: { unitBits: 16, unitBytes: 2, bytesPerAddress: 1, bigEndian: true },
  addressBits: 16,
  fetchBytes: 2,
  defaultBus: { width: 16, states: 1, waits: 0 },
  state,
  stackPointer: SP,
  registers: [...R.map((each) => isa.viewOf(each)), isa.pcView(16), isa.flagsView('flags', 8, [C, Z])],
  forms: [
    ...arithmetic,
    byteAccess('ldb', 'Load a byte', '0x1', (m, data, address) => m.set(data, m.load(address, 1))),
    byteAccess('stb', 'Store a byte', '0x2', (m, data, address) => m.store(address, 1, m.get(data))),
    ...control,
  ],
  source: { vendorDialect: 'motorola' },
  reset(core) {
    core.pc = 0;
  },
};
