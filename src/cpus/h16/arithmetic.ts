import {
  type AccessSize,
  add,
  binary,
  type Form,
  type Sum,
  subtract,
  unsigned,
  type Value,
  value,
} from '../../isa/public.ts';
import { EA } from './addressing.ts';
import { trap, VECTOR } from './exceptions.ts';
import type { Execution } from './execution.ts';
import { extended, register, SIZES, sizeCode } from './fields.ts';
import { byte, instruction, only, sized, twoOperands } from './instruction.ts';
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

const BASIC = [
  { name: 'add', summary: 'Add', code: 0x00, operation: summing(add) },
  { name: 'sub', summary: 'Subtract', code: 0x04, operation: summing(subtract) },
  { name: 'cmp', summary: 'Compare', code: 0x08, operation: compare },
  { name: 'mov', summary: 'Move', code: 0x0c, operation: move },
];

/** The formats R, RQ, Q and G. Source that names none gets the first that fits. */
function formats({ name, summary, code, operation }: (typeof BASIC)[number], size: AccessSize): Form[] {
  const [isCompare, isMove] = [name === 'cmp', name === 'mov'];
  const mnemonics = (format: string) => sized(size, `${name}:${format}`, name);
  const opcode = (format: number) => byte(format + code + sizeCode(size));
  const quick = { role: 'immediate', chosen: 'when-constant' } as const;
  const destination = isCompare ? EA.any(size) : EA.destination;
  const compareType = size === 4 ? 'b' : 'a';
  const registerForm = instruction({
    summary: `${summary}, register to register`,
    mnemonics: mnemonics('r'),
    syntax: '{s},{d}',
    bits: `${opcode(0x20)} ssss dddd`,
    operands: { s: register, d: register },
    cycles: isMove ? 4 : 5,
    effect: (x, { s, d }) => operation(x, size, registerLocation(x, d, size), registerLocation(x, s, size).read()),
  });
  const registerQuickForm = instruction({
    summary: `${summary}, 4-bit immediate to register`,
    mnemonics: mnemonics('rq'),
    syntax: '#{k},{d}',
    bits: `${opcode(0x30)} dddd kkkk`,
    operands: { k: isCompare || isMove ? extended(4, size * 8, quick) : unsigned(4, quick), d: register },
    cycles: 4,
    effect: (x, { k, d }) => operation(x, size, registerLocation(x, d, size), value(k)),
  });
  const quickForm = instruction({
    summary: `${summary}, 8-bit immediate`,
    mnemonics: mnemonics('q'),
    syntax: '#{k},{d}',
    bits: `${opcode(0x10)} k:8 -{d}`,
    operands: { k: extended(8, size * 8, quick), d: destination },
    cycles: 5,
    effect(x, { k, d }) {
      operation(x, size, isCompare ? { read: () => d.read(size) } : d.locate(size, isMove ? 'a' : undefined), value(k));
    },
  });
  const generalForms = twoOperands({
    summary,
    mnemonics: mnemonics('g'),
    bits: opcode(0),
    source: EA.any(size),
    destination,
    cycles: 4,
    effect(x, { s, d }) {
      const source = s.read(size, isCompare ? compareType : undefined);
      const target = isCompare ? { read: () => d.read(size, compareType) } : d.locate(size, isMove ? 'a' : undefined);
      operation(x, size, target, source);
    },
  });
  return [registerForm, registerQuickForm, ...(name === 'sub' ? [] : [quickForm]), ...generalForms];
}

