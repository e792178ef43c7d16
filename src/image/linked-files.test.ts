// Files as GNU's linker and objcopy leave them.
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { COFF } from '../../test/support/coff.ts';
import { compiledProgram, sectionHeaderAt, withCompressedLines } from '../../test/support/elf.ts';
import { cpuOfObject } from '../cpus/registry.ts';
import { readImage } from './read.ts';
import { withElfNumbers, writeImage } from './write.ts';

const MAIN = { address: 0x10, size: 4, file: '/home/me/src/a.c', line: 7 };
const reread = (image) => readImage(writeImage(image, 'elf'), 'a.elf');

test("a discarded function's rows go, and DWARF 2 paths start at the compilation directory", () => {
  expect(reread(compiledProgram()).lines).toEqual([MAIN]);
});

test('a function that really lies at address 0 keeps its rows', () => {
  expect(reread(compiledProgram(6)).lines).toEqual([{ ...MAIN, address: 0, size: 6, line: 2 }, MAIN]);
});

test.each(['gabi', 'gnu'])('compressed lines in the %s style are read, and survive a conversion', (style) => {
  const image = readImage(withCompressedLines(style), 'a.elf');
  expect([image.lines, reread(image).lines, image.warnings]).toEqual([[MAIN], [MAIN], undefined]);
});

test.each([Buffer.from('junk'), deflateSync(Buffer.alloc(1000))])(
  'a damaged compressed section is told of',
  (packed) => {
    expect(readImage(withCompressedLines('gabi', packed), 'a.elf').warnings).toEqual([
      'a.elf: section .debug_line is damaged, and is left out',
    ]);
  },
);

test('extended numbering keeps the count of sections, and the index of their names, in section 0', () => {
  const file = Buffer.from(writeImage(compiledProgram(), 'elf'));
  const plain = readImage(Buffer.from(file), 'a.elf');
  file.writeUInt32LE(file.readUInt16LE(48), sectionHeaderAt(file, 0) + 20);
  file.writeUInt32LE(file.readUInt16LE(50), sectionHeaderAt(file, 0) + 24);
  file.writeUInt32LE(0xffff0000, 48);
  expect(readImage(file, 'a.elf').sections).toEqual(plain.sections);
  expect(plain.sections).toHaveLength(4);
});

test.each([
  [0, 'h8-300h'],
  [0x810000, 'h8-300h'],
  [0x830000, 'h8-300h-normal'],
])('machine 47 with the flags %i is the %s', (flags, name) => {
  expect(cpuOfObject({ format: 'elf', id: 47, flags }).name).toBe(name);
});

function aout(magic: number, entry: number, symbol?: { name: string; value: number }): Buffer {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const table = symbol ? [words(4, 5, symbol.value, 5 + symbol.name.length), Buffer.from(`${symbol.name}\0`)] : [];
  return Buffer.concat([words(magic, 32, 32, 0, symbol ? 12 : 0, entry, 0, 0), Buffer.alloc(64, 1), ...table]);
}

test.each([
  ['-n', aout(0x01ff0108, 0), 0],
  ['-N', aout(0x01ff0107, 0, { name: '__Stext', value: 0 }), 0],
  ['-N -s', aout(0x01ff0107, 0), 0],
  ['-N -Ttext 0x1000', aout(0x01ff0107, 0x1000, { name: '__Stext', value: 0x1000 }), 0x1000],
])('a.out from ld %s is a program', (_, file, start) => {
  const image = readImage(file, 'a.out');
  expect(image).toMatchObject({ entry: start, sections: [{ address: start }, { address: start + 32 }, {}] });
  expect(image.relocatable).toBeUndefined();
});

test("a.out without the linker's symbols is an object", () => {
  expect(readImage(aout(0x01ff0107, 0, { name: '__start', value: 0 }), 'a.o').relocatable).toBe(true);
});

test('a COFF object is told what can link it', () => {
  const image = readImage(COFF, 'a.o');
  image.sections[0].relocations = [{ offset: 0, type: 16, symbol: 0, addend: 0 }];
  expect(() => withElfNumbers(image, 'a.o')).toThrow(/^a.o is a COFF object.*h8300-hms-ld/);
});

test("COFF's line numbers count from the line of each function", () => {
  const field = (size: number, value: number) => Buffer.from(value.toString(16).padStart(2 * size, '0'), 'hex');
  const fields = (size: number, ...values: number[]) => values.map((value) => field(size, value));
  const padded = (text: string, size: number) => Buffer.from(text.padEnd(size, '\0'));
  const symbol = (name: string, value: number, storage: number, extra: Buffer) => [
    ...[padded(name, 8), field(4, value), ...fields(2, 1, 0), ...fields(1, storage, 1), extra],
  ];
  const atLine = (line: number) => Buffer.concat([field(4, 0), field(2, line), Buffer.alloc(12)]);
  const file = Buffer.concat([
    ...[...fields(2, 0x8300, 1), ...fields(4, 0, 82, 8), ...fields(2, 0, 2)],
    ...[padded('.text', 8), ...fields(4, 0x100, 0x100, 6, 60, 0, 66), ...fields(2, 0, 2), field(4, 0x20)],
    ...[Buffer.alloc(6), ...fields(4, 2, 0, 0x102, 3)],
    ...symbol('.file', 0, 103, padded('a.c', 18)),
    ...symbol('_f', 0x100, 2, atLine(0)),
    ...symbol('.bf', 0x100, 101, atLine(10)),
    ...symbol('.ef', 0x106, 101, atLine(4)),
  ]);
  expect(readImage(file, 'a.out').lines).toEqual([
    { address: 0x100, size: 2, file: 'a.c', line: 10 },
    { address: 0x102, size: 4, file: 'a.c', line: 12 },
  ]);
});
