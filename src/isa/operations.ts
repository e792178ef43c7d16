/** The operations that values are made of. All work on 32 bits; comparisons give 0 or 1. */
export enum Op {
  // Leaves. `Value.n` is the constant, the register's index, or the action that yields the result.
  Constant,
  Register,
  Result,
  // Which of the machine's bus timings applies at address `a`.
  BusClass,
  Select,
  LeadingZeros,
  Add,
  Subtract,
  Multiply,
  MultiplyHigh,
  MultiplyHighUnsigned,
  Divide,
  DivideUnsigned,
  And,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  ShiftRightSigned,
  Equal,
  NotEqual,
  Less,
  NotLess,
  Below,
  NotBelow,
  // Words whose sign bit says that a + b or a - b overflows.
  AddOverflow,
  SubtractOverflow,
}

function multiplyHighUnsigned(a: number, b: number): number {
  const lowA = a & 0xffff;
  const lowB = b & 0xffff;
  const middle = (a >>> 16) * lowB + (b >>> 16) * lowA + ((lowA * lowB) >>> 16);
  return ((a >>> 16) * (b >>> 16) + Math.floor(middle / 0x10000)) | 0;
}

/** Computes an operation on signed 32-bit numbers. */
export function evaluate(op: Op, a: number, b: number): number {
  switch (op) {
    case Op.LeadingZeros:
      return Math.clz32(a);
    case Op.Add:
      return (a + b) | 0;
    case Op.Subtract:
      return (a - b) | 0;
    case Op.Multiply:
      return Math.imul(a, b);
    case Op.MultiplyHigh:
      return (multiplyHighUnsigned(a, b) - (a < 0 ? b : 0) - (b < 0 ? a : 0)) | 0;
    case Op.MultiplyHighUnsigned:
      return multiplyHighUnsigned(a, b);
    case Op.Divide:
      return b === 0 ? 0 : (a / b) | 0;
    case Op.DivideUnsigned:
      return b === 0 ? 0 : ((a >>> 0) / (b >>> 0)) | 0;
    case Op.And:
      return a & b;
    case Op.Or:
      return a | b;
    case Op.Xor:
      return a ^ b;
    case Op.ShiftLeft:
      return a << b;
    case Op.ShiftRight:
      return (a >>> b) | 0;
    case Op.ShiftRightSigned:
      return a >> b;
    case Op.Equal:
      return a === b ? 1 : 0;
    case Op.NotEqual:
      return a !== b ? 1 : 0;
    case Op.Less:
      return a < b ? 1 : 0;
    case Op.NotLess:
      return a >= b ? 1 : 0;
    case Op.Below:
      return a >>> 0 < b >>> 0 ? 1 : 0;
    case Op.NotBelow:
      return a >>> 0 >= b >>> 0 ? 1 : 0;
    case Op.AddOverflow:
      return (a ^ (a + b)) & (b ^ (a + b));
    case Op.SubtractOverflow:
      return (a ^ b) & (a ^ (a - b));
    default:
      throw new Error(`${Op[op]} is not computed from two numbers`);
  }
}

/** A mask of the low `bits` bits, as a signed 32-bit number. */
export function lowMask(bits: number): number {
  return bits >= 32 ? -1 : ((1 << bits) - 1) | 0;
}

export function signExtend(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}
