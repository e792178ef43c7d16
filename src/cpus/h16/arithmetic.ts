import { type AccessSize, add, type Form, type Sum, subtract, unsigned, type Value, value } from '../../isa/public.ts';
import { EA } from './addressing.ts';
import { trap, VECTOR } from './exceptions.ts';
import type { Execution } from './execution.ts';
import { bySize, extended, register, SIZES, Sz } from './fields.ts';
import { instruction, only, sized, twoOperands } from './instruction.ts';
import { type Location, registerLocation } from './operand.ts';
import { C, CX, N, V, Z } from './registers.ts';

/** What an instruction does with its destination and the value of its source. */
type Operation = (x: Execution, size: AccessSize, d: Pick<Location, 'read'> & Partial<Location>, s: Value) => void;

function setFlags({ m }: Execution, sum: Sum): void {
  m.set(N, sum.negative);
  m.set(Z, sum.zero);
  m.set(V, sum.overflow);
  m.set(C, sum.carry);
}

/** With CX, a zero result leaves Z alone, so that Z covers a whole chain of operations. */
function calculate(x: Execution, rule: typeof add, size: AccessSize, a: Value, b: Value, withCx: boolean): Value {
  const { m } = x;
  const sum = rule(size * 8, a, b, withCx ? m.get(CX) : 0);
  setFlags(x, withCx ? { ...sum, zero: sum.zero.and(m.get(Z)) } : sum);
  m.set(CX, sum.carry);
  return sum.result;
}

const summing =
  (rule: typeof add, withCx = false): Operation =>
  (x, size, d, s) =>
    d.write?.(calculate(x, rule, size, d.read(), s, withCx));

const logic =
  (combine: (d: Value, s: Value) => Value): Operation =>
  (x, size, d, s) => {
    const result = combine(d.read(), s);
    x.setLogicFlags(size, result);
    d.write?.(result);
  };

const compare: Operation = (x, size, d, s) => setFlags(x, subtract(size * 8, d.read(), s));

const move: Operation = (x, size, d, s) => {
  x.setLogicFlags(size, s);
  d.write?.(s);
};

interface Basic {
  name: string;
  summary: string;
  operation: Operation;
  /** The six bits before the size, for each format. */
  opcodes: { g: string; q?: string; r: string; rq: string };
}

const BASIC: Basic[] = [
  // Sections 16.3.1 to 16.3.4.
  {
    name: 'add',
    summary: 'Add',
    operation: summing(add),
    opcodes: { g: '0000 00', q: '0001 00', r: '0010 00', rq: '0011 00' },
  },
  // Sections 16.3.85 to 16.3.87.
  {
    name: 'sub',
    summary: 'Subtract',
    operation: summing(subtract),
    opcodes: { g: '0000 01', r: '0010 01', rq: '0011 01' },
  },
  // Sections 16.3.24 to 16.3.27.
  {
    name: 'cmp',
    summary: 'Compare',
    operation: compare,
    opcodes: { g: '0000 10', q: '0001 10', r: '0010 10', rq: '0011 10' },
  },
  // Sections 16.3.47 to 16.3.50.
  {
    name: 'mov',
    summary: 'Move',
    operation: move,
    opcodes: { g: '0000 11', q: '0001 11', r: '0010 11', rq: '0011 11' },
  },
];

/** The formats R, RQ, Q and G. Source that names none gets the first that fits. */
function formats({ name, summary, opcodes, operation }: Basic, size: AccessSize): Form[] {
  const [isCompare, isMove] = [name === 'cmp', name === 'mov'];
  const mnemonics = (format: string) => sized(size, `${name}:${format}`, name);
  const quick = { role: 'immediate', chosen: 'when-constant' } as const;
  const destination = isCompare ? EA.any(size) : EA.destination;
  const compareType = size === 4 ? 'b' : 'a';
  const registerForm = instruction({
    summary: `${summary}, register to register`,
    mnemonics: mnemonics('r'),
    syntax: '{s},{d}',
    bits: `${opcodes.r}${Sz(size)} ssss dddd`,
    operands: { s: register, d: register },
    cycles: isMove ? 4 : 5,
    effect: (x, { s, d }) => operation(x, size, registerLocation(x, d, size), registerLocation(x, s, size).read()),
  });
  const registerQuickForm = instruction({
    summary: `${summary}, 4-bit immediate to register`,
    mnemonics: mnemonics('rq'),
    syntax: '#{k},{d}',
    bits: `${opcodes.rq}${Sz(size)} dddd kkkk`,
    operands: { k: isCompare || isMove ? extended(4, size * 8, quick) : unsigned(4, quick), d: register },
    cycles: 4,
    effect: (x, { k, d }) => operation(x, size, registerLocation(x, d, size), value(k)),
  });
  const quickForm =
    opcodes.q &&
    instruction({
      summary: `${summary}, 8-bit immediate`,
      mnemonics: mnemonics('q'),
      syntax: '#{k},{d}',
      bits: `${opcodes.q}${Sz(size)} k:8 -{d}`,
      operands: { k: extended(8, size * 8, quick), d: destination },
      cycles: 5,
      effect(x, { k, d }) {
        operation(
          x,
          size,
          isCompare ? { read: () => d.read(size) } : d.locate(size, isMove ? 'a' : undefined),
          value(k),
        );
      },
    });
  const generalForms = twoOperands({
    summary,
    mnemonics: mnemonics('g'),
    bits: `${opcodes.g}${Sz(size)}`,
    source: EA.any(size),
    destination,
    cycles: 4,
    effect(x, { s, d }) {
      const source = s.read(size, isCompare ? compareType : undefined);
      const target = isCompare ? { read: () => d.read(size, compareType) } : d.locate(size, isMove ? 'a' : undefined);
      operation(x, size, target, source);
    },
  });
  return [registerForm, registerQuickForm, ...(quickForm ? [quickForm] : []), ...generalForms];
}

