import type { BoardSpec } from '../boards/core/spec.ts';
import { DebugInfo } from '../image/dwarf/debug-info.ts';
import type { Image, Section, SourceLine } from '../image/image.ts';
import { lastAtOrBefore, SymbolTable } from '../image/symbols.ts';
import type { Cpu } from '../isa/public.ts';

export interface NamedImage {
  name: string;
  image: Image;
}

/** A linked program, the processor and board that it is for, and all that names its addresses. */
export class Program {
  private table?: SymbolTable;
  private allLines?: readonly SourceLine[];
  private described?: readonly DebugInfo[];
  private usable?: readonly DebugInfo[];
  /** Those of the image and then of the symbol files. */
  readonly sections: readonly Section[];
  private readonly files: readonly NamedImage[];

  constructor(
    readonly name: string,
    readonly cpu: Cpu,
    readonly image: Image,
    /** Absent if it is hosted. */
    readonly board?: BoardSpec,
    /** Files that are not loaded, and only say what is where, such as the programs that a kernel runs. */
    readonly symbolFiles: readonly NamedImage[] = [],
  ) {
    this.files = [{ name, image }, ...symbolFiles];
    this.sections = this.files.flatMap((file) => file.image.sections);
  }

  get symbols(): SymbolTable {
    if (this.table) return this.table;
    let first = 0;
    const symbols = this.files.flatMap(({ image: { symbols, sections } }) => {
      const shift = first;
      first += sections.length;
      if (shift === 0) return symbols;
      return symbols.map((symbol) =>
        typeof symbol.section === 'number' ? { ...symbol, section: symbol.section + shift } : symbol,
      );
    });
    this.table = new SymbolTable({ symbols, sections: [...this.sections] });
    return this.table;
  }

  /** In address order. */
  get lines(): readonly SourceLine[] {
    this.allLines ??= this.files.flatMap(({ image }) => image.lines ?? []).sort((a, b) => a.address - b.address);
    return this.allLines;
  }

  /** Of the files in which a compiler describes functions and variables. */
  get debugInfo(): readonly DebugInfo[] {
    this.usable ??= this.allDebugInfo.filter((info) => info.isCompiled);
    return this.usable;
  }

  /** Why the debugging information of some files is not used. */
  get debugInfoProblems(): string[] {
    return this.allDebugInfo.flatMap((info) => (this.debugInfo.includes(info) ? [] : (info.problem?.message ?? [])));
  }

  private get allDebugInfo(): readonly DebugInfo[] {
    this.described ??= this.files
      .filter(({ image }) => image.sections.some(({ name }) => name === '.debug_info'))
      .map(({ name, image }) => new DebugInfo(name, image));
    return this.described;
  }

  debugInfoAt(address: number): DebugInfo | undefined {
    return this.debugInfo.find((info) => info.functionAt(address));
  }

  /** By debugging information, or else by the symbols. */
  functionAround(address: number): { start: number; end: number } | undefined {
    const described = this.debugInfoAt(address)?.functionAt(address);
    if (described) return described;
    const { symbol } = this.symbols.nearest(address) ?? {};
    return symbol && address < symbol.value + symbol.size
      ? { start: symbol.value, end: symbol.value + symbol.size }
      : undefined;
  }

  statementsIn({ start, end }: { start: number; end: number }): SourceLine[] {
    const rows = this.debugInfoAt(start)?.statements ?? this.lines;
    const firstFrom = (address: number) => lastAtOrBefore(rows, address - 1, (row) => row.address) + 1;
    return rows.slice(firstFrom(start), firstFrom(end));
  }
}
