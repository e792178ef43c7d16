// Numbers of 32-bit ELF, from the System V ABI.
export const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
export const SIZE = { header: 52, segment: 32, section: 40, symbol: 16, rela: 12 };
/** Our own limit: every section is looked for in every segment. */
export const MAX_SEGMENTS = 1024;
export const FILE_TYPE = { relocatable: 1, executable: 2, shared: 3 };
export const SEGMENT_TYPE = { load: 1, interpreter: 3 };
export const SEGMENT_FLAG = { execute: 1, write: 2, read: 4 };
export const SECTION_TYPE = {
  null: 0,
  bits: 1,
  symbols: 2,
  strings: 3,
  rela: 4,
  note: 7,
  zeros: 8,
  rel: 9,
  initArray: 14,
  finiArray: 15,
  preinitArray: 16,
  symbolSections: 18,
};
export const SECTION_FLAG = { write: 1, allocate: 2, execute: 4, infoLink: 0x40, tls: 0x400, compressed: 0x800 };
export const SECTION_INDEX = {
  undefined: 0,
  firstReserved: 0xff00,
  absolute: 0xfff1,
  common: 0xfff2,
  extended: 0xffff,
};

/** Each at the index that is its number in a symbol's `st_info`. */
export const SYMBOL_KINDS = ['label', 'object', 'function', 'section', 'file'] as const;
export const SYMBOL_BINDINGS = ['local', 'global', 'weak'] as const;

/** The note that holds `Image.cpu`. Its type is the version of its layout. */
export const CPU_NOTE = { section: '.note.coresmith', owner: 'Coresmith', type: 1 };

export function padToWord(size: number): number {
  return Math.ceil(size / 4) * 4;
}