function general(name: string, summary: string, opcode: string, operation: Operation): Form[] {
  return SIZES.flatMap((size) =>
    twoOperands({
      summary,
      mnemonics: sized(size, name),
      bits: `${opcode}${Sz(size)}`,
      source: EA.any(size),
      destination: EA.destination,
      cycles: 4,
      effect(x, { s, d }) {
        const source = s.read(size);
        operation(x, size, d.locate(size), source);
      },
    }),
  );
}

/**
 * Sections 16.3.5 (ADDS), 16.3.88 (SUBS), 16.3.28 (CMPS) and 16.3.51 (MOVS). The size is the source's; the destination
 * is long.
 */
function signExtending(size: AccessSize): Form[] {
  const common = (name: string, summary: string, opcode: string) => ({
    summary: `${summary} with sign extension`,
    mnemonics: sized(size, name),
    bits: `${opcode}${Sz(size)}`,
    source: EA.any(size),
    destination: EA.destination,
    cycles: 4,
  });
  const changing = (name: 'add' | 'sub', summary: string, opcode: string) =>
    twoOperands({
      ...common(`${name}s`, summary, opcode),
      effect(_, { s, d }) {
        const source = s.read(size).signed(size * 8);
        const target = d.locate(4);
        target.write(target.read()[name](source));
      },
    });
  const type = size === 4 ? 'b' : 'a';
  return [
    ...changing('add', 'Add', '0100 00'),
    ...changing('sub', 'Subtract', '0100 01'),
    ...twoOperands({
      ...common('cmps', 'Compare', '0100 10'),
      destination: EA.any(4),
      effect: (x, { s, d }) => compare(x, 4, { read: () => d.read(4, type) }, s.read(size, type).signed(size * 8)),
    }),
    ...twoOperands({
      ...common('movs', 'Move', '0100 11'),
      effect: (_, { s, d }) => d.write(4, s.read(size).signed(size * 8)),
    }),
  ];
}

function unary(
  name: string,
  summary: string,
  opcode: string,
  rule: (x: Execution, size: AccessSize, d: Value) => Value,
) {
  return SIZES.map((size) =>
    instruction({
      summary,
      mnemonics: sized(size, name),
      syntax: '{d}',
      bits: `${opcode}${Sz(size)} -{d}`,
      operands: { d: EA.destination },
      cycles: 3,
      effect(x, { d }) {
        const target = d.locate(size);
        target.write(rule(x, size, target.read()));
      },
    }),
  );
}

const test = (size: AccessSize) =>
  instruction({
    summary: 'Test',
    mnemonics: sized(size, 'tst'),
    syntax: '{s}',
    bits: `0101 10${Sz(size)} -{s}`,
    operands: { s: EA.any(size) },
    cycles: 3,
    effect: (x, { s }) => x.setLogicFlags(size, s.read(size)),
  });

/** Adds or subtracts packed BCD bytes with CX, a digit at a time. N and V are kept. */
function decimal({ m }: Execution, sign: 'add' | 'sub', a: Value, b: Value): Value {
  let carry = m.get(CX);
  let result = value(0);
  for (const position of [0, 4]) {
    const digit = a.field(position, 4)[sign](b.field(position, 4))[sign](carry);
    carry = sign === 'add' ? digit.gt(9) : digit.lt(0);
    result = result.insert(position, 4, digit[sign](carry.mul(6)));
  }
  m.set(C, carry);
  m.set(CX, carry);
  m.set(Z, m.get(Z).and(result.eq(0)));
  return result;
}

const decimalForms = (sign: 'add' | 'sub', summary: string, opcode: string) =>
  twoOperands({
    summary,
    mnemonics: only(1, `d${sign}`),
    bits: opcode,
    source: EA.any(1),
    destination: EA.destination,
    cycles: 5,
    effect(x, { s, d }) {
      const source = s.read(1);
      const target = d.locate(1);
      target.write(decimal(x, sign, target.read(), source));
    },
  });

