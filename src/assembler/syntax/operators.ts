// Arithmetic is exact up to 53 bits, so that 0xffffffff and -1 stay different numbers.
import { Fault } from '../source/diagnostics.ts';

export type Unary = (a: number) => number;
export type Binary = (a: number, b: number) => number;

function bitwise(narrow: Binary, wide: (a: bigint, b: bigint) => bigint): Binary {
  return (a, b) => ((a | 0) === a && (b | 0) === b ? narrow(a, b) : Number(wide(BigInt(a), BigInt(b))));
}

function wrapped(value: bigint): number {
  return Number(BigInt.asIntN(64, value));
}

function divisor(value: number): number {
  if (value === 0) throw new Fault('division by zero');
  return value;
}

export const add: Binary = (a, b) => a + b;
export const subtract: Binary = (a, b) => a - b;
export const multiply: Binary = (a, b) => (Number.isSafeInteger(a * b) ? a * b + 0 : wrapped(BigInt(a) * BigInt(b)));
export const divide: Binary = (a, b) => Math.trunc(a / divisor(b)) + 0;
export const remainder: Binary = (a, b) => (a % divisor(b)) + 0;
export const shiftLeft: Binary = (a, b) => (b < 0 || b > 63 ? 0 : multiply(a, 2 ** b));
export const shiftRight: Binary = (a, b) => Math.floor(a / 2 ** Math.min(Math.max(b, 0), 64));
export const and = bitwise(
  (a, b) => a & b,
  (a, b) => a & b,
);
export const or = bitwise(
  (a, b) => a | b,
  (a, b) => a | b,
);
export const xor = bitwise(
  (a, b) => a ^ b,
  (a, b) => a ^ b,
);
export const logicalAnd: Binary = (a, b) => Number(a !== 0 && b !== 0);
export const logicalOr: Binary = (a, b) => Number(a !== 0 || b !== 0);

export const identity: Unary = (a) => a;
export const negate: Unary = (a) => 0 - a;
export const complement: Unary = (a) => -1 - a;
export const logicalNot: Unary = (a) => Number(a === 0);

export function bitsFrom(position: number, width: number): Unary {
  return (a) => (a >>> position) & (2 ** width - 1);
}

export const low = bitsFrom(0, 8);
export const high = bitsFrom(8, 8);
export const lowWord = bitsFrom(0, 16);
export const highWord = bitsFrom(16, 16);

/** Keeps the low 32 bits. What fits already, as a signed or an unsigned number, stays as it is. */
export const wrap32: Unary = (a) => (a >= -(2 ** 31) && a < 2 ** 32 ? a : a >>> 0);
export const multiply32: Binary = (a, b) => (wrap32(a * b) === a * b ? a * b + 0 : Math.imul(a, b) >>> 0);

/** The six comparisons, each giving `truth` or 0. */
export function comparisons(truth: number): Record<'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge', Binary> {
  return {
    eq: (a, b) => (a === b ? truth : 0),
    ne: (a, b) => (a !== b ? truth : 0),
    lt: (a, b) => (a < b ? truth : 0),
    le: (a, b) => (a <= b ? truth : 0),
    gt: (a, b) => (a > b ? truth : 0),
    ge: (a, b) => (a >= b ? truth : 0),
  };
}
