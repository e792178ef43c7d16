import { behaviourOf, plainSurroundings } from '../isa/behaviour.ts';
import { type PrintStyle, print } from '../isa/printer.ts';
import { addressesPerUnit, type Instruction } from '../isa/variant.ts';
import type { Target } from '../program/start.ts';
import { hex, hexDigits } from '../text/hex.ts';
import { instructionAt, peekByte, peekBytes } from './inspect.ts';

export interface ListedInstruction {
  /** A code address. */
  address: number;
  bytes: string;
  text: string;
  label?: string;
}

function symbolStyle({ program: { symbols, cpu } }: Target, instruction: Instruction): PrintStyle {
  // Some jumps take their target as an ordinary constant.
  const jumpTarget = behaviourOf(cpu, instruction, plainSurroundings(cpu)).jump?.target.known;
  return {
    number(value, type) {
      const role =
        jumpTarget !== undefined && value >>> 0 === jumpTarget >>> 0 && type.role !== 'address' ? 'target' : type.role;
      const isAddress = role === 'address' || role === 'target';
      const found = isAddress && symbols.nearest(role === 'target' ? value * cpu.encoding.bytesPerAddress : value);
      if (found && found.offset === 0) return found.symbol.name;
      return !isAddress && Math.abs(value) < 256 ? `${value}` : (value < 0 ? '-' : '') + hex(Math.abs(value));
    },
  };
}

/** Up to `count` instructions as they are in memory now. */
export function disassemble(target: Target, start: number, count: number): ListedInstruction[] {
  const { machine, program } = target;
  const { encoding } = machine.cpu;
  const rows: ListedInstruction[] = [];
  for (let address = start; rows.length < count; ) {
    const decoded = instructionAt(machine, address);
    const bytes = decoded?.bytes ?? peekBytes(machine, address * encoding.bytesPerAddress, encoding.unitBytes);
    if (bytes.length === 0) break;
    const around = program.symbols.nearest(address * encoding.bytesPerAddress);
    rows.push({
      address,
      bytes: [...bytes].map((byte) => hexDigits(byte, 2)).join(''),
      text: decoded ? print(decoded.spelled, symbolStyle(target, decoded.instruction)) : '(no instruction)',
      label: around?.offset === 0 ? around.symbol.name : undefined,
    });
    address += decoded?.instruction.variant.length ?? addressesPerUnit(encoding);
  }
  return rows;
}

/** Up to `count` instructions that lead up to an address. Code is not read backwards, so they are the likeliest ones. */
export function instructionsBefore(target: Target, address: number, count: number): ListedInstruction[] {
  const { machine } = target;
  const unit = addressesPerUnit(machine.cpu.encoding);
  const earliest = Math.max(address - 6 * count * unit, address % unit);
  for (let start = earliest; start < address; start += unit) {
    if (peekByte(machine, start * machine.cpu.encoding.bytesPerAddress) === undefined) continue;
    const starts: number[] = [];
    let at = start;
    for (; at < address; at += instructionAt(machine, at)?.instruction.variant.length ?? unit) starts.push(at);
    if (at === address) return disassemble(target, starts.slice(-count)[0], Math.min(count, starts.length));
    // Decoding falls into step within a few instructions, so only a start near the end can do better.
    if (start > earliest + 8 * unit) start = Math.max(start, address - 16 * unit);
  }
  return [];
}
