// Each line of source, with its address, bytes and cycles.

import { type Line, readable } from '../../assembler/source/text.ts';
import { byteAddressOf, type Piece, type Unit } from '../../assembler/unit.ts';
import { behaviourOf, cycleRange, plainSurroundings, usualValues } from '../../isa/behaviour.ts';
import type { Cpu } from '../../isa/cpu.ts';
import { decode, unitReader } from '../../isa/decoder.ts';
import { hexDigits } from '../../text/hex.ts';
import type { Linked } from '../link.ts';

const BYTES_PER_ROW = 8;
const MAX_ROWS = 8;

interface Placed {
  piece: Piece;
  /** Absent for room that is only reserved. */
  bytes?: Uint8Array;
}

function piecesByLine({ image, outputs }: Linked): Map<Line | undefined, Placed[]> {
  const byLine = new Map<Line | undefined, Placed[]>();
  outputs.forEach(({ parts, address }, index) => {
    for (const piece of parts.flatMap(({ pieces }) => pieces)) {
      if (piece.size === 0) continue;
      const start = byteAddressOf(piece) - address;
      const isReserved = piece.kind === 'space' && !piece.pattern;
      const placed = {
        piece,
        bytes: isReserved ? undefined : image.sections[index].bytes?.subarray(start, start + piece.size),
      };
      const list = byLine.get(piece.line);
      if (list) list.push(placed);
      else byLine.set(piece.line, [placed]);
    }
  });
  return byLine;
}

/** Gives the cycles of a line's instructions, as a number or a range. */
function cycleCounter(cpu: Cpu): (placed: readonly Placed[]) => string {
  const surroundings = plainSurroundings(cpu);
  const usual = usualValues(cpu);
  const { bytesPerAddress } = cpu.encoding;
  return (placed) => {
    let [least, most] = [0, 0];
    for (const { piece, bytes } of placed) {
      if (piece.kind !== 'instruction' || !bytes) continue;
      let all = 0;
      for (let offset = 0; offset < bytes.length; ) {
        const instruction = decode(
          cpu,
          unitReader(cpu.encoding, bytes, offset),
          (byteAddressOf(piece) + offset) / bytesPerAddress,
        );
        if (!instruction) break;
        const { min, max } = cycleRange(behaviourOf(cpu, instruction, surroundings, usual));
        // A line that stands for several instructions may skip some.
        if (offset === 0) least += min;
        all += max;
        offset += instruction.variant.length * bytesPerAddress;
      }
      most += all;
    }
    return most === 0 ? '' : least === most ? `${least}` : `${least}-${most}`;
  };
}

export function listing(cpu: Cpu, units: readonly Unit[], linked: Linked): string {
  const byLine = piecesByLine(linked);
  const cyclesOf = cycleCounter(cpu);
  const digits = Math.max(Math.ceil(cpu.addressBits / 4), 4);
  const addressOf = (byteAddress: number) => hexDigits(byteAddress / cpu.encoding.bytesPerAddress, digits);
  const row = (address: string, bytes: string, cycles: string, number: string, text: string) =>
    `${address.padEnd(Math.max(digits, 7))}  ${bytes.padEnd(3 * BYTES_PER_ROW - 1)} ${cycles.padStart(6)} ${number.padStart(6)} ${text}`.trimEnd();
  const rows = [
    `Listing for the ${cpu.name}. Cycles are counted per the manual, with no wait states.`,
    row('address', 'bytes', 'cycles', 'line ', 'source'),
  ];

  for (const { listed, symbols } of units) {
    const labels = new Map([...symbols.values()].map((name) => [name.line, name]));
    let file: Line['file'] | undefined;
    for (const line of listed) {
      const isExpanded = line.trail !== undefined && line.trail.kind !== 'include';
      if (!isExpanded && line.file !== file) rows.push('', `${line.file.name}:`);
      if (!isExpanded) file = line.file;
      const placed = byLine.get(line) ?? [];
      const { fragment, offset = 0, value } = labels.get(line) ?? {};
      const start = placed[0]?.piece ?? (fragment && { fragment, offset });
      const bytes = placed.flatMap((part) => [...(part.bytes?.subarray(0, BYTES_PER_ROW * MAX_ROWS) ?? [])]);
      const size = placed.reduce((sum, { piece }) => sum + piece.size, 0);
      const shown = (from: number) =>
        bytes
          .slice(from, from + BYTES_PER_ROW)
          .map((byte) => hexDigits(byte, 2))
          .join(' ');
      const note = size > 0 ? `(${size} reserved)` : typeof value === 'number' ? `= ${hexDigits(value)}` : '';
      const number = `${line.number}${isExpanded ? '+' : ' '}`;
      rows.push(
        row(
          start ? addressOf(byteAddressOf(start)) : '',
          shown(0) || note,
          cyclesOf(placed),
          number,
          readable(line.text, line.file),
        ),
      );
      const end = Math.min(bytes.length, BYTES_PER_ROW * MAX_ROWS);
      for (let from = BYTES_PER_ROW; from < end; from += BYTES_PER_ROW)
        rows.push(row(addressOf(byteAddressOf(placed[0].piece) + from), shown(from), '', '', ''));
      if (end > 0 && size > end) rows.push(row('', `(${size - end} more)`, '', '', ''));
    }
  }
  return `${rows.join('\n')}\n`;
}
