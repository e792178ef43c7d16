import {
  alias,
  type Datapath,
  type Form,
  form,
  registerList,
  type Term,
  type TermOperand,
  value,
} from '../../isa/public.ts';
import {
  type Addressing,
  type Architecture,
  atDisplacement,
  atShortAddress,
  charge,
  type Destination,
  type Source,
} from './addressing.ts';
import { adjustForParity, pop, push } from './bus.ts';
import { absolute8, immediate, immediatesFor, oneSize, register, shortSigned, sized } from './operands.ts';
import { BYTE, FP, R, readRegister, type Size, SP, setLogicFlags, WORD, writeRegister } from './registers.ts';

function toRegister(m: Datapath, size: Size, code: number, data: Term): void {
  writeRegister(m, size, code, data);
  setLogicFlags(m, size.bits, data);
}

function load(m: Datapath, size: Size, source: Source, code: number): void {
  charge(m, source, [2, 5, 2 + size.bytes]);
  toRegister(m, size, code, source.read());
}

function store(m: Datapath, size: Size, code: number, destination: Destination): void {
  const data = readRegister(m, size, code);
  charge(m, destination, [0, 5]);
  destination.write(data);
  setLogicFlags(m, size.bits, data);
}

/** MOV:L, MOV:S and MOV:F (section 2.2.24). With the format written out, the field's width goes without saying. */
function shortMoves(
  size: Size,
  [loadName, storeName]: string[],
  [loadBits, storeBits]: string[],
  addresses: string[],
  field: TermOperand,
  locate: (m: Datapath, field: Term) => Destination,
): Form[] {
  return [loadName, storeName].flatMap((name, stores) => {
    const summary = 'Move, in a short format';
    const syntax = sized(name, size, ...addresses.map((address) => (stores ? `{r},${address}` : `${address},{r}`)));
    const bits = stores ? storeBits : loadBits;
    return [
      form({
        summary,
        syntax: syntax.filter((text) => text.startsWith(name)),
        bits,
        operands: { a: { ...field, chosen: 'always', unasked: undefined }, r: register },
        effect: (m, { a, r }) => (stores ? store(m, size, r, locate(m, a)) : load(m, size, locate(m, a), r)),
      }),
      alias({
        summary,
        syntax: syntax.filter((text) => !text.startsWith(name)),
        bits,
        operands: { a: field, r: register },
      }),
    ];
  });
}

/** Section 2.2.24. */
function moves(cpu: Architecture, { size, source, memory }: Addressing): Form[] {
  const shortName = size === BYTE ? 'mov:e' : 'mov:i';
  const storeImmediate = ([width, i]: [Size, TermOperand]) =>
    form({
      summary: 'Move',
      syntax: sized('mov:g', size, '#{i},{d}'),
      bits: width === BYTE ? '{d} 0x06 i:8' : '{d} 0x07 i:16',
      operands: { i, d: memory },
      cycles: 6 + width.bytes,
      effect(m, { i, d }) {
        adjustForParity(m, width === BYTE ? 1 : value(d.isOutOfStep).mul(2));
        d.write(i);
        setLogicFlags(m, size.bits, i);
      },
    });
  return [
    form({
      summary: 'Move, in a short format',
      syntax: [...sized(shortName, size, '#{i},{d}'), ...(size === BYTE ? ['mov:e #{i},{d}'] : [])],
      bits: size === BYTE ? '0101 0ddd i:8' : '0101 1ddd i:16',
      operands: { i: immediate(size), d: register },
      cycles: 1 + size.bytes,
      effect: (m, { i, d }) => toRegister(m, size, d, i),
    }),
    ...shortMoves(
      size,
      ['mov:l', 'mov:s'],
      [`0110 ${size.Sz}rrr a:8`, `0111 ${size.Sz}rrr a:8`],
      ['@{a}'],
      absolute8,
      (m, low) => atShortAddress(m, size, low),
    ),
    ...shortMoves(
      size,
      ['mov:f', 'mov:f'],
      [`1000 ${size.Sz}rrr a:8`, `1001 ${size.Sz}rrr a:8`],
      ['@({a},r6)', '@({a},fp)', '@(#{a},r6)', '@(#{a},fp)'],
      { ...shortSigned, role: 'offset' },
      (m, displacement) => atDisplacement(m, cpu, size, R.indexOf(FP), displacement),
    ),
    form({
      summary: 'Move',
      syntax: sized('mov:g', size, '{s},{d}'),
      bits: '{s} 1000 0ddd',
      operands: { s: source, d: register },
      effect: (m, { s, d }) => load(m, size, s, d),
    }),
    form({
      summary: 'Move',
      syntax: sized('mov:g', size, '{s},{d}'),
      bits: '{d} 1001 0sss',
      operands: { s: register, d: memory },
      effect: (m, { s, d }) => store(m, size, s, d),
    }),
    ...immediatesFor(size).map(storeImmediate),
  ];
}

