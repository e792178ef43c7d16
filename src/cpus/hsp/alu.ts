// Type I: each of these also reads two words, multiplies them, may write one, and may step the pointers.
import { alias, type Datapath, type Form, form, names, type Term, type Value, value } from '../../isa/public.ts';
import { type Buses, buses, dataLabel, written } from './addressing.ts';
import {
  absolute,
  addReals,
  multiplyFixed,
  multiplyReals,
  negateReal,
  normalise,
  pack,
  type Real,
  saturate,
  subtractReals,
  toFixed,
  unpack,
  ZERO,
} from './arithmetic.ts';
import type { PatternOf, Slot } from './pattern.ts';
import { ACCUMULATORS, C, CTR, CTR_BIT, DREG, N, P, REPEATING, type WideRegister, Z } from './registers.ts';

/** What the ALU can see: as `Real`s in a floating-point instruction, and as signed mantissas in a fixed-point one. */
interface Inputs<T> {
  alpha: T;
  beta: T;
  acc: T;
  y: T;
  /** Saturates a fixed-point result if CTR asks for that. */
  protect(result: Value): Value;
}

/** What it leaves out stays unchanged. */
interface Result {
  mantissa?: Value;
  exponent?: Value;
  carry?: Term;
}

interface Operation {
  stem: string;
  summary: string;
  /** It has the operand that chooses α and β. */
  selectsInputs?: boolean;
  repeatsNext?: boolean;
  fixed?(inputs: Inputs<Value>): Result;
  floating?(inputs: Inputs<Real>): Result;
}

const carryOfSum = (a: Value, b: Value) => a.low(16).add(b.low(16)).bit(16);
const noBorrow = (a: Value, b: Value) => a.low(16).below(b.low(16)).not();
const signsDiffer = (a: Value, b: Value) => a.xor(b).lt(0);

const logic = (stem: string, summary: string, operator: 'and' | 'or' | 'xor'): Operation => ({
  stem,
  summary,
  selectsInputs: true,
  fixed: ({ alpha, beta }) => ({ mantissa: alpha[operator](beta) }),
});

const OPERATIONS: Operation[] = [
  {
    stem: 'ad',
    summary: 'Add',
    selectsInputs: true,
    fixed: ({ alpha, beta, protect }) => ({ mantissa: protect(alpha.add(beta)), carry: carryOfSum(alpha, beta) }),
    floating: ({ alpha, beta }) => ({ ...addReals(alpha, beta), carry: carryOfSum(alpha.mantissa, beta.mantissa) }),
  },
  {
    stem: 'sb',
    summary: 'Subtract the second input from the first',
    selectsInputs: true,
    fixed: ({ alpha, beta, protect }) => ({ mantissa: protect(alpha.sub(beta)), carry: noBorrow(alpha, beta) }),
    floating: ({ alpha, beta }) => ({ ...subtractReals(alpha, beta), carry: noBorrow(alpha.mantissa, beta.mantissa) }),
  },
  {
    stem: 'ld',
    summary: 'Load the first input',
    selectsInputs: true,
    fixed: ({ alpha }) => ({ mantissa: alpha }),
    floating: ({ alpha }) => normalise(alpha),
  },
  logic('and', 'AND', 'and'),
  logic('or', 'OR', 'or'),
  logic('eor', 'Exclusive OR', 'xor'),
  {
    stem: 'abs',
    summary: 'Absolute value',
    fixed: ({ acc, protect }) => ({ mantissa: protect(absolute(acc)), carry: 0 }),
    floating: ({ acc }) => ({ mantissa: saturate(absolute(acc.mantissa)), carry: 0 }),
  },
  {
    stem: 'neg',
    summary: 'Negate',
    fixed: ({ acc, protect }) => ({ mantissa: protect(acc.negate()), carry: acc.eq(0) }),
    floating: ({ acc }) => ({ ...negateReal(acc), carry: acc.mantissa.eq(0) }),
  },
  {
    stem: 'sgy',
    summary: 'Take the sign of Y',
    fixed({ acc, y, protect }) {
      const differs = signsDiffer(acc, y);
      return { mantissa: differs.select(protect(acc.negate()), acc), carry: differs.and(acc.eq(0)) };
    },
    floating({ acc, y }) {
      const differs = signsDiffer(acc.mantissa, y.mantissa);
      const negated = negateReal(acc);
      return {
        mantissa: differs.select(negated.mantissa, acc.mantissa),
        exponent: differs.select(negated.exponent, acc.exponent),
        carry: differs.and(acc.mantissa.eq(0)),
      };
    },
  },
  { stem: 'inc', summary: 'Increment', fixed: ({ acc }) => ({ mantissa: acc.add(1), carry: acc.eq(-1) }) },
  { stem: 'dec', summary: 'Decrement', fixed: ({ acc }) => ({ mantissa: acc.sub(1), carry: acc.ne(0) }) },
  { stem: 'sr', summary: 'Shift right', fixed: ({ acc }) => ({ mantissa: acc.sar(1), carry: acc.bit(0) }) },
  { stem: 'sl', summary: 'Shift left', fixed: ({ acc }) => ({ mantissa: acc.shl(1), carry: acc.bit(15) }) },
  {
    stem: 'flt',
    summary: "Convert from fixed point, scaled by Y's exponent",
    floating: ({ acc, y }) => ({ ...normalise({ mantissa: acc.mantissa, exponent: y.exponent }), carry: 0 }),
  },
  {
    stem: 'fix',
    summary: "Convert to fixed point, scaled by Y's exponent",
    floating: ({ acc, y }) => ({ mantissa: toFixed(acc, y.exponent), carry: 0 }),
  },
  { stem: 'clr', summary: 'Clear', fixed: () => ({ mantissa: value(0) }), floating: () => ZERO },
  { stem: 'nop', summary: 'Leave the accumulator alone', fixed: () => ({}), floating: () => ({}) },
  { stem: 'rpt', summary: 'Repeat the next instruction', repeatsNext: true, fixed: () => ({}), floating: () => ({}) },
];

