// COFF's line numbers: for each function a marker that names its symbol, then rows that count from its first line.
import type { FileView } from './file-view.ts';
import type { Section, SourceLine } from './image.ts';

export const SYMBOL_BYTES = 18;
const ROW_BYTES = 8;
const STORAGE_CLASS = { function: 101, file: 103 };

export interface SymbolTables {
  table: FileView;
  names: FileView;
}

interface FunctionStart {
  file: string;
  line: number;
  address: number;
  end?: number;
}

/** By the slot of the function's symbol, which the symbols `.bf` and `.ef` follow. */
function functionsOf({ table, names }: SymbolTables): Map<number, FunctionStart> {
  const functions = new Map<number, FunctionStart>();
  let [file, previous] = ['', 0];
  let current: FunctionStart | undefined;
  for (let at = 0; at + 2 * SYMBOL_BYTES <= table.length; at += (1 + table.u8(at + 17)) * SYMBOL_BYTES) {
    const [storage, extra] = [table.u8(at + 16), at + SYMBOL_BYTES];
    if (storage === STORAGE_CLASS.file)
      file = table.u32(extra) === 0 ? names.text(table.u32(extra + 4)) : table.text(extra, 14);
    else if (storage === STORAGE_CLASS.function && table.text(at, 8) === '.bf') {
      current = { file, line: table.u16(extra + 4), address: table.u32(previous + 8) };
      functions.set(previous / SYMBOL_BYTES, current);
    } else if (storage === STORAGE_CLASS.function && current) current.end = table.u32(at + 8);
    previous = at;
  }
  return functions;
}

/** `headers` run parallel to `sections`. A table that the file does not hold is left out: it must not stop a run. */
export function readCoffLines(
  file: FileView,
  headers: readonly FileView[],
  sections: readonly Section[],
  symbols: SymbolTables,
): SourceLine[] {
  const functions = functionsOf(symbols);
  const lines: SourceLine[] = [];
  let bytesRead = 0;
  for (const [index, header] of headers.entries()) {
    const [offset, size] = [header.u32(28), header.u16(34) * ROW_BYTES];
    bytesRead += size;
    if (offset + size > file.length || bytesRead > file.length) continue;
    let current: FunctionStart | undefined;
    let last: SourceLine | undefined;
    for (let at = offset; at < offset + size; at += ROW_BYTES) {
      const [place, number] = [file.u32(at), file.u32(at + 4)];
      if (number === 0) current = functions.get(place);
      if (!current) continue;
      const address = number === 0 ? current.address : place;
      if (last && address >= last.address) last.size = Math.min(last.size, address - last.address);
      const end = current.end ?? sections[index].address + sections[index].size;
      last = { address, size: end - address, file: current.file, line: current.line + Math.max(number, 1) - 1 };
      lines.push(last);
    }
  }
  return lines.filter(({ size }) => size > 0).sort((a, b) => a.address - b.address);
}
