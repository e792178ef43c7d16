import {
  type AccessSize,
  type Datapath,
  type Flags,
  flagsView,
  lowMask,
  type NamedOperand,
  packFlags,
  pcView,
  type RegisterView,
  registers,
  StateLayout,
  signAndZero,
  type Term,
  unpackFlags,
  type Value,
  value,
} from '../../isa/public.ts';
import type { Model } from './model.ts';

export const state = new StateLayout();

/** On the H8/300 their upper halves stay 0. */
export const ER = state.file('er', 8, 32);
export const SP_CODE = 7;

export const C = state.flag('C');
export const V = state.flag('V', { keptAs: 'sign' });
export const Z = state.flag('Z', { keptAs: 'zero' });
export const N = state.flag('N', { keptAs: 'sign' });
const U = state.flag('U');
export const H = state.flag('H', { keptAs: 'sign' });
export const UI = state.flag('UI', { gatesInterrupts: true });
export const I = state.flag('I', { gatesInterrupts: true });
/** By their bit in CCR. */
const FLAGS = [C, V, Z, N, U, H, UI, I];

/** UI is a second interrupt mask. A chip sets this while the UE bit of its SYSCR is 0. */
export const UI_MASKS = state.flag('UI masks', { gatesInterrupts: true });

/** A hosted program has code of its own at the addresses that stand for host calls, so a JSR to one is a plain call. */
export const OWNS_HOST_ADDRESSES = state.flag('owns host addresses');

/** SLEEP has run, and no exception since. */
export const ASLEEP = state.flag('asleep');

/** For each counter of the timing extension, the low and high words of the cycle at which it runs out. */
export const DEADLINES = state.cells('deadlines', 8);

/** The registers of one operand size, by their code. */
export interface Size {
  readonly suffix: 'b' | 'w' | 'l';
  readonly bits: number;
  readonly bytes: AccessSize;
  /** A 4-bit field. */
  readonly register: NamedOperand;
  /** The same as the source of MOV, ADD, SUB and CMP, where a long register has 3 bits. */
  readonly source: NamedOperand;
  read(m: Datapath, code: number): Value;
  write(m: Datapath, code: number, term: Term): void;
}

/** A model with its registers. */
export interface Architecture extends Model {
  readonly byte: Size;
  readonly word: Size;
  readonly long: Size;
  /** The sizes that most operations have. */
  readonly sizes: readonly Size[];
  /** The size of a register that holds an address. */
  readonly pointer: Size;
  /** Such a register as a 3-bit field. */
  readonly base: NamedOperand;
}

const eight = (name: (number: number) => string) => ER.map((_, number) => name(number));

export function architectureOf(model: Model): Architecture {
  const wholeBits = model.isExtended ? 32 : 16;

  function size(suffix: Size['suffix'], bytes: AccessSize, spellings: string[], positions: number[]): Size {
    const bits = bytes * 8;
    return {
      suffix,
      bits,
      bytes,
      register: registers(4, spellings),
      source: registers(bytes === 4 ? 3 : 4, spellings),
      read: (m, code) => m.get(ER[code & 7]).field(positions[code >> 3], bits),
      write(m, code, term) {
        const whole = ER[code & 7];
        m.set(
          whole,
          bits === wholeBits ? value(term).low(bits) : m.get(whole).insert(positions[code >> 3], bits, term),
        );
      },
    };
  }

  const orSp = (number: number) => (number === SP_CODE ? '|sp' : '');
  const wordNames = model.isExtended
    ? [...eight((n) => `r${n}`), ...eight((n) => `e${n}`)]
    : eight((n) => `r${n}${orSp(n)}`);
  const longNames = eight((n) => `er${n}${orSp(n)}`);
  const byte = size('b', 1, [...eight((n) => `r${n}h`), ...eight((n) => `r${n}l`)], [8, 0]);
  const word = size('w', 2, wordNames, [0, 16]);
  const long = size('l', 4, longNames, [0]);
  if (!model.isExtended) {
    return { ...model, byte, word, long, sizes: [byte], pointer: word, base: registers(3, wordNames) };
  }
  // In normal mode only the low half makes the address, so source may name that half.
  const baseNames = longNames.map((name, n) => (model.addressBits === 16 ? `${name}|r${n}` : name));
  return { ...model, byte, word, long, sizes: [byte, word, long], pointer: long, base: registers(3, baseNames) };
}

/** A mnemonic with its size, and without: the registers tell the size too. */
export function sized(mnemonic: string, { suffix }: Pick<Size, 'suffix'>, ...operands: string[]): string[] {
  return [`${mnemonic}.${suffix}`, mnemonic].flatMap((name) => operands.map((text) => `${name} ${text}`));
}

export function setSignAndZero(m: Datapath, { negative, zero }: Pick<Flags, 'negative' | 'zero'>): void {
  m.set(N, negative);
  m.set(Z, zero);
}

/** The flags of a move or a logical operation. */
export function setLogicFlags(m: Datapath, { bits }: Size, result: Term): void {
  setSignAndZero(m, signAndZero(bits, result));
  m.set(V, 0);
}

export function readCcr(m: Datapath): Value {
  return packFlags(m, FLAGS);
}

/** CCR as it goes into memory: the byte at the odd address is undetermined, and gets a copy. */
export function ccrWord(m: Datapath): Value {
  const ccr = readCcr(m);
  return ccr.shl(8).or(ccr);
}

export function writeCcr(m: Datapath, byte: Term): void {
  unpackFlags(m, FLAGS, value(byte));
}

export function registerViews({ pointer, addressBits, isExtended }: Architecture): RegisterView[] {
  const general = ER.map(
    (register, code): RegisterView => ({
      name: pointer.register.names[code] as string,
      bits: pointer.bits,
      read: (core) => core.get(register),
      write: (core, number) => core.set(register, number & lowMask(pointer.bits)),
    }),
  );
  const flagNames = FLAGS.map((flag) => (flag === UI && !isExtended ? 'U' : flag.name));
  return [...general, { ...flagsView('ccr', 8, FLAGS), flags: flagNames }, pcView(addressBits)];
}

/** R0H and R0L, and on the H8/300H also R0 and E0. */
export function registerParts({ isExtended }: Architecture): RegisterView[] {
  return ER.flatMap((register, code) => {
    const part = (name: string, bits: number, shift: number): RegisterView => ({
      name,
      bits,
      read: (core) => (core.get(register) >>> shift) & lowMask(bits),
      write: (core, number) =>
        core.set(
          register,
          ((core.get(register) & ~(lowMask(bits) << shift)) | ((number & lowMask(bits)) << shift)) >>> 0,
        ),
    });
    const words = isExtended ? [part(`r${code}`, 16, 0), part(`e${code}`, 16, 16)] : [];
    return [...words, part(`r${code}h`, 8, 8), part(`r${code}l`, 8, 0)];
  });
}
