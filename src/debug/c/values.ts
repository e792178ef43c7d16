// A C value: its type, and the places that its bytes are in.
import { InputError } from '../../errors.ts';
import { type CType, type Member, VOID } from '../../image/dwarf/types.ts';
import type { Register } from '../../isa/public.ts';
import type { Target } from '../../program/start.ts';
import { readBytes } from '../inspect.ts';
import type { RegisterPlace } from './unwind.ts';

export type Piece = { size: number } & (
  | { kind: 'memory'; address: number }
  | { kind: 'register'; place: RegisterPlace }
  | { kind: 'bytes'; bytes: Uint8Array }
  /** A pointer that was optimised away, though what it points to is known. */
  | { kind: 'pointer'; pointee(): CValue; offset: number }
  | { kind: 'missing' }
);

export interface CValue {
  type: CType;
  pieces: readonly Piece[];
  /** Where it starts in its pieces. */
  bitOffset: number;
  /** Present for a bit-field. */
  bitSize?: number;
  /** An operator made it, so it is no object. */
  isResult?: boolean;
}

/** An integer or a pointer is a bigint, and a floating-point value a number. */
export type Scalar = bigint | number;

export class OptimisedAway extends InputError {
  constructor() {
    super('the value is optimised away here');
  }
}

/** What changes the machine, in a way that history keeps. */
export interface Writer {
  writeMemory(address: number, bytes: Uint8Array): void;
  writeStored(register: Register, value: number): void;
}

const MAX_VALUE_BYTES = 1 << 20;

export const whole = (type: CType, piece: Piece): CValue => ({ type, pieces: [piece], bitOffset: 0 });
export const inMemory = (type: CType, address: number) => whole(type, { kind: 'memory', address, size: Infinity });
export const isScalar = ({ kind }: CType) => ['integer', 'enum', 'pointer', 'float'].includes(kind);
const isBigEndian = ({ machine }: Target) => machine.cpu.encoding.bigEndian;

