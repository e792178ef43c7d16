// C's types, from their entries.

import { FileView } from '../file-view.ts';
import { Cursor } from './cursor.ts';
import { type Entry, MAX_DEPTH } from './entry.ts';
import { ATTRIBUTE, ENCODING, TAG } from './format.ts';

export interface Member {
  /** Absent for an anonymous structure or union. */
  name?: string;
  type: CType;
  /** From the start of the structure. A big-endian processor counts bits from the top of each byte. */
  bitOffset: number;
  /** Present for a bit-field. */
  bitSize?: number;
}

/** `name` is absent where C spells the type with a declarator, as for a pointer. */
export type CType = { readonly name?: string; readonly size: number } & (
  | { readonly kind: 'void' | 'float' }
  | { readonly kind: 'integer'; readonly isSigned: boolean; readonly shownAs?: 'character' | 'boolean' }
  | { readonly kind: 'enum'; readonly isSigned: boolean; readonly values: ReadonlyMap<string, bigint> }
  | { readonly kind: 'pointer'; readonly target: CType }
  /** `bounds` is present where the count is worked out as the program runs. */
  | { readonly kind: 'array'; readonly element: CType; readonly count: number; readonly bounds?: Entry }
  | { readonly kind: 'record'; readonly members: readonly Member[] }
  | { readonly kind: 'function'; readonly result: CType; readonly parameters: readonly string[] }
);

export const VOID: CType = { kind: 'void', name: 'void', size: 0 };
const QUALIFIERS = new Map([
  [TAG.const, 'const'],
  [TAG.volatile, 'volatile'],
  [TAG.restrict, 'restrict'],
  [TAG.atomic, '_Atomic'],
]);
export const KEYWORDS = new Map([
  [TAG.structure, 'struct'],
  [TAG.class, 'class'],
  [TAG.union, 'union'],
  [TAG.enumeration, 'enum'],
]);
const PLUS_UCONST = 0x23;

export const arrayOf = (element: CType, count: number, bounds?: Entry): CType => ({
  kind: 'array',
  size: element.size * count,
  element,
  count,
  bounds,
});

/** As C declares `inner` to be of this type. */
export function typeText(type: CType, inner = '', depth = 0): string {
  const spaced = (name: string) => (inner === '' ? name : `${name} ${inner}`);
  if (type.name !== undefined || depth > MAX_DEPTH) return spaced(type.name ?? '...');
  const bound = inner.startsWith('*') ? `(${inner})` : inner;
  if (type.kind === 'pointer') return typeText(type.target, `*${inner}`, depth + 1);
  if (type.kind === 'array') return typeText(type.element, `${bound}[${type.count || ''}]`, depth + 1);
  if (type.kind === 'function') return typeText(type.result, `${bound}(${type.parameters.join(', ')})`, depth + 1);
  return spaced('?');
}

/** What is worked out at its first use, since types refer to each other in circles. */
function lazy<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

export class Types {
  private readonly known = new Map<Entry, CType>();
  private depth = 0;

  /** `definitionOf` finds a structure that one unit only declares in another. */
  constructor(private readonly definitionOf: (name: string) => Entry | undefined) {}

  /** The type of a variable or a member, or the result of a function. */
  ofValue(entry: Entry): CType {
    return this.of(entry.inheriting(ATTRIBUTE.type)?.reference(ATTRIBUTE.type));
  }

  of(entry: Entry | undefined): CType {
    if (!entry) return VOID;
    let type = this.known.get(entry);
    if (type) return type;
    if (this.depth > MAX_DEPTH) throw entry.damage('a type is made of itself');
    this.depth++;
    try {
      type = this.read(entry);
    } finally {
      this.depth--;
    }
    this.known.set(entry, type);
    return type;
  }

