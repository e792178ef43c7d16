// Values in words, much as GDB prints them.
import { InputError } from '../../errors.ts';
import type { CType } from '../../image/dwarf/types.ts';
import type { Target } from '../../program/start.ts';
import { peekBytes } from '../inspect.ts';
import {
  addressOf,
  bytesOfValue,
  type CValue,
  elementOf,
  isAllMissing,
  memberOf,
  OptimisedAway,
  pointeeOf,
  scalarOf,
} from './values.ts';

const LONGEST_STRING = 200;
const MOST_NESTING = 16;
const ESCAPES: Record<number, string> = {
  0: '\\0',
  7: '\\a',
  8: '\\b',
  9: '\\t',
  10: '\\n',
  13: '\\r',
  27: '\\e',
  92: '\\\\',
};

export interface FormatOptions {
  /** How many numbers are shown in all, before "...". */
  most?: number;
  inHex?: boolean;
}

const isCharacter = (type: CType) => type.kind === 'integer' && type.shownAs === 'character';
const isText = (byte: number) => (byte >= 32 && byte < 127) || byte === 9 || byte === 10 || byte === 13;

function quoted(bytes: Iterable<number>, quote: string): string {
  const spelled = (byte: number) =>
    ESCAPES[byte] ??
    (byte < 32 || byte > 126
      ? `\\${byte.toString(8).padStart(3, '0')}`
      : String.fromCharCode(byte).replace(quote, `\\${quote}`));
  return quote + Array.from(bytes, spelled).join('') + quote;
}

/** The shortest decimal that reads back as the same `float`. */
function realText(value: number, size: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf';
  for (let digits = 1; size === 4 && digits < 10; digits++)
    if (Math.fround(Number(value.toPrecision(digits))) === value) return `${Number(value.toPrecision(digits))}`;
  return `${value}`;
}

function enumText(values: ReadonlyMap<string, bigint>, number: bigint): string {
  const all = [...values];
  const exact = all.find(([, value]) => value === number);
  const areFlags = all.every(([, value]) => value >= 0n && (value & (value - 1n)) === 0n);
  const set = all.filter(([, value]) => (value & number) !== 0n);
  const isMadeOfFlags = areFlags && number > 0n && set.reduce((sum, [, value]) => sum | value, 0n) === number;
  return exact?.[0] ?? (isMadeOfFlags ? set.map(([name]) => name).join(' | ') : `${number}`);
}

function pointerText(target: Target, pointee: CType, address: number): string {
  const symbol = address === 0 ? undefined : target.program.symbols.nearest(address);
  const isWithin =
    symbol && (symbol.offset < symbol.symbol.size || (symbol.offset === 0 && pointee.kind === 'function'));
  const text = `0x${address.toString(16)}${isWithin ? ` <${target.program.symbols.describe(address)}>` : ''}`;
  const bytes = isCharacter(pointee) && address !== 0 ? peekBytes(target.machine, address, LONGEST_STRING) : undefined;
  if (!bytes?.length) return text;
  const end = bytes.indexOf(0);
  return `${text} ${end < 0 ? `${quoted(bytes, '"')}...` : quoted(bytes.subarray(0, end), '"')}`;
}

/** An array of characters is text if it reads as text up to a zero or its end. */
function arrayText(target: Target, value: CValue): string | undefined {
  try {
    const bytes = bytesOfValue(target, value);
    const text = bytes.subarray(0, bytes.includes(0) ? bytes.indexOf(0) : undefined);
    const isPlainChar = value.type.kind === 'array' && /^(const |volatile )*char$/.test(value.type.element.name ?? '');
    const hasMore = bytes.subarray(text.length).some((byte) => byte !== 0);
    if (!text.every(isText) || (hasMore && !(isPlainChar && text.length > 0)) || (text.length === 0 && !isPlainChar))
      return undefined;
    return quoted(text.subarray(0, LONGEST_STRING), '"') + (text.length > LONGEST_STRING || hasMore ? '...' : '');
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function valueText(target: Target, whole: CValue, { most = 200, inHex = false }: FormatOptions = {}): string {
  let left = most;

  function list(count: number, item: (index: number) => string): string {
    const items: string[] = [];
    while (items.length < count && left > 0) items.push(item(items.length));
    if (count === 0) left--;
    return `{${[...items, ...(items.length < count ? ['...'] : [])].join(', ')}}`;
  }

  function scalarText(value: CValue): string {
    const { type } = value;
    if (pointeeOf(value)) return '<a pointer that is optimised away; its target is known>';
    if (type.kind === 'function') return pointerText(target, type, addressOf(value) ?? 0);
    if (type.kind === 'void') return 'void';
    const number = scalarOf(target, value);
    if (typeof number === 'number') return realText(number, type.size);
    if (type.kind === 'pointer') return pointerText(target, type.target, Number(number));
    if (inHex) return `0x${BigInt.asUintN(value.bitSize ?? 8 * type.size, number).toString(16)}`;
    if (type.kind === 'enum') return enumText(type.values, number);
    if (type.kind === 'integer' && type.shownAs === 'boolean' && number >= 0 && number <= 1) return `${number === 1n}`;
    return isCharacter(type) && isText(Number(number)) ? `${number} ${quoted([Number(number)], "'")}` : `${number}`;
  }

  function text(value: CValue, depth: number): string {
    const { type } = value;
    const isAggregate = (type.kind === 'record' || type.kind === 'array') && !isAllMissing(value);
    const asString =
      type.kind === 'array' && isCharacter(type.element) && type.count > 0 && !inHex && arrayText(target, value);
    if (!isAggregate || asString || depth > MOST_NESTING) left--;
    if (asString) return asString;
    if (depth > MOST_NESTING) return '{...}';
    try {
      if (isAllMissing(value)) throw new OptimisedAway();
      if (type.kind === 'array')
        return list(type.count, (index) => text(elementOf(value, type.element, index), depth + 1));
      if (type.kind !== 'record') return scalarText(value);
      return list(type.members.length, (index) => {
        const member = type.members[index];
        return (member.name === undefined ? '' : `${member.name} = `) + text(memberOf(value, member), depth + 1);
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error instanceof OptimisedAway ? '<optimised away>' : `<${error.message}>`;
    }
  }

  return text(whole, 0);
}
