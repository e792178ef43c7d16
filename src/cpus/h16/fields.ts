import {
  type AccessSize,
  CONDITIONS,
  either,
  type Flags,
  lowMask,
  type NumberOperand,
  type NumberOptions,
  names,
  registerList,
  registers,
  signExtend,
  signed,
  type Value,
} from '../../isa/public.ts';

export const SIZES: readonly AccessSize[] = [1, 2, 4];
export const suffixOf = (size: AccessSize) => `.${'bwl'[size >> 1]}`;
/** The size field of an opcode, by the manual's name for it. */
export const Sz = (size: AccessSize) => ({ 1: '00', 2: '01', 4: '10' })[size];
/** Picks the byte's, the word's or the long's entry. */
export function bySize<T>(size: AccessSize, ...entries: T[]): T {
  return entries[size >> 1];
}

export function registersCalled(prefix: string) {
  const numbered = Array.from({ length: 16 }, (_, n) => `${prefix}${n}`);
  return registers(4, prefix === 'r' ? numbered.with(15, 'r15|sp') : numbered);
}

export const register = registersCalled('r');
export const list = registerList(16, register);

export function listed(mask: number): number[] {
  return Array.from({ length: 16 }, (_, n) => n).filter((n) => (mask >> n) & 1);
}

const TESTS = [
  'always',
  'never',
  'hi',
  'ls',
  'cc',
  'cs',
  'ne',
  'eq',
  'vc',
  'vs',
  'pl',
  'mi',
  'ge',
  'lt',
  'gt',
  'le',
] as const;
export const condition = names(4, ['t', 'f', 'hi', 'ls', 'cc|hs', 'cs|lo', ...TESTS.slice(6)]);

export function holds(cc: number, flags: Flags): Value {
  return CONDITIONS[TESTS[cc]](flags);
}

/** A field that the processor sign-extends to `fullBits`. Source may give that value signed or unsigned. */
export function extended(bits: number, fullBits: number, options?: NumberOptions): NumberOperand {
  const [field, full] = [signed(bits, options), either(fullBits)];
  return {
    ...field,
    range: bits === fullBits ? full.range : field.range,
    pack: (number, place) =>
      full.pack(number, place) === undefined ? undefined : field.pack(signExtend(number, fullBits), place),
  };
}

/** The same, decoded as an unsigned number. */
export function extendedUnsigned(bits: number, fullBits: number, options?: NumberOptions): NumberOperand {
  return { ...extended(bits, fullBits, options), unpack: (raw) => (signExtend(raw, bits) & lowMask(fullBits)) >>> 0 };
}