function general(name: string, summary: string, code: number, operation: Operation): Form[] {
  return SIZES.flatMap((size) =>
    twoOperands({
      summary,
      mnemonics: sized(size, name),
      bits: byte(code + sizeCode(size)),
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

/** The size is the source's; the destination is long. */
function signExtending(size: AccessSize): Form[] {
  const common = (name: string, summary: string, code: number) => ({
    summary: `${summary} with sign extension`,
    mnemonics: sized(size, name),
    bits: byte(code + sizeCode(size)),
    source: EA.any(size),
    destination: EA.destination,
    cycles: 4,
  });
  const changing = (name: 'add' | 'sub', summary: string, code: number) =>
    twoOperands({
      ...common(`${name}s`, summary, code),
      effect(_, { s, d }) {
        const source = s.read(size).signed(size * 8);
        const target = d.locate(4);
        target.write(target.read()[name](source));
      },
    });
  const type = size === 4 ? 'b' : 'a';
  return [
    ...changing('add', 'Add', 0x40),
    ...changing('sub', 'Subtract', 0x44),
    ...twoOperands({
      ...common('cmps', 'Compare', 0x48),
      destination: EA.any(4),
      effect: (x, { s, d }) => compare(x, 4, { read: () => d.read(4, type) }, s.read(size, type).signed(size * 8)),
    }),
    ...twoOperands({
      ...common('movs', 'Move', 0x4c),
      effect: (_, { s, d }) => d.write(4, s.read(size).signed(size * 8)),
    }),
  ];
}

function unary(name: string, summary: string, code: number, rule: (x: Execution, size: AccessSize, d: Value) => Value) {
  return SIZES.map((size) =>
    instruction({
      summary,
      mnemonics: sized(size, name),
      syntax: '{d}',
      bits: `${byte(code + sizeCode(size))} -{d}`,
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
    bits: `${byte(0x58 + sizeCode(size))} -{s}`,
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

const decimalForms = (sign: 'add' | 'sub', summary: string, code: number) =>
  twoOperands({
    summary,
    mnemonics: only(1, `d${sign}`),
    bits: byte(code),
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

/** The size is the source's; the destination is twice as wide. */
function multiplyAndDivide(size: 1 | 2, isSigned: boolean): Form[] {
  const [bits, wide] = [size * 8, (size * 2) as AccessSize];
  const extend = (term: Value, width: number) => (isSigned ? term.signed(width) : term.low(width));
  const common = (name: string, summary: string, code: string) => ({
    summary: `${summary}, ${isSigned ? 'signed' : 'unsigned'}`,
    mnemonics: sized(size, name + (isSigned ? 's' : 'u')),
    bits: `${code} ${binary((isSigned ? 0 : 4) + sizeCode(size), 4)} ----`,
    source: EA.any(size),
    destination: EA.destination,
  });
  const byZeroCycles = isSigned ? 38 : 37;
  const divideCycles = (isSigned ? [61, 80] : [51, 70])[sizeCode(size)];
  return [
    ...twoOperands({
      ...common('mulx', 'Multiply', '0xee'),
      cycles: (isSigned ? [36, 61] : [35, 58])[sizeCode(size)],
      effect(x, { s, d }) {
        const source = extend(s.read(size), bits);
        const target = d.locate(wide, 'b');
        const product = extend(target.read(), bits).mul(source);
        x.setLogicFlags(wide, product);
        target.write(product);
      },
    }),
    ...twoOperands({
      ...common('divx', 'Divide', '0xef'),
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
  ...general('addx', 'Add with CX', 0x50, summing(add, true)),
  ...general('subx', 'Subtract with CX', 0x54, summing(subtract, true)),
  ...general(
    'and',
    'And',
    0x80,
    logic((d, s) => d.and(s)),
  ),
  ...general(
    'xor',
    'Exclusive or',
    0x84,
    logic((d, s) => d.xor(s)),
  ),
  ...general(
    'or',
    'Or',
    0x88,
    logic((d, s) => d.or(s)),
  ),
  ...unary('neg', 'Negate', 0x8c, (x, size, d) => calculate(x, subtract, size, value(0), d, false)),
  ...unary('negx', 'Negate with CX', 0x9c, (x, size, d) => calculate(x, subtract, size, value(0), d, true)),
  ...unary('not', 'Complement', 0x90, (x, size, d) => {
    x.setLogicFlags(size, d.complement());
    return d.complement();
  }),
  ...SIZES.map(test),
  ...decimalForms('add', 'Add decimal with CX', 0xa3),
  ...decimalForms('sub', 'Subtract decimal with CX', 0xa7),
  decimalNegate,
  ...([1, 2] as const).flatMap((size) => [true, false].flatMap((isSigned) => multiplyAndDivide(size, isSigned))),
];
