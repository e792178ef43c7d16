// C's operators on values that have types. A plain number beside one counts as an integer constant.
import { InputError } from '../../errors.ts';
import { type CType, typeText } from '../../image/dwarf/types.ts';
import type { Target } from '../../program/start.ts';
import {
  addressOf,
  type CValue,
  computed,
  elementOf,
  inMemory,
  isAllMissing,
  isScalar,
  namedMembers,
  OptimisedAway,
  pointeeOf,
  type Scalar,
  scalarOf,
} from './values.ts';

/** A register, a symbol's address or a constant is a plain number. */
export type Value = number | CValue;

export const DOUBLE: CType = { kind: 'float', name: 'double', size: 8 };

export function integerType(size: number, isSigned: boolean): CType {
  const name = { 1: 'char', 2: 'short', 4: 'long' }[size] ?? 'long long';
  return {
    kind: 'integer',
    name: isSigned ? name : `unsigned ${name}`,
    size,
    isSigned,
    shownAs: size === 1 ? 'character' : undefined,
  };
}

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw new InputError('division by zero');
  return divisor;
}

const shiftCount = (count: bigint) => (count < 0n || count > 64n ? 64n : count);
const EXACT: Record<string, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / nonZero(b),
  '%': (a, b) => a % nonZero(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << shiftCount(b),
  '>>': (a, b) => a >> shiftCount(b),
};
const REAL: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};
export const COMPARISONS: Record<string, (a: Scalar, b: Scalar) => boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export class Operators {
  constructor(
    private readonly target: Target,
    /** Some compilers let each program choose it. */
    private readonly intBytes: () => number,
  ) {}

  pointerTo(target: CType): CType {
    const { callingConvention, addressBits } = this.target.machine.cpu;
    return { kind: 'pointer', size: callingConvention?.types.pointer ?? (addressBits > 16 ? 4 : 2), target };
  }

  /** An array stands for its first element's address, and a function for its own. */
  scalar(value: Value): Scalar {
    if (typeof value === 'number') return BigInt(Math.trunc(value));
    const decayed = this.decayed(value);
    if (!isScalar(decayed.type)) throw new InputError(`a ${typeText(decayed.type)} is no number`);
    return scalarOf(this.target, decayed);
  }

  number(value: Value): number {
    return typeof value === 'number' ? value : Number(this.scalar(value));
  }

  cast(type: CType, value: Value): CValue {
    if (!isScalar(type))
      throw new InputError(`nothing can be cast to ${typeText(type)}; cast its address to a pointer`);
    const number = this.scalar(value);
    return computed(
      this.target,
      type,
      type.kind === 'integer' && type.shownAs === 'boolean' ? Number(Number(number) !== 0) : number,
    );
  }

  addressOf(value: Value): Value {
    if (typeof value === 'number') return value;
    return computed(this.target, this.pointerTo(value.type), this.placeOf(value));
  }

  placeOf(value: CValue): number {
    const address = addressOf(value);
    if (address !== undefined) return address;
    if (isAllMissing(value)) throw new OptimisedAway();
    const isInRegister = value.pieces.some(({ kind }) => kind === 'register');
    throw new InputError(`it has no address: it is ${isInRegister ? 'in a register' : 'not stored anywhere'} here`);
  }

  index(base: Value, index = 0): CValue {
    if (typeof base === 'number')
      throw new InputError('an address without a type is read with byte[A], word[A], long[A] or a cast');
    const { type } = base;
    if (type.kind === 'array') return elementOf(base, type.element, index);
    if (type.kind === 'function') return base;
    if (type.kind !== 'pointer' || type.target.kind === 'void')
      throw new InputError(`a ${typeText(type)} points to nothing that can be read`);
    const implicit = pointeeOf(base);
    const offset = index * type.target.size;
    if (implicit)
      return { type: type.target, pieces: implicit.pointee().pieces, bitOffset: 8 * (implicit.offset + offset) };
    return inMemory(type.target, (this.number(base) + offset) % 2 ** this.target.machine.cpu.addressBits);
  }

  /** As in GDB, `.` and `->` each do for both. */
  member(base: Value, name: string): CValue {
    const record = typeof base !== 'number' && base.type.kind === 'record' ? base : this.index(base);
    const members = namedMembers(record);
    const found = members.find((member) => member.name === name);
    if (found) return found.value;
    const others =
      members.length > 0
        ? `; it has ${members
            .slice(0, 20)
            .map((member) => member.name)
            .join(', ')}`
        : '';
    throw new InputError(`${typeText(record.type)} has no member "${name}"${others}`);
  }

  binary(operator: string, first: Value, second: Value): Value {
    const [a, b] = [first, second].map((value) => this.typed(value));
    const [x, y] = [this.scalar(a), this.scalar(b)];
    const [p, q] = [a, b].map(({ type }) => (type.kind === 'pointer' ? BigInt(type.target.size || 1) : undefined));
    if (typeof x === 'number' || typeof y === 'number') {
      // A constant is compared at the precision of the variable, so that `gain == 0.1` can hold.
      const isSingle = [a, b].some(({ type }) => type.kind === 'float' && type.size === 4);
      const [u, v] = [x, y].map((each) => (isSingle ? Math.fround(Number(each)) : Number(each)));
      if (operator in COMPARISONS) return Number(COMPARISONS[operator](u, v));
      if (!(operator in REAL)) throw new InputError(`"${operator}" takes integers`);
      return computed(this.target, isSingle ? { ...DOUBLE, name: 'float', size: 4 } : DOUBLE, REAL[operator](u, v));
    }
    if (operator === '-' && p && q) return Number((x - y) / p);
    if ((operator === '+' && (p || q)) || (operator === '-' && p))
      return computed(this.target, p ? a.type : b.type, p ? EXACT[operator](x, y * p) : y + x * (q as bigint));
    const type = this.commonType(a.type, operator === '<<' || operator === '>>' ? a.type : b.type);
    const [u, v] = [x, y].map((each) => scalarOf(this.target, computed(this.target, type, each)) as bigint);
    return operator in COMPARISONS
      ? Number(COMPARISONS[operator](u, v))
      : computed(this.target, type, EXACT[operator](u, v));
  }

  private commonType(...types: CType[]): CType {
    const size = Math.max(this.intBytes(), ...types.map((type) => type.size));
    const isSigned = types.every((type) => type.size < size || ('isSigned' in type && type.isSigned));
    const type = integerType(size, isSigned);
    return size === this.intBytes() ? { ...type, name: isSigned ? 'int' : 'unsigned int' } : type;
  }

  private typed(value: Value): CValue {
    if (typeof value !== 'number') return this.decayed(value);
    const size =
      [this.intBytes(), 4].find((bytes) => value >= -(2 ** (8 * bytes - 1)) && value < 2 ** (8 * bytes)) ?? 8;
    return computed(this.target, integerType(size, value < 2 ** (8 * size - 1)), value);
  }

  private decayed(value: CValue): CValue {
    const { type } = value;
    if (type.kind !== 'array' && type.kind !== 'function') return value;
    return computed(this.target, this.pointerTo(type.kind === 'array' ? type.element : type), this.placeOf(value));
  }
}
