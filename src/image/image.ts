/** A program or object file, whatever format it came from. Addresses and sizes count bytes. */
export interface Image {
  /** What the file says of its processor, if it says anything. */
  machine?: MachineId;
  /** The processor's name in the registry. Only our own ELF files hold it, and it outranks `machine`. */
  cpu?: string;
  entry?: number;
  sections: Section[];
  symbols: ImageSymbol[];
  /** In address order. A file's line tables are parsed when this is first read. */
  lines?: SourceLine[];
  /** An object file: it must be linked before it runs. */
  relocatable?: boolean;
  /** What the reader skipped or found missing. Each names the file. */
  warnings?: string[];
}

export const IMAGE_FORMATS = ['elf', 'coff', 'aout', 'srec', 'ihex', 'bin'] as const;
export type ImageFormat = (typeof IMAGE_FORMATS)[number];

/** ELF's `e_machine` and `e_flags`, COFF's magic number, or the upper half of a.out's. */
export interface MachineId {
  format: 'elf' | 'coff' | 'aout';
  id: number;
  flags: number;
  bigEndian: boolean;
}

export interface Section {
  name: string;
  /** Where it runs. */
  address: number;
  /** Where it is stored, which differs for data that start-up code copies out of ROM. */
  loadAddress: number;
  size: number;
  /** Absent for a section of zeros that takes no room in the file. */
  bytes?: Uint8Array;
  /** Part of the program's memory, unlike a comment or debugging information. */
  allocated: boolean;
  executable: boolean;
  writable: boolean;
  alignment: number;
  relocations?: Relocation[];
}

export interface ImageSymbol {
  name: string;
  /** An address; in an object file, an offset into its section; for a common symbol, its alignment. */
  value: number;
  size: number;
  kind: 'function' | 'object' | 'section' | 'file' | 'label';
  binding: 'local' | 'global' | 'weak';
  /** An index into `Image.sections`, or where else the symbol lives. */
  section: number | 'absolute' | 'undefined' | 'common';
}

export interface Relocation {
  offset: number;
  /** The type's number in the file's own format. */
  type: number;
  /** An index into `Image.symbols`. */
  symbol: number;
  addend: number;
}

export interface SourceLine {
  address: number;
  size: number;
  file: string;
  line: number;
}
