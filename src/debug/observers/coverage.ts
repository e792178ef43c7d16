import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import type { Section } from '../../image/image.ts';
import type { Target } from '../../program/start.ts';
import { numberColumn, printable, tableLines, tabulate, textColumn } from '../../report/table.ts';
import { instructionAt } from '../inspect.ts';

const MAX_CODE_BYTES = 8 * 1024 * 1024;

export interface CoverageReport {
  /** By symbol, in address order. Sizes are in bytes. */
  pieces: { name: string; size: number; ran: number }[];
  /** For each source file, whether each line that holds an instruction ran. */
  files: Map<string, Map<number, boolean>>;
}

/** Finds which instructions run. Each address has a breakpoint until its first hit, so code that ran costs nothing more. */
export class Coverage {
  /** The size of each instruction that ran, by its byte address. */
  private readonly ran = new Map<number, number>();
  private readonly sections: Section[];
  private readonly bytesPerAddress: number;

  constructor(
    private readonly target: Target,
    /** Hears of each instruction before it first runs, and again for as long as it answers true. */
    private readonly onReached?: (pc: number) => boolean,
  ) {
    const { image, cpu, name } = target.program;
    const loaded = image.sections.filter(({ allocated, bytes }) => allocated && bytes);
    this.sections = loaded.some(({ executable }) => executable)
      ? loaded.filter(({ executable }) => executable)
      : loaded;
    this.bytesPerAddress = cpu.encoding.bytesPerAddress;
    if (this.sections.reduce((sum, { size }) => sum + size, 0) > MAX_CODE_BYTES)
      throw new InputError(`${name} has more code than the ${MAX_CODE_BYTES >> 20} MiB that coverage can follow`);
    this.arm(true);
  }

  /** Takes note of why the machine stopped, and says whether it was for coverage alone. */
  hear(stop: Stop): boolean {
    if (stop.reason !== 'breakpoint') return false;
    const { machine } = this.target;
    const { pc } = machine.core;
    const address = pc * this.bytesPerAddress;
    if (!this.ran.has(address)) this.ran.set(address, instructionAt(machine, pc)?.bytes.length ?? 0);
    if (!this.onReached?.(pc)) machine.setBreakpoint(pc, false);
    return true;
  }

  finish(): CoverageReport {
    this.arm(false);
    return { pieces: this.pieces(), files: this.files() };
  }

  private arm(isOn: boolean): void {
    const { machine } = this.target;
    const { unitBytes } = machine.cpu.encoding;
    for (const { address, size } of this.sections)
      for (let at = address - (address % unitBytes); at < address + size; at += unitBytes)
        machine.setBreakpoint(at / this.bytesPerAddress, isOn);
  }

  private bytesRun(start: number, end: number): number {
    let sum = 0;
    for (let at = start; at < end; at++) sum += Math.min(this.ran.get(at) ?? 0, end - at);
    return sum;
  }

  private pieces(): CoverageReport['pieces'] {
    return this.sections.flatMap(({ name: section, address, size }) => {
      const inside = this.target.program.symbols.inOrder.filter(
        ({ value }) => value >= address && value < address + size,
      );
      const starts = inside[0]?.value === address ? inside : [{ name: section, value: address }, ...inside];
      return starts.map(({ name, value }, index) => {
        const end = starts[index + 1]?.value ?? address + size;
        return { name, size: end - value, ran: this.bytesRun(value, end) };
      });
    });
  }

  private files(): CoverageReport['files'] {
    const files: CoverageReport['files'] = new Map();
    for (const { file, line, address, size } of this.target.program.image.lines ?? []) {
      const section = this.sections.find((code) => address >= code.address && address < code.address + code.size);
      if (!section) continue;
      const lines = files.get(file) ?? new Map<number, boolean>();
      const end = Math.min(address + size, section.address + section.size);
      files.set(file, lines.set(line, lines.get(line) || this.bytesRun(address, end) > 0));
    }
    return files;
  }
}

export function coverageLines({ pieces }: CoverageReport): string[] {
  const sum = (key: 'size' | 'ran') => pieces.reduce((total, piece) => total + piece[key], 0);
  const rows = [...pieces, { name: '(all code)', size: sum('size'), ran: sum('ran') }];
  return tableLines(
    tabulate(rows, [
      numberColumn('covered', ({ ran, size }) => `${Math.floor((100 * ran) / (size || 1))}%`),
      numberColumn('bytes run', ({ ran }) => `${ran}`),
      numberColumn('of', ({ size }) => `${size}`),
      textColumn('from', ({ name }) => name),
    ]),
  );
}

/** An LCOV tracefile. A line's count is 1 if it ran at all. */
export function lcovText({ files }: CoverageReport): string {
  const records = [...files].flatMap(([file, lines]) => [
    `SF:${printable(file)}`,
    ...[...lines].sort(([a], [b]) => a - b).map(([line, ran]) => `DA:${line},${Number(ran)}`),
    `LF:${lines.size}`,
    `LH:${[...lines.values()].filter(Boolean).length}`,
    'end_of_record',
  ]);
  return `${['TN:', ...records].join('\n')}\n`;
}
