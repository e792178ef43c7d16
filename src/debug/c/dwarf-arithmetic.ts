// The operations of DWARF expressions that only compute.
import type { CType } from '../../image/dwarf/types.ts';
import { OptimisedAway, type Scalar } from './values.ts';

/** Without a type it is an unsigned number as wide as an address. */
export interface Operand {
  value: Scalar;
  type?: CType;
}

interface Operation {
  /** A number without a type is taken as signed. */
  isSigned?: boolean;
  exact(a: bigint, b: bigint): bigint | boolean;
  real?(a: number, b: number): number | boolean;
}

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw new OptimisedAway();
  return divisor;
}

const shiftCount = (count: bigint) => (count < 0n || count > 128n ? 128n : count);
const comparing = (test: (a: Scalar, b: Scalar) => boolean): Operation => ({ isSigned: true, exact: test, real: test });

export const UNARY: Record<number, Operation> = {
  25: { isSigned: true, exact: (a) => (a < 0n ? -a : a), real: Math.abs },
  31: { exact: (a) => -a, real: (a) => -a },
  32: { exact: (a) => ~a },
};

const SHIFT_RIGHT = 0x25;
export const BINARY: Record<number, Operation> = {
  26: { exact: (a, b) => a & b },
  27: { isSigned: true, exact: (a, b) => a / nonZero(b), real: (a, b) => a / b },
  28: { exact: (a, b) => a - b, real: (a, b) => a - b },
  29: { exact: (a, b) => a % nonZero(b) },
  30: { exact: (a, b) => a * b, real: (a, b) => a * b },
  33: { exact: (a, b) => a | b },
  34: { exact: (a, b) => a + b, real: (a, b) => a + b },
  36: { exact: (a, b) => a << shiftCount(b) },
  [SHIFT_RIGHT]: { exact: (a, b) => a >> shiftCount(b) },
  38: { isSigned: true, exact: (a, b) => a >> shiftCount(b) },
  39: { exact: (a, b) => a ^ b },
  41: comparing((a, b) => a === b),
  42: comparing((a, b) => a >= b),
  43: comparing((a, b) => a > b),
  44: comparing((a, b) => a <= b),
  45: comparing((a, b) => a < b),
  46: comparing((a, b) => a !== b),
};

/** Cuts or rounds a number to a type. */
export function typed(value: Scalar, type: CType | undefined, addressBytes: number): Operand {
  if (type?.kind === 'float') return { type, value: type.size === 4 ? Math.fround(Number(value)) : Number(value) };
  const exact = typeof value === 'bigint' ? value : BigInt(Math.trunc(Number.isFinite(value) ? value : 0));
  const isSigned = type !== undefined && 'isSigned' in type && type.isSigned;
  return { type, value: BigInt[isSigned ? 'asIntN' : 'asUintN'](8 * (type?.size ?? addressBytes), exact) };
}

export function operate(operation: Operation, a: Operand, b: Operand, addressBytes: number): Operand {
  const seen = ({ value, type }: Operand) => {
    if (typeof value !== 'bigint') throw new OptimisedAway();
    if (operation === BINARY[SHIFT_RIGHT]) return BigInt.asUintN(8 * (type?.size ?? addressBytes), value);
    return operation.isSigned && !type ? BigInt.asIntN(8 * addressBytes, value) : value;
  };
  const result =
    typeof a.value === 'number' && operation.real
      ? operation.real(a.value, Number(b.value))
      : operation.exact(seen(a), seen(b));
  return typeof result === 'boolean' ? { value: BigInt(result) } : typed(result, a.type, addressBytes);
}
