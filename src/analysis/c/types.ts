// C's types, as far as they say where things lie in memory.
export interface IntegerType {
  kind: 'integer';
  bytes: number;
  isSigned: boolean;
}

export interface Field {
  name: string;
  offset: number;
  type: CType;
}

export interface StructType {
  kind: 'struct';
  /** Absent from one that is declared in place. */
  tag?: string;
  isUnion: boolean;
  /** In the order of their offsets. */
  fields: Field[];
  bytes: number;
}

export interface FunctionType {
  kind: 'function';
  result: CType;
  parameters: { name?: string; type: CType }[];
  isVariadic: boolean;
}

export type CType =
  | { kind: 'void' }
  | IntegerType
  | { kind: 'pointer'; to: CType; bytes: number }
  /** A count of 0 is one that is not known. */
  | { kind: 'array'; of: CType; count: number }
  | StructType
  | FunctionType;

export const VOID: CType = { kind: 'void' };

const INTEGERS = new Map<number, IntegerType>();

/** Equal integer types are one object. */
export function integer(bytes: number, isSigned = false): IntegerType {
  const key = isSigned ? -bytes : bytes;
  if (!INTEGERS.has(key)) INTEGERS.set(key, { kind: 'integer', bytes, isSigned });
  return INTEGERS.get(key) as IntegerType;
}

export function sizeOf(type: CType): number {
  return type.kind === 'array' ? type.count * sizeOf(type.of) : 'bytes' in type ? type.bytes : 0;
}

export function alignmentOf(type: CType, maxAlignment: number): number {
  if (type.kind === 'array') return alignmentOf(type.of, maxAlignment);
  if (type.kind !== 'struct') return Math.max(1, Math.min(sizeOf(type), maxAlignment));
  return type.fields.reduce((most, field) => Math.max(most, alignmentOf(field.type, maxAlignment)), 1);
}

export function isSameType(a: CType, b: CType): boolean {
  if (a.kind === 'pointer' && b.kind === 'pointer') return isSameType(a.to, b.to);
  if (a.kind === 'array' && b.kind === 'array') return a.count === b.count && isSameType(a.of, b.of);
  return a === b || (a.kind === 'function' && b.kind === 'function');
}

/** The words that decompiled C has its own uses for. */
export const C_WORDS: ReadonlySet<string> = new Set(
  `asm auto bool break case char const continue default do double else enum extern false float for goto if inline int long
  register restrict return short signed sizeof static struct switch true typedef typeof union unsigned void volatile while
  u8 u16 u32 u64 s8 s16 s32 s64 code frame arguments result`.split(/\s+/),
);
