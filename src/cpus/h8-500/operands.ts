import {
  asTerm,
  either,
  integer,
  registers,
  relative,
  signExtend,
  signed,
  type TermOperand,
} from '../../isa/public.ts';
import type { Model } from './model.ts';
import { BYTE, type Size, WORD } from './registers.ts';

/** ELF never got relocation types for this processor. These are the numbers of GNU's COFF, and `low8`. */
export const RELOCATION = { dir8: 1, dir16: 2, pcrel8: 3, pcrel16: 4, dir24: 6, low16: 7, dir32: 8, low8: 10 };

const NAMES = ['r0', 'r1', 'r2', 'r3', 'r4', 'r5', 'r6|fp', 'r7|sp'];
export const register = registers(3, NAMES);
/** The first of two registers that hold a longword. */
export const registerPair = registers(
  3,
  NAMES.map((name, code) => (code % 2 === 0 ? name : undefined)),
);

/** Every way to write a mnemonic such as `mov:g`. Source may leave out the format, and the size if it is a word. */
export function sized(mnemonic: string, size: Size, ...operands: string[]): string[] {
  const stems = [...new Set([mnemonic, mnemonic.split(':')[0]])];
  const spellings = [...stems.map((stem) => `${stem}.${size.suffix}`), ...(size === WORD ? stems : [])];
  return spellings.flatMap((name) => operands.map((text) => `${name} ${text}`));
}

/** The same for an instruction that has only one size. */
export function oneSize(mnemonic: string, { suffix }: Size, ...operands: string[]): string[] {
  return [mnemonic, `${mnemonic}.${suffix}`].flatMap((name) => operands.map((text) => `${name} ${text}`));
}

export function immediate({ bits, bytes }: Size): TermOperand {
  const relocation = bytes === 1 ? RELOCATION.dir8 : RELOCATION.dir16;
  return asTerm(either(bits, { role: 'immediate', suffix: `:${bits}`, relocation }));
}

const signedByte = signed(8, { suffix: ':8', chosen: 'when-constant', relocation: RELOCATION.dir8 });

/** A signed byte that stands for a word. With `:8`, source may give that word unsigned. */
export const shortSigned: TermOperand = {
  ...asTerm(signedByte),
  unasked: (number) => number < 0x80,
  pack: (number, place) => signedByte.pack(number >>> 16 === 0 ? signExtend(number, 16) : number, place),
};

/**
 * The immediates that CMP:G and MOV:G take with a memory operand: one of its size, and on request one of the other size.
 * The manual has only MOV:G's byte for a word, but firmware relies on more.
 */
export function immediatesFor(size: Size): [width: Size, TermOperand][] {
  const [width, field] = size === WORD ? [BYTE, shortSigned] : [WORD, immediate(WORD)];
  return [
    [size, immediate(size)],
    [width, { ...field, role: 'immediate', chosen: 'never' }],
  ];
}

/** The low 16 bits of an address. Keeping the right page in the page register is up to the program. */
function withinPage({ addressBits, hasPages }: Model): TermOperand {
  const relocation = hasPages ? RELOCATION.low16 : RELOCATION.dir16;
  return asTerm(integer(16, -0x8000, 2 ** addressBits - 1, { suffix: ':16', relocation }));
}

export const absolute16 = (model: Model): TermOperand => ({ ...withinPage(model), role: 'address' });

/** The low byte of an address, which source may give in full. BR supplies the rest, so source must ask for it. */
export const absolute8 = asTerm(
  integer(8, -0x80, 0xffff, { suffix: ':8', chosen: 'never', relocation: RELOCATION.low8 }),
);

export function displacements(model: Model): TermOperand[] {
  return [
    { ...shortSigned, role: 'offset' },
    asTerm({ ...withinPage(model), role: 'offset', unpack: (raw) => signExtend(raw, 16) }),
  ];
}

export const pageOf = (address: number) => address & ~0xffff;

/** An address in the instruction's own page, or just its offset. */
export const jumpTarget: TermOperand = {
  ...either(16, { role: 'target', suffix: ':16', relocation: RELOCATION.low16 }),
  range: 'an address in the same page',
  pack: (address, { start }) => ([0, pageOf(start)].includes(pageOf(address)) ? address & 0xffff : undefined),
  unpack: (raw, { start }) => pageOf(start) | raw,
  unpackValue: (raw, start) => start.and(~0xffff).or(raw),
};

/** A target that is near enough but in another page is taken, as GNU as takes it, with a warning. */
export function branchTarget(bits: 8 | 16): TermOperand {
  const relocation = bits === 8 ? RELOCATION.pcrel8 : RELOCATION.pcrel16;
  const distance = asTerm(signed(bits, { suffix: `:${bits}`, relocation }));
  const target = relative(distance, 16);
  return {
    ...target,
    range: `${target.range}, within the page`,
    pack: (address, place) => target.pack(address, place) ?? distance.pack(address - place.end, place),
  };
}