/** Keeping step with the E clock takes up to 7 states more. Its phase is not modelled. */
const E_CLOCK_STATES = 13;

/** Sections 2.2.25 (MOVFPE) and 2.2.26 (MOVTPE). */
function peripheralMoves({ peripheral }: Architecture): Form[] {
  return [
    form({
      summary: 'Move from a peripheral, in step with the E clock',
      syntax: oneSize('movfpe', BYTE, '{s},{d}'),
      bits: '{s} 0x00 1000 0ddd',
      operands: { s: peripheral, d: register },
      cycles: E_CLOCK_STATES,
      effect(m, { s, d }) {
        adjustForParity(m, 1);
        writeRegister(m, BYTE, d, s.read());
      },
    }),
    form({
      summary: 'Move to a peripheral, in step with the E clock',
      syntax: oneSize('movtpe', BYTE, '{s},{d}'),
      bits: '{d} 0x00 1001 0sss',
      operands: { s: register, d: peripheral },
      cycles: E_CLOCK_STATES,
      effect(m, { s, d }) {
        adjustForParity(m, 1);
        d.write(readRegister(m, BYTE, s));
      },
    }),
  ];
}

const list = registerList(8, register);
const listed = (mask: number) => R.filter((_, code) => (mask >> code) & 1);

/** Sections 2.2.22 (LDM), 2.2.51 (STM), 2.2.61 (XCH) and 2.2.55 (SWAP). */
function registerMoves(cpu: Architecture): Form[] {
  return [
    form({
      summary: 'Pop registers',
      syntax: oneSize('ldm', WORD, '@sp+,({l})', '@r7+,({l})'),
      bits: '0x02 l:8',
      operands: { l: list },
      cycles: 6,
      effect(m, { l }) {
        const registers = listed(l);
        m.cycles(4 * registers.length);
        for (const [index, word] of pop(m, cpu, registers.length).entries()) {
          if (registers[index] !== SP) m.set(registers[index], word);
        }
      },
    }),
    form({
      summary: 'Push registers',
      syntax: oneSize('stm', WORD, '({l}),@-sp', '({l}),@-r7'),
      bits: '0x12 l:8',
      operands: { l: list },
      cycles: 6,
      effect(m, { l }) {
        const words = listed(l).map((each) => m.get(each).sub(each === SP ? 2 : 0));
        m.cycles(3 * words.length);
        push(m, cpu, ...words.reverse());
      },
    }),
    form({
      summary: 'Exchange two registers',
      syntax: oneSize('xch', WORD, '{s},{d}'),
      bits: '1010 1sss 1001 0ddd',
      operands: { s: register, d: register },
      cycles: 4,
      effect(m, { s, d }) {
        const [first, second] = [m.get(R[s]), m.get(R[d])];
        m.set(R[s], second);
        m.set(R[d], first);
      },
    }),
    form({
      summary: "Exchange a register's bytes",
      syntax: oneSize('swap', BYTE, '{d}'),
      bits: '1010 0ddd 0x10',
      operands: { d: register },
      cycles: 3,
      effect: (m, { d }) => toRegister(m, WORD, d, m.get(R[d]).shl(8).or(m.get(R[d]).shr(8))),
    }),
  ];
}

export function moveForms(cpu: Architecture): Form[] {
  return [...cpu.sizes.flatMap((addressing) => moves(cpu, addressing)), ...peripheralMoves(cpu), ...registerMoves(cpu)];
}
