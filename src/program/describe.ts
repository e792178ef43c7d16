import type { Stop } from '../engine/stop.ts';
import { decode, preferredSpelling, unitReader } from '../isa/decoder.ts';
import { print } from '../isa/printer.ts';
import { hex } from '../text/hex.ts';
import type { Target } from './start.ts';

const LONGEST_INSTRUCTION_BYTES = 32;

/** The text of the instruction that is in memory at `address`, if there is one. */
export function instructionText({ machine: { cpu, memory } }: Target, address: number): string | undefined {
  const bytes: number[] = [];
  while (bytes.length < LONGEST_INSTRUCTION_BYTES) {
    const byte = memory.peek(address * cpu.encoding.bytesPerAddress + bytes.length);
    if (byte === undefined) break;
    bytes.push(byte);
  }
  const read = unitReader(cpu.encoding, Uint8Array.from(bytes));
  const instruction = decode(cpu, read, address);
  return instruction && print(preferredSpelling(cpu, read, instruction));
}

/** Such as `0x0000011c <main+0x1c>`. */
export function describeAddress({ program }: Target, address: number): string {
  const { bytesPerAddress } = program.cpu.encoding;
  const symbol = program.symbols.describe(address * bytesPerAddress, bytesPerAddress);
  return hex(address, Math.ceil(program.cpu.addressBits / 4)) + (symbol ? ` <${symbol}>` : '');
}

export function describeInstruction(target: Target, address: number): string {
  const text = instructionText(target, address);
  return describeAddress(target, address) + (text ? `: ${text}` : '');
}

export function describeFault(target: Target, { cause, address, from }: Stop & { reason: 'fault' }): string {
  const lines = [
    `guest fault: ${cause}`,
    `  at ${from === undefined ? describeInstruction(target, address) : describeAddress(target, address)}`,
  ];
  const { memory, isEmpty } = target.machine;
  const area = memory.map.areaAt(address);
  if (area?.kind === 'rom' && isEmpty?.(address)) lines[0] += `: no image filled this part of ${area.name}`;
  if (from !== undefined) lines.push(`  the last jump was at ${describeInstruction(target, from)}`);
  return lines.join('\n');
}
