import { asTerm, either, lowMask, signExtend, type TermOperand, unsigned } from '../../isa/public.ts';
import type { Model } from './model.ts';
import type { Size } from './registers.ts';

/** ELF's relocation types. */
export const RELOCATION = {
  dir32: 1,
  dir16: 17,
  dir8: 24,
  pcrel16: 31,
  pcrel8: 32,
  dir16a8: 59,
  dir24a8: 61,
  dir24r8: 62,
  dir32a16: 63,
  disp32a16: 64,
};

const PLAIN_RELOCATION = { 1: RELOCATION.dir8, 2: RELOCATION.dir16, 4: RELOCATION.dir32 };

export function immediate({ bits, bytes }: Size): TermOperand {
  return asTerm(either(bits, { role: 'immediate', relocation: PLAIN_RELOCATION[bytes] }));
}

/** The second is for a width inside the parentheses, as in `@(label:16)`. */
export const ABSOLUTE = ['@{a}', '@({a})'];

export const bitNumber = unsigned(3);

/** An address near the top of memory may also be written as a negative number, or with 32 bits. */
function signedAddress({ addressBits }: Model, address: number): number {
  return address >= 2 ** 31
    ? address - 2 ** 32
    : address >>> addressBits === 0
      ? signExtend(address, addressBits)
      : address;
}

const hexAddress = ({ addressBits }: Model, address: number) => `0x${(address & lowMask(addressBits)).toString(16)}`;

/** The last 256 bytes of memory. With `:8`, source may give only the low 8 or 16 bits. */
export function absolute8(model: Model): TermOperand {
  const isInReach = (address: number) => signedAddress(model, address) >> 8 === -1;
  return {
    ...unsigned(8, { role: 'address', suffix: ':8', relocation: RELOCATION.dir8 }),
    range: `${hexAddress(model, -256)} to ${hexAddress(model, -1)}`,
    unasked: isInReach,
    pack: (address) => (isInReach(address) || [0, 0xff].includes(address >>> 8) ? address & 0xff : undefined),
    unpack: (raw) => (raw - 256) & lowMask(model.addressBits),
    unpackValue: (raw) => raw.sub(256).low(model.addressBits),
  };
}

const isSignedWord = (number: number) => signExtend(number, 16) === (number | 0);

/** In advanced mode, the first and the last 32 KiB. With `:16`, source may give only the low 16 bits. */
export function absolute16(model: Model, relocation = RELOCATION.dir16): TermOperand {
  const field = asTerm(either(16, { role: 'address', suffix: ':16', relocation }));
  if (model.addressBits === 16) return field;
  return {
    ...field,
    chosen: 'when-constant',
    range: '0 to 0x7fff, or 0xff8000 to 0xffffff',
    // GNU as gives an address such as 0xffff10 all 24 bits.
    unasked: isSignedWord,
    pack: (address) =>
      isSignedWord(signedAddress(model, address)) || address >>> 16 === 0 ? address & 0xffff : undefined,
    unpack: (raw) => signExtend(raw, 16) & lowMask(model.addressBits),
    unpackValue: (raw) => raw.signed(16).low(model.addressBits),
  };
}

/** The field has 32 bits. The processor ignores the top 8, which GNU tools fill like the rest. */
export function absolute24(relocation: number): TermOperand {
  return asTerm(either(32, { role: 'address', suffix: ':24', relocation }));
}

export function displacement16({ addressBits }: Model): TermOperand {
  const options = { role: 'offset', suffix: ':16', relocation: RELOCATION.dir16 } as const;
  const field = asTerm({ ...either(16, options), unpack: (raw) => signExtend(raw, 16) });
  return addressBits === 16 ? field : { ...field, chosen: 'when-constant', unasked: isSignedWord };
}

export const displacement24: TermOperand = {
  ...asTerm(either(32, { role: 'offset', suffix: ':24', relocation: RELOCATION.disp32a16 })),
  unpack: (raw) => raw | 0,
};
