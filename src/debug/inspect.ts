// Looks at a machine without disturbing it.
import type { Machine } from '../engine/machine.ts';
import { InputError } from '../errors.ts';
import { decode, preferredSpelling, unitReader } from '../isa/decoder.ts';
import { type Cpu, type Instruction, pcView, type RegisterView, viewOf } from '../isa/public.ts';
import { hex } from '../text/hex.ts';

const LONGEST_INSTRUCTION_BYTES = 32;

/** A register, a part of one or a flag, by any of its names and in any case. */
export function findRegister(cpu: Cpu, name: string): RegisterView | undefined {
  const { registers, registerParts = [] } = cpu;
  const wanted = name.toLowerCase();
  const register = [...registers, ...registerParts].find((view) => view.name.toLowerCase() === wanted);
  if (register) return register;
  for (const view of registers) {
    const bit = view.flags?.findIndex((flag) => flag?.toLowerCase() === wanted) ?? -1;
    if (bit < 0) continue;
    return {
      name,
      bits: 1,
      read: (core) => (view.read(core) >>> bit) & 1,
      write: (core, value) => view.write(core, ((view.read(core) & ~(1 << bit)) | ((value & 1) << bit)) >>> 0),
    };
  }
  if (wanted === 'pc') return pcView(cpu.addressBits);
  const roles = new Map([
    ['sp', cpu.stackPointer],
    ['fp', cpu.callingConvention?.framePointer],
  ]);
  const stored =
    roles.get(wanted) ?? cpu.state.registers.find((each) => /^\D+\d+$/.test(wanted) && each.name === wanted);
  return (
    stored && { ...viewOf(stored, name), bits: Math.min(stored.bits, Math.max(...registers.map(({ bits }) => bits))) }
  );
}

/** Where a byte lies in storage, or -1. Unlike `Memory.storageAt`, it also finds pages that are not in a TLB. */
export function storageOf({ memory }: Machine, address: number): number {
  if (!memory.spaces?.knowsTables) return memory.storageAt(address);
  const physical = memory.spaces.locate(address);
  return physical === undefined ? -1 : memory.map.storageOf(physical, 1);
}

/** A byte as the program sees it, or would after a refill; undefined where there is none. */
export function peekByte(machine: Machine, address: number): number | undefined {
  const { memory } = machine;
  if (!memory.spaces?.knowsTables) return memory.peek(address);
  const offset = storageOf(machine, address);
  if (offset >= 0) return memory.ram[offset];
  return memory.spaces.locate(address) === undefined ? undefined : memory.peek(address);
}

/** Writes where `peekByte` reads. */
export function pokeBytes(machine: Machine, address: number, bytes: Uint8Array): void {
  const { memory } = machine;
  if (!memory.spaces?.knowsTables) return void memory.poke(address, bytes);
  for (let index = 0; index < bytes.length; index++) {
    const [offset, byte] = [storageOf(machine, address + index), bytes.subarray(index, index + 1)];
    if (offset >= 0) memory.writeStorage(offset, byte);
    else memory.poke(address + index, byte);
  }
}

/** As many of `length` bytes as there are before the first hole. */
export function peekBytes(machine: Machine, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let index = 0; index < length; index++) {
    const byte = peekByte(machine, address + index);
    if (byte === undefined) return bytes.subarray(0, index);
    bytes[index] = byte;
  }
  return bytes;
}

/** The same, but a hole is an error. */
export function readBytes(machine: Machine, address: number, length: number): Uint8Array {
  const bytes = peekBytes(machine, address, length);
  if (bytes.length < length) throw new InputError(`there is no memory at ${hex(address + bytes.length)}`);
  return bytes;
}

/** The offsets at which a pattern starts. `undefined` in it matches any byte. */
export function* matchesIn(bytes: Uint8Array, pattern: readonly (number | undefined)[]): Generator<number> {
  for (let at = 0; at + pattern.length <= bytes.length; at++)
    if (pattern.every((byte, index) => byte === undefined || byte === bytes[at + index])) yield at;
}

export function numberOfBytes({ encoding }: Cpu, bytes: Uint8Array): number {
  return (encoding.bigEndian ? bytes : bytes.toReversed()).reduce((value, byte) => value * 256 + byte, 0);
}

export function bytesOfNumber({ encoding }: Cpu, value: number, size: number): Uint8Array {
  const bytes = Uint8Array.from({ length: size }, (_, index) => value >>> (8 * index));
  return encoding.bigEndian ? bytes.reverse() : bytes;
}

export interface Decoded {
  /** What the processor runs, and the same as people write it. */
  instruction: Instruction;
  spelled: Instruction;
  bytes: Uint8Array;
}

/** The instruction that is in memory at a code address, if there is one. */
export function instructionAt(machine: Machine, address: number): Decoded | undefined {
  const { cpu } = machine;
  const { bytesPerAddress } = cpu.encoding;
  const bytes = peekBytes(machine, address * bytesPerAddress, LONGEST_INSTRUCTION_BYTES);
  const read = unitReader(cpu.encoding, bytes);
  const instruction = decode(cpu, read, address);
  return (
    instruction && {
      instruction,
      spelled: preferredSpelling(cpu, read, instruction),
      bytes: bytes.subarray(0, instruction.variant.length * bytesPerAddress),
    }
  );
}