  private read(entry: Entry): CType {
    const { tag, name } = entry;
    const size = entry.number(ATTRIBUTE.byteSize) ?? 0;
    const renamed = (type: CType, as: string | undefined): CType => Object.create(type, { name: { value: as } });
    const inner = lazy(() => this.ofValue(entry));
    if (tag === TAG.typedef) return renamed(inner(), name);
    if (QUALIFIERS.has(tag)) return inner().name ? renamed(inner(), `${QUALIFIERS.get(tag)} ${inner().name}`) : inner();
    if (tag === TAG.base) return baseType(entry, name, size);
    if (tag === TAG.array) return this.array(entry, inner());
    if (tag === TAG.pointer || tag === TAG.reference)
      return {
        kind: 'pointer',
        size: size || entry.unit.addressSize,
        get target() {
          return inner();
        },
      };
    if (tag === TAG.functionType || tag === TAG.subprogram) {
      const parameters = entry.children.flatMap((child) =>
        child.tag === TAG.parameter ? typeText(this.ofValue(child)) : child.tag === TAG.moreParameters ? '...' : [],
      );
      return { kind: 'function', size: 1, result: inner(), parameters };
    }
    if (!KEYWORDS.has(tag)) return { ...VOID, name: name ?? 'an unknown type' };
    const title = `${KEYWORDS.get(tag)} ${name ?? '{...}'}`;
    const definition = entry.attribute(ATTRIBUTE.declaration) && this.definitionOf(title);
    if (definition) return this.of(definition);
    if (tag === TAG.enumeration) return enumType(entry, title, size);
    const members = lazy(() =>
      entry.children.filter((child) => child.tag === TAG.member).map((child) => this.member(child)),
    );
    return {
      kind: 'record',
      name: title,
      size,
      get members() {
        return members();
      },
    };
  }

  private array(entry: Entry, element: CType): CType {
    const dimensions = entry.children.filter(({ tag }) => tag === TAG.subrange).slice(0, MAX_DEPTH);
    return dimensions.reduceRight((inner, bounds) => {
      const name = bounds.attribute(ATTRIBUTE.count) ? ATTRIBUTE.count : ATTRIBUTE.upperBound;
      if (bounds.reference(name) || bounds.attribute(name)?.value instanceof Uint8Array)
        return arrayOf(inner, 0, bounds);
      const count = (bounds.number(name) ?? -1) + Number(name === ATTRIBUTE.upperBound);
      return arrayOf(inner, count > 0 && count < 2 ** 32 ? count : 0);
    }, element);
  }

  private member(entry: Entry): Member {
    const type = this.ofValue(entry);
    const bitSize = entry.number(ATTRIBUTE.bitSize);
    let bitOffset = entry.number(ATTRIBUTE.dataBitOffset) ?? 8 * memberOffset(entry);
    // Before version 4, a bit-field is placed from the top of a word of its type.
    const fromTop = entry.number(ATTRIBUTE.bitOffset);
    if (fromTop !== undefined && bitSize !== undefined) {
      const wordBits = 8 * (entry.number(ATTRIBUTE.byteSize) ?? type.size);
      bitOffset += entry.unit.dwarf.bigEndian ? fromTop : wordBits - fromTop - bitSize;
    }
    return { name: entry.name, type, bitOffset, bitSize };
  }
}

/** Version 2 gives it as an expression that adds to the structure's address. */
function memberOffset(entry: Entry): number {
  const value = entry.attribute(ATTRIBUTE.memberLocation)?.value;
  if (!(value instanceof Uint8Array)) return entry.number(ATTRIBUTE.memberLocation) ?? 0;
  if (value[0] !== PLUS_UCONST) throw entry.damage("a member's place is not a plain offset");
  return entry.unit.dwarf.reading('info', entry.offset, () =>
    new Cursor(new FileView(value.subarray(1), '', false)).leb128(),
  );
}

function baseType(entry: Entry, name: string | undefined, size: number): CType {
  const encoding = entry.number(ATTRIBUTE.encoding);
  if (size < 1 || size > 32) return { ...VOID, name };
  if (encoding === ENCODING.float) return { kind: 'float', name, size };
  if (encoding === ENCODING.complex) return { ...arrayOf({ kind: 'float', name: 'float', size: size >> 1 }, 2), name };
  const isCharacter = size === 1 && (encoding === ENCODING.signedChar || encoding === ENCODING.unsignedChar);
  const shownAs = isCharacter ? 'character' : encoding === ENCODING.boolean ? 'boolean' : undefined;
  return {
    kind: 'integer',
    name,
    size,
    isSigned: encoding === ENCODING.signed || encoding === ENCODING.signedChar,
    shownAs,
  };
}

function enumType(entry: Entry, name: string, size: number): CType {
  const values = new Map<string, bigint>();
  for (const child of entry.children) {
    const value = child.attribute(ATTRIBUTE.constValue)?.value;
    if (typeof value === 'bigint' || Number.isInteger(value)) values.set(child.name ?? '', BigInt(value as number));
  }
  return {
    kind: 'enum',
    name,
    size: Math.min(size, 8),
    isSigned: [...values.values()].some((value) => value < 0),
    values,
  };
}
