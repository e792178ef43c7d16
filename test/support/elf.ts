// ELF files as a compiler's tools leave them, spelled out from the ELF and DWARF standards.
import { deflateSync } from 'node:zlib';
import type { Image, Section } from '../../src/image/image.ts';
import { writeImage } from '../../src/image/write.ts';

const u32 = (value: number) => [value & 255, (value >> 8) & 255, (value >> 16) & 255, value >>> 24];
const text = (string: string) => [...Buffer.from(`${string}\0`)];
const withLength = (bytes: number[]) => [...u32(bytes.length), ...bytes];

/** Set the address, advance the line, copy, advance the address, and end the sequence. */
const sequence = (address: number, size: number, line: number) =>
  [[0, 5, 2, ...u32(address)], [3, line - 1], [1], [2, size], [0, 1, 1]].flat();

const DIRECTORIES_AND_FILES = [...text('src'), 0, ...text('a.c'), 1, 0, 0, 0];
const LINE_HEADER = [1, 1, 0xfb, 14, 10, 0, 1, 1, 1, 1, 0, 0, 0, 1, ...DIRECTORIES_AND_FILES];
/** Line 2 is a function of 6 bytes at address 0, and line 7 one of 4 bytes at 0x10. */
const LINES = withLength([2, 0, ...withLength(LINE_HEADER), ...sequence(0, 6, 2), ...sequence(0x10, 4, 7)]);
/** A compilation unit with a language (C89), a directory and a line table. */
const ABBREVIATIONS = [1, 0x11, 0, 0x13, 0x0b, 0x1b, 0x08, 0x10, 0x06, 0, 0, 0];
const INFO = withLength([2, 0, ...u32(0), 4, 1, 1, ...text('/home/me'), ...u32(0)]);

function section(name: string, bytes: ArrayLike<number>): Section {
  const isCode = name === '.text';
  const usage = { allocated: isCode, executable: isCode, writable: false, alignment: 1 };
  return { name, address: 0, loadAddress: 0, size: bytes.length, bytes: Uint8Array.from(bytes), ...usage };
}

/** The function at address 0 has `firstSize` bytes. Unless that is 6, the one of line 2 was discarded. */
export function compiledProgram(firstSize = 16, lines = section('.debug_line', LINES)): Image {
  const symbol = (name: string, value: number, size: number) =>
    ({ name, value, size, kind: 'function', binding: 'global', section: 0 }) as const;
  return {
    machine: { format: 'elf', id: 76, flags: 1, bigEndian: false },
    entry: 0,
    sections: [
      section('.text', new Uint8Array(20)),
      lines,
      section('.debug_info', INFO),
      section('.debug_abbrev', ABBREVIATIONS),
    ],
    symbols: [symbol('first', 0, firstSize), symbol('main', 0x10, 4)],
  };
}

export const sectionHeaderAt = (file: Buffer, index: number) => file.readUInt32LE(32) + 40 * index;

export function withCompressedLines(style: 'gabi' | 'gnu' = 'gabi', packed = deflateSync(Buffer.from(LINES))): Buffer {
  const header =
    style === 'gnu'
      ? [...Buffer.from('ZLIB'), ...u32(0), ...u32(LINES.length).reverse()]
      : [...u32(1), ...u32(LINES.length), ...u32(1)];
  const lines = section(style === 'gnu' ? '.zdebug_line' : '.debug_line', [...header, ...packed]);
  const file = Buffer.from(writeImage(compiledProgram(16, lines), 'elf'));
  if (style === 'gabi') file.writeUInt32LE(0x800, sectionHeaderAt(file, 2) + 8);
  return file;
}
