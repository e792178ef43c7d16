import { lowMask, signExtend } from './operations.ts';
import type { Value } from './value.ts';

/** Where a field lies, in the processor's addresses. */
export interface Place {
  /** The instruction's first unit. */
  start: number;
  /** Just after the instruction. */
  end: number;
  /** Just after the last unit that holds part of this field. */
  fieldEnd: number;
}

/** A field whose codes have names: a register, a condition. Codes without a name do not decode. */
export interface NamedOperand {
  readonly kind: 'named';
  readonly bits: number;
  readonly isRegister: boolean;
  /** What is printed, by code. */
  readonly names: readonly (string | undefined)[];
  /** Every accepted spelling, in lower case. */
  readonly codes: ReadonlyMap<string, number>;
}

export interface NumberOptions {
  /** `address` and `target` are shown as symbols where there are any. A `target` is an address of code. */
  role?: 'immediate' | 'offset' | 'address' | 'target';
  /** Written after the number to ask for this field's width, such as `:16`. */
  suffix?: string;
  /** The suffix is not printed, because this is the width that the assembler takes without one. */
  isUsualWidth?: boolean;
  /**
   * When the assembler may choose this field without its suffix: whenever the value fits (the default), only for a
   * value that linking cannot change, or never.
   */
  chosen?: 'always' | 'when-constant' | 'never';
  /** The values that it may hold without its suffix, if not all that fit. */
  unasked?(value: number): boolean;
  /** How to print a number, given its `text`, where the maker's way is not to add the suffix. */
  printed?(text: string, value: number): string;
  /** The ELF relocation type, for a value left to the linker. */
  relocation?: number;
}

export interface NumberOperand extends NumberOptions {
  readonly kind: 'number';
  readonly bits: number;
  /** What it accepts, for messages: "-128 to 127". */
  readonly range: string;
  /** Present if the field holds a distance: the address that it counts from. */
  readonly relativeTo?: (place: Place) => number;
  /** The field's bits for a value as written in source, or undefined if it does not fit. */
  pack(value: number, place: Place): number | undefined;
  unpack(raw: number, place: Place): number;
  /** See `asTerm`. `start` is the instruction's address, and `place` is where the field would lie if that were 0. */
  unpackValue?(raw: Value, start: Value, place: Place): Value;
}

export type TermOperand = NumberOperand & Required<Pick<NumberOperand, 'unpackValue'>>;

/** A field with a notation of its own, such as a list of registers or flags. Its text may contain commas. */
export interface CustomOperand {
  readonly kind: 'custom';
  readonly bits: number;
  /** What it accepts, for messages. */
  readonly range: string;
  /** `text` is in lower case, without blanks or register prefixes. */
  parse(text: string): number | undefined;
  print(raw: number): string;
}

export type FieldOperand = NamedOperand | NumberOperand | CustomOperand;

/** Each entry is a code's name, or several with the printed one first: `'sp|r14'`. */
export function names(bits: number, entries: readonly (string | undefined)[], isRegister = false): NamedOperand {
  const spellings = entries.map((entry) => entry?.split('|') ?? []);
  const codes = new Map(spellings.flatMap((list, code) => list.map((name) => [name.toLowerCase(), code] as const)));
  return { kind: 'named', bits, isRegister, names: spellings.map((list) => list[0]), codes };
}

export function registers(bits: number, entries: readonly (string | undefined)[]): NamedOperand {
  return names(bits, entries, true);
}

/** A number from `min` to `max`, stored in two's complement. It decodes as signed if only that covers the range. */
export function integer(bits: number, min: number, max: number, options: NumberOptions = {}): NumberOperand {
  return {
    kind: 'number',
    bits,
    range: `${min} to ${max}`,
    pack: (value) => (value >= min && value <= max ? (value & lowMask(bits)) >>> 0 : undefined),
    unpack: (raw) => (raw > max ? signExtend(raw, bits) : raw),
    ...options,
  };
}

export function unsigned(bits: number, options?: NumberOptions): NumberOperand {
  return integer(bits, 0, 2 ** bits - 1, options);
}

export function signed(bits: number, options?: NumberOptions): NumberOperand {
  return integer(bits, -(2 ** (bits - 1)), 2 ** (bits - 1) - 1, options);
}

/** A bit pattern, which may be written signed or unsigned. It decodes as unsigned. */
export function either(bits: number, options?: NumberOptions): NumberOperand {
  return integer(bits, -(2 ** (bits - 1)), 2 ** bits - 1, options);
}

/**
 * Hands the field to effects as a `Term`, which they compute with but cannot look at. Then the engine's first tier needs
 * one template for all of its values, and not one for each. `unpackValue` must agree with the field's `unpack`.
 */
export function asTerm(type: NumberOperand, unpackValue?: (raw: Value) => Value): TermOperand {
  const isSigned = type.unpack(lowMask(type.bits) >>> 0, { start: 0, end: 0, fieldEnd: 0 }) < 0;
  return { ...type, unpackValue: unpackValue ?? ((raw) => (isSigned ? raw.signed(type.bits) : raw)) };
}

/** A number that source spells out and the opcode implies. It has no bits. */
export function exactly(number: number): NumberOperand {
  return { ...integer(0, number, number), range: `${number}`, unpack: () => number };
}

/**
 * An address stored as a distance, by default from the end of the instruction. Distances wrap in the low
 * `addressBits` bits, and cannot reach an address whose higher bits differ.
 */
export function relative<T extends NumberOperand>(
  distance: T,
  addressBits: number,
  relativeTo: (place: Place) => number = (place) => place.end,
): T extends TermOperand ? TermOperand : NumberOperand {
  const mask = lowMask(addressBits);
  const { unpackValue } = distance;
  const target: NumberOperand = {
    role: 'target',
    ...distance,
    range: `a distance of ${distance.range}`,
    relativeTo,
    pack: (value, place) =>
      ((value ^ place.start) & ~mask) === 0
        ? distance.pack(signExtend(value - relativeTo(place), addressBits), place)
        : undefined,
    unpack: (raw, place) => ((place.start & ~mask) | ((relativeTo(place) + distance.unpack(raw, place)) & mask)) >>> 0,
  };
  if (unpackValue)
    target.unpackValue = (raw, start, place) =>
      start.insert(0, addressBits, start.add(relativeTo(place)).add(unpackValue(raw, start, place)));
  return target as TermOperand;
}

/** `r0-r3,r8`, where bit n stands for the register with code n. */
export function registerList(bits: number, file: NamedOperand): CustomOperand {
  return {
    kind: 'custom',
    bits,
    range: `a list of registers such as ${file.names[0]}-${file.names[2]},${file.names[4]}`,
    parse(text) {
      let raw = 0;
      for (const item of text.split(',')) {
        const ends = item.split('-').map((name) => file.codes.get(name));
        const [first, last] = [ends[0], ends.at(-1)];
        if (ends.length > 2 || first === undefined || last === undefined || last < first) return undefined;
        raw |= lowMask(last - first + 1) << first;
      }
      return raw;
    },
    print(raw) {
      const items: string[] = [];
      for (let first = 0; first < bits; first++) {
        if (!((raw >> first) & 1)) continue;
        let last = first;
        while ((raw >> (last + 1)) & 1) last++;
        items.push(last === first ? `${file.names[first]}` : `${file.names[first]}-${file.names[last]}`);
        first = last;
      }
      return items.join(',');
    },
  };
}