const inputs = names(2, ['pa', 'ya', 'px', 'yx']);
export const ALPHA_IS_Y = 1;
const BETA_IS_X = 2;

function read(m: Datapath, { mantissa, exponent }: WideRegister): Real {
  return { mantissa: m.get(mantissa).signed(16), exponent: m.get(exponent).signed(4) };
}

export function write(m: Datapath, register: WideRegister, { mantissa, exponent }: Result): void {
  if (mantissa) m.set(register.mantissa, mantissa);
  if (exponent) m.set(register.exponent, exponent);
}

/** Sets N and Z by the new mantissa. */
export function setAccumulator(m: Datapath, accumulator: WideRegister, result: Result): void {
  write(m, accumulator, result);
  if (result.carry !== undefined) m.set(C, result.carry);
  if (!result.mantissa) return;
  const top = result.mantissa.shl(16);
  m.set(N, top.lt(0));
  m.set(Z, top.eq(0));
}

/** One of the two number formats. */
interface Format<T> {
  fromRegister(register: Real): T;
  fromWord(word: Value): T;
  toWord(register: Real): Value;
  multiply(x: Value, y: Value): Result;
}

const FIXED: Format<Value> = {
  fromRegister: ({ mantissa }) => mantissa,
  fromWord: (word) => word.signed(16),
  toWord: ({ mantissa }) => mantissa,
  multiply: (x, y) => ({ mantissa: multiplyFixed(x, y) }),
};

const FLOATING: Format<Real> = {
  fromRegister: (real) => real,
  fromWord: unpack,
  toWord: pack,
  multiply: multiplyReals,
};

interface Operands {
  /** Which inputs. */
  i?: number;
  w: 'nothing' | 'accumulator' | 'delayed';
  at: Buses;
}

/** Everything reads the state from before the instruction, which is how the pipeline shows. */
function pipeline<T>(format: Format<T>, compute: (inputs: Inputs<T>) => Result, accumulator: WideRegister) {
  return (m: Datapath, { i = 0, w, at }: Operands) => {
    const acc = read(m, accumulator);
    const x = at.x?.read() ?? format.toWord(acc);
    const y = at.y.read();
    const result = compute({
      alpha: i & ALPHA_IS_Y ? format.fromWord(y) : format.fromRegister(read(m, P)),
      beta: i & BETA_IS_X ? format.fromWord(x) : format.fromRegister(acc),
      acc: format.fromRegister(acc),
      y: format.fromWord(y),
      protect: (number) => m.get(CTR).bit(CTR_BIT.saturate).select(saturate(number), number),
    });
    if (w !== 'nothing') at.y.write(w === 'delayed' ? m.get(DREG) : format.toWord(acc));
    write(m, P, format.multiply(x, y));
    m.set(DREG, y);
    setAccumulator(m, accumulator, result);
    at.stepPointers();
  };
}

/** The format that each ALU form multiplies in. */
export const formatOfForm = new WeakMap<Form, 'fixed' | 'floating'>();

function formsOf(patternOf: PatternOf, operation: Operation, format: 'fixed' | 'floating', name: 'a' | 'b'): Form[] {
  const { stem, selectsInputs, repeatsNext, fixed, floating } = operation;
  const run =
    format === 'fixed'
      ? fixed && pipeline(FIXED, fixed, ACCUMULATORS[name])
      : floating && pipeline(FLOATING, floating, ACCUMULATORS[name]);
  if (!run) return [];
  const hasBothFormats = fixed && floating;
  const mnemonic = `${hasBothFormats && format === 'floating' ? 'f' : ''}${stem}${name}`;
  const summary = `${operation.summary} (ACC${name.toUpperCase()}${hasBothFormats ? `, ${format} point` : ''})`;
  const head = `${mnemonic}${selectsInputs ? ' {i}' : ''} {w}`;
  const slots: Slot[] = [...(selectsInputs ? [[15, 2, 'ii'] as Slot] : []), [11, 2, '{w}']];
  const common = { ...(selectsInputs && { i: inputs }), w: written };
  const main = form({
    summary,
    syntax: `${head} {at}`,
    bits: patternOf(mnemonic, ...slots, [0, 11, '{at}']),
    operands: { ...common, at: buses } as { w: typeof written; at: typeof buses },
    cycles: 1,
    effect(m, operands) {
      run(m, operands);
      if (!repeatsNext) return;
      m.set(REPEATING, 1);
      m.holdInterrupts();
    },
  });
  formatOfForm.set(main, format);
  const byLabel = alias({
    summary,
    syntax: `${head} {label}`,
    bits: patternOf(mnemonic, ...slots, [0, 11, '00 label:9']),
    operands: { ...common, label: dataLabel },
  });
  formatOfForm.set(byLabel, format);
  return [main, byLabel];
}

export function aluForms(patternOf: PatternOf): Form[] {
  return OPERATIONS.flatMap((operation) =>
    (['floating', 'fixed'] as const).flatMap((format) =>
      (['a', 'b'] as const).flatMap((name) => formsOf(patternOf, operation, format, name)),
    ),
  );
}