export function integerOfBytes(target: Target, bytes: Uint8Array): bigint {
  return (isBigEndian(target) ? bytes : bytes.toReversed()).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

export function bytesOfInteger(target: Target, value: bigint, size: number): Uint8Array {
  const bytes = Uint8Array.from({ length: size }, (_, index) => Number((value >> BigInt(8 * index)) & 0xffn));
  return isBigEndian(target) ? bytes.reverse() : bytes;
}

export function bytesOfScalar(target: Target, { kind, size }: Pick<CType, 'kind' | 'size'>, value: Scalar): Uint8Array {
  if (kind !== 'float')
    return bytesOfInteger(
      target,
      typeof value === 'bigint' ? value : BigInt(Math.trunc(Number.isFinite(value) ? value : 0)),
      size,
    );
  const view = new DataView(new ArrayBuffer(size === 4 ? 4 : 8));
  view[size === 4 ? 'setFloat32' : 'setFloat64'](0, Number(value), !isBigEndian(target));
  return new Uint8Array(view.buffer);
}

export function scalarOfBytes(
  target: Target,
  type: Pick<CType, 'kind' | 'size'> & { isSigned?: boolean },
  bytes: Uint8Array,
): Scalar {
  if (type.kind !== 'float')
    return BigInt[type.isSigned ? 'asIntN' : 'asUintN'](8 * type.size, integerOfBytes(target, bytes));
  if (bytes.length !== 4 && bytes.length !== 8)
    throw new InputError(`floating point of ${bytes.length} bytes is not supported`);
  return new DataView(bytes.buffer, bytes.byteOffset)[bytes.length === 4 ? 'getFloat32' : 'getFloat64'](
    0,
    !isBigEndian(target),
  );
}

/** A value that is nowhere in the machine, such as a sum. */
export function computed(target: Target, type: CType, value: Scalar): CValue {
  return {
    ...whole(type, { kind: 'bytes', bytes: bytesOfScalar(target, type, value), size: type.size }),
    isResult: true,
  };
}

/** The part of each piece that lies in a value's bytes. `at` counts from the piece, and `into` from the value. */
function* partsOf(value: CValue): Iterable<{ piece: Piece; at: number; into: number; size: number }> {
  const start = Math.floor(value.bitOffset / 8);
  const end = start + byteCount(value);
  let position = 0;
  for (const piece of [...value.pieces, { kind: 'missing', size: Infinity } as const]) {
    const [from, to] = [Math.max(start, position), Math.min(end, position + piece.size)];
    if (from < to) yield { piece, at: from - position, into: from - start, size: to - from };
    position += piece.size;
  }
}

function byteCount({ type, bitOffset, bitSize }: CValue): number {
  const count = bitSize === undefined ? type.size : Math.ceil(((((bitOffset % 8) + 8) % 8) + bitSize) / 8);
  if (!(count >= 0 && count <= MAX_VALUE_BYTES))
    throw new InputError(`a value of ${count} bytes is past the limit of ${MAX_VALUE_BYTES}`);
  return count;
}

/** Undefined unless it lies in memory in one piece. */
export function addressOf({ pieces, bitOffset, type }: CValue): number | undefined {
  let offset = Math.floor(bitOffset / 8);
  for (const piece of pieces) {
    if (offset < piece.size)
      return piece.kind === 'memory' && offset + type.size <= piece.size ? (piece.address + offset) >>> 0 : undefined;
    offset -= piece.size;
  }
  return undefined;
}

export function isAllMissing(value: CValue): boolean {
  return value.pieces.every(({ kind }) => kind === 'missing');
}

export function pointeeOf(value: CValue): (Piece & { kind: 'pointer' }) | undefined {
  const [part] = partsOf(value);
  return part?.piece.kind === 'pointer' ? part.piece : undefined;
}

export function bytesOfValue(target: Target, value: CValue): Uint8Array {
  const bytes = new Uint8Array(byteCount(value));
  for (const { piece, at, into, size } of partsOf(value)) {
    if (piece.kind === 'missing' || piece.kind === 'pointer') throw new OptimisedAway();
    if (piece.kind === 'memory') bytes.set(readBytes(target.machine, (piece.address + at) >>> 0, size), into);
    else {
      const all = piece.kind === 'bytes' ? piece.bytes : bytesOfInteger(target, BigInt(piece.place.value), piece.size);
      bytes.set(all.subarray(at, at + size), into);
    }
  }
  return bytes;
}

/** How far a bit-field lies above the lowest bit of the number that its bytes make. */
function shiftOf(target: Target, value: CValue, bitSize: number): bigint {
  const within = ((value.bitOffset % 8) + 8) % 8;
  return BigInt(isBigEndian(target) ? 8 * byteCount(value) - within - bitSize : within);
}

export function scalarOf(target: Target, value: CValue): Scalar {
  const { type, bitSize } = value;
  const bytes = bytesOfValue(target, value);
  if (bitSize === undefined) return scalarOfBytes(target, type, bytes);
  const field = integerOfBytes(target, bytes) >> shiftOf(target, value, bitSize);
  return BigInt['isSigned' in type && type.isSigned ? 'asIntN' : 'asUintN'](bitSize, field);
}

export function memberOf(record: CValue, { type, bitOffset, bitSize }: Member): CValue {
  return { type, pieces: record.pieces, bitOffset: record.bitOffset + bitOffset, bitSize };
}

export function elementOf(array: CValue, type: CType, index: number): CValue {
  const address = addressOf({ ...array, type: VOID });
  if (address !== undefined && array.pieces.length === 1) return inMemory(type, address + index * type.size);
  return { type, pieces: array.pieces, bitOffset: array.bitOffset + 8 * index * type.size };
}

/** The members that have names, with those of anonymous structures and unions in their place. */
export function namedMembers(record: CValue, depth = 0): { name: string; value: CValue }[] {
  if (record.type.kind !== 'record' || depth > 8) return [];
  return record.type.members.flatMap((member) =>
    member.name === undefined
      ? namedMembers(memberOf(record, member), depth + 1)
      : { name: member.name, value: memberOf(record, member) },
  );
}

/** Either all of it is written, or none. */
export function writeValue(target: Target, writer: Writer, value: CValue, content: Uint8Array | Scalar): void {
  const parts = [...partsOf(value)];
  if (parts.some(({ piece }) => piece.kind !== 'memory' && !(piece.kind === 'register' && piece.place.home)))
    throw new InputError('it cannot be changed here: it is a result, or was optimised away');
  const before = bytesOfValue(target, value);
  let bytes = content instanceof Uint8Array ? content : bytesOfScalar(target, value.type, content);
  if (value.bitSize !== undefined) {
    const shift = shiftOf(target, value, value.bitSize);
    const mask = ((1n << BigInt(value.bitSize)) - 1n) << shift;
    const merged = (integerOfBytes(target, before) & ~mask) | ((integerOfBytes(target, bytes) << shift) & mask);
    bytes = bytesOfInteger(target, merged, before.length);
  }
  for (const { piece, at, into, size } of parts) {
    const part = bytes.subarray(into, into + size);
    if (piece.kind === 'memory') writer.writeMemory(piece.address + at, part);
    if (piece.kind !== 'register' || !piece.place.home) continue;
    const { value: old, home } = piece.place;
    const low = bytesOfInteger(target, BigInt(old), piece.size);
    low.set(part, at);
    const bits = BigInt(8 * piece.size);
    const changed = ((BigInt(old) >> bits) << bits) | integerOfBytes(target, low);
    if ('address' in home) writer.writeMemory(home.address, bytesOfInteger(target, changed, home.size));
    else writer.writeStored(home, Number(BigInt.asUintN(32, changed)));
  }
}
