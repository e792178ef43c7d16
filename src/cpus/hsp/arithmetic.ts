// The adder and the multiplier. Mantissas and exponents are sign-extended to 32 bits here.
import { type Term, type Value, value } from '../../isa/public.ts';

/** mantissa / 32768 * 2^exponent */
export interface Real {
  mantissa: Value;
  exponent: Value;
}

export const MIN_EXPONENT = -8;
export const MAX_EXPONENT = 7;
export const ZERO: Real = { mantissa: value(0), exponent: value(MIN_EXPONENT) };

const min = (a: Value, b: Term) => a.lt(b).select(a, b);
const max = (a: Value, b: Term) => a.gt(b).select(a, b);
const fits = (number: Value) => number.signed(16).eq(number);
/** $7FFF or $8000, whichever has the sign of `number`. */
const extreme = (number: Value) => number.sar(31).xor(0x7fff);

export const saturate = (number: Value) => fits(number).select(number, extreme(number));
export const absolute = (number: Value) => number.lt(0).select(number.negate(), number);

/** In memory, a floating-point number has 12 bits of mantissa above its exponent. */
export const unpack = (word: Value): Real => ({ mantissa: word.and(0xfff0).signed(16), exponent: word.signed(4) });
export const pack = ({ mantissa, exponent }: Real) => mantissa.and(0xfff0).or(exponent.low(4));

/** The mantissa may have 17 bits. Shifting stops at the lowest exponent, and the highest saturates. */
export function normalise({ mantissa, exponent }: Real): Real {
  const spareSignBits = mantissa.xor(mantissa.sar(31)).leadingZeros().sub(17);
  const shift = min(spareSignBits, exponent.sub(MIN_EXPONENT));
  const lowered = exponent.sub(shift);
  return {
    mantissa: lowered.gt(MAX_EXPONENT).select(extreme(mantissa), mantissa.shl(shift.add(1)).sar(1)),
    exponent: mantissa.select(min(lowered, MAX_EXPONENT), MIN_EXPONENT),
  };
}

export function addReals(a: Real, b: Real, carry: Term = 0): Real {
  const exponent = max(a.exponent, b.exponent);
  const aligned = (term: Real) => term.mantissa.sar(exponent.sub(term.exponent));
  return normalise({ mantissa: aligned(a).add(aligned(b)).add(carry), exponent });
}

/** The 1 that completes the negation of `b` is lost whenever `b` has to be shifted. */
export function subtractReals(a: Real, b: Real): Real {
  return addReals(a, { ...b, mantissa: b.mantissa.complement() }, a.exponent.gt(b.exponent).not());
}

export const negateReal = (real: Real) => normalise({ ...real, mantissa: real.mantissa.negate() });

/** The fixed-point number that stands for `real` at a scale of 2^exponent. */
export function toFixed(real: Real, exponent: Value): Value {
  const shift = real.exponent.sub(exponent);
  return shift.lt(0).select(real.mantissa.sar(shift.negate()), saturate(real.mantissa.shl(shift)));
}

/** Only the top 12 bits of each word reach the multiplier. */
export function multiplyFixed(x: Value, y: Value): Value {
  const top = (word: Value) => word.shl(16).sar(20);
  return min(top(x).mul(top(y)).sar(7), 0x7fff);
}

/** The product of two words in the memory format. It is not normalised. */
export function multiplyReals(x: Value, y: Value): Real {
  const product = multiplyFixed(x, y);
  const sum = x.signed(4).add(y.signed(4));
  const doubled = product.shl(1);
  const largest = extreme(product);
  const tooLarge = sum.eq(MAX_EXPONENT + 1).select(fits(doubled).select(doubled, largest), largest);
  const raised = max(sum, MIN_EXPONENT);
  return {
    mantissa: sum.gt(MAX_EXPONENT).select(tooLarge, product.sar(raised.sub(sum))),
    exponent: min(raised, MAX_EXPONENT),
  };
}
