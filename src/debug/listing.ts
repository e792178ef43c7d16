import { type PrintStyle, print } from '../isa/printer.ts';
import { addressesPerUnit } from '../isa/variant.ts';
import type { Target } from '../program/start.ts';
import { hex, hexDigits } from '../text/hex.ts';
import { instructionAt, peekBytes } from './inspect.ts';

export interface ListedInstruction {
  /** A code address. */
  address: number;
  bytes: string;
  text: string;
  label?: string;
}

function symbolStyle({ program: { symbols, cpu } }: Target): PrintStyle {
  return {
    number(value, { role }) {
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
  const style = symbolStyle(target);
  const rows: ListedInstruction[] = [];
  for (let address = start; rows.length < count; ) {
    const decoded = instructionAt(machine, address);
    const bytes = decoded?.bytes ?? peekBytes(machine, address * encoding.bytesPerAddress, encoding.unitBytes);
    if (bytes.length === 0) break;
    const around = program.symbols.nearest(address * encoding.bytesPerAddress);
    rows.push({
      address,
      bytes: [...bytes].map((byte) => hexDigits(byte, 2)).join(''),
      text: decoded ? print(decoded.spelled, style) : '(no instruction)',
      label: around?.offset === 0 ? around.symbol.name : undefined,
    });
    address += decoded?.instruction.variant.length ?? addressesPerUnit(encoding);
  }
  return rows;
}
