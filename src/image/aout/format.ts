// Little-endian a.out with 12-byte relocations, as Axis's tools wrote it.
export const MAGIC = { object: 0x01ff0107, pure: 0x01ff0108, linked: 0x01ff010b };
export const SIZE = { header: 32, symbol: 12, relocation: 12 };
export const SECTION_NAMES = ['.text', '.data', '.bss'];

/** A symbol's `n_type`. `sections` and `weakSections` run parallel to `SECTION_NAMES`. */
export const SYMBOL_TYPE = {
  undefined: 0,
  external: 1,
  absolute: 2,
  sections: [4, 6, 8],
  weakUndefined: 0x0d,
  weakAbsolute: 0x0e,
  weakSections: [0x0f, 0x10, 0x11],
};
export const RELOCATION_EXTERNAL = 0x80;

/** The header does not say where the text loads. Unless the linker's symbols do, it is the 64 KiB boundary below the entry point. */
export function textAddress(entry: number): number {
  return entry - (entry % 0x10000);
}

/** The one processor that has this format, as ELF numbers it. */
export const ELF_MACHINE = { format: 'elf', id: 76, flags: 1, bigEndian: false } as const;
/** ELF's number for each of a.out's relocation types: absolute fields of 8, 16 and 32 bits. */
export const ELF_RELOCATION_TYPES = [1, 2, 3];
