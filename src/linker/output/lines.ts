// Which line of source each instruction comes from, for the debugger.

import type { Line } from '../../assembler/source/text.ts';
import { byteAddressOf, type InputSection } from '../../assembler/unit.ts';
import type { SourceLine } from '../../image/image.ts';

/** The code of a macro counts for the line that uses it. */
export function writtenLine(line: Line): Line {
  let written = line;
  for (let { trail } = line; trail && trail.kind !== 'include'; trail = trail.from.trail) {
    if (trail.kind === 'macro') written = trail.from;
  }
  return written;
}

export function sourceLines(sections: readonly InputSection[]): SourceLine[] {
  const lines: SourceLine[] = [];
  function add(address: number, size: number, file: string, line: number): void {
    const last = lines[lines.length - 1];
    if (last?.line === line && last.file === file && last.address + last.size === address) last.size += size;
    else if (size > 0) lines.push({ address, size, file, line });
  }
  for (const { pieces, compiledLines, address, size } of sections.toSorted((a, b) => a.address - b.address)) {
    compiledLines.forEach((row, index) => {
      const end = index + 1 < compiledLines.length ? byteAddressOf(compiledLines[index + 1]) : address + size;
      add(byteAddressOf(row), end - byteAddressOf(row), row.file, row.line);
    });
    for (const piece of compiledLines.length > 0 ? [] : pieces) {
      if (piece.kind !== 'instruction' || !piece.line) continue;
      const { file, number } = writtenLine(piece.line);
      add(byteAddressOf(piece), piece.size, file.name, number);
    }
  }
  return lines;
}