const decimalNegate = instruction({
  summary: 'Negate decimal with CX',
  mnemonics: only(1, 'dneg'),
  syntax: '{d}',
  bits: '0xaf -{d}',
  operands: { d: EA.destination },
  cycles: 4,
  effect(x, { d }) {
    const target = d.locate(1);
    target.write(decimal(x, 'sub', value(0), target.read()));
  },
});

/**
 * Sections 16.3.54 and 16.3.55 (MULXS, MULXU), 16.3.31 and 16.3.32 (DIVXS, DIVXU). The size is the source's; the
 * destination is twice as wide.
 */
function multiplyAndDivide(size: 1 | 2, isSigned: boolean): Form[] {
  const [bits, wide] = [size * 8, (size * 2) as AccessSize];
  const extend = (term: Value, width: number) => (isSigned ? term.signed(width) : term.low(width));
  const common = (name: string, summary: string, bits: string) => ({
    summary: `${summary}, ${isSigned ? 'signed' : 'unsigned'}`,
    mnemonics: sized(size, name + (isSigned ? 's' : 'u')),
    bits,
    source: EA.any(size),
    destination: EA.destination,
  });
  const byZeroCycles = isSigned ? 38 : 37;
  const divideCycles = isSigned ? bySize(size, 61, 80) : bySize(size, 51, 70);
  return [
    ...twoOperands({
      ...common('mulx', 'Multiply', isSigned ? `0xee 00${Sz(size)} ----` : `0xee 01${Sz(size)} ----`),
      cycles: isSigned ? bySize(size, 36, 61) : bySize(size, 35, 58),
      effect(x, { s, d }) {
        const source = extend(s.read(size), bits);
        const target = d.locate(wide, 'b');
        const product = extend(target.read(), bits).mul(source);
        x.setLogicFlags(wide, product);
        target.write(product);
      },
    }),
    ...twoOperands({
      ...common('divx', 'Divide', isSigned ? `0xef 00${Sz(size)} ----` : `0xef 01${Sz(size)} ----`),
      cycles: byZeroCycles,
      effect(x, { s, d }) {
        const { m } = x;
        const divisor = extend(s.read(size), bits);
        const target = d.locate(wide);
        const dividend = extend(target.read(), bits * 2);
        const quotient = dividend.div(divisor, isSigned);
        const remainder = dividend.sub(quotient.mul(divisor));
        const overflows = extend(quotient, bits).ne(quotient);
        // Division by zero gives a quotient of 0, and so the flags that the manual asks for.
        m.when(overflows.not(), () => x.setLogicFlags(size, quotient));
        m.set(V, overflows);
        m.set(C, 0);
        const divide = () => {
          x.cycles(divideCycles - byZeroCycles);
          x.when(overflows.not(), () => target.write(remainder.shl(bits).or(quotient.low(bits))));
        };
        x.when(divisor, divide, () => m.helper(trap, VECTOR.divideByZero));
      },
    }),
  ];
}

export const arithmeticForms: Form[] = [
  ...BASIC.flatMap((basic) => SIZES.flatMap((size) => formats(basic, size))),
  ...SIZES.flatMap(signExtending),
  // Sections 16.3.6 (ADDX), 16.3.89 (SUBX), 16.3.7 (AND), 16.3.97 (XOR) and 16.3.60 (OR).
  ...general('addx', 'Add with CX', '0101 00', summing(add, true)),
  ...general('subx', 'Subtract with CX', '0101 01', summing(subtract, true)),
  ...general(
    'and',
    'And',
    '1000 00',
    logic((d, s) => d.and(s)),
  ),
  ...general(
    'xor',
    'Exclusive or',
    '1000 01',
    logic((d, s) => d.xor(s)),
  ),
  ...general(
    'or',
    'Or',
    '1000 10',
    logic((d, s) => d.or(s)),
  ),
  // Sections 16.3.56 (NEG), 16.3.57 (NEGX), 16.3.59 (NOT) and 16.3.94 (TST).
  ...unary('neg', 'Negate', '1000 11', (x, size, d) => calculate(x, subtract, size, value(0), d, false)),
  ...unary('negx', 'Negate with CX', '1001 11', (x, size, d) => calculate(x, subtract, size, value(0), d, true)),
  ...unary('not', 'Complement', '1001 00', (x, size, d) => {
    x.setLogicFlags(size, d.complement());
    return d.complement();
  }),
  ...SIZES.map(test),
  // Sections 16.3.29 (DADD), 16.3.34 (DSUB) and 16.3.33 (DNEG).
  ...decimalForms('add', 'Add decimal with CX', '0xa3'),
  ...decimalForms('sub', 'Subtract decimal with CX', '0xa7'),
  decimalNegate,
  ...([1, 2] as const).flatMap((size) => [true, false].flatMap((isSigned) => multiplyAndDivide(size, isSigned))),
];
