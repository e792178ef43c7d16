import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { COFF } from '../../test/support/coff.ts';
import { InputError } from '../errors.ts';
import type { Image, Section } from './image.ts';
import { detectImageFormat, readImage } from './read.ts';
import { storedRuns } from './sections.ts';
import { SymbolTable } from './symbols.ts';
import { writeImage } from './write.ts';

function section(name: string, address: number, content: number[] | number, more: Partial<Section> = {}): Section {
  const stored =
    typeof content === 'number' ? { size: content } : { size: content.length, bytes: Uint8Array.from(content) };
  const executable = name === '.text';
  return {
    name,
    address,
    loadAddress: address,
    ...stored,
    allocated: true,
    executable,
    writable: !executable,
    alignment: 2,
    ...more,
  };
}

const PROGRAM: Image = {
  machine: { format: 'elf', id: 76, flags: 1, bigEndian: false },
  entry: 0x10002,
  sections: [section('.text', 0x10000, [1, 2, 3, 4]), section('.data', 0x10004, [5, 6]), section('.bss', 0x10006, 10)],
  symbols: [
    { name: 'count', value: 0x10004, size: 2, kind: 'object', binding: 'local', section: 1 },
    { name: '_main', value: 0x10002, size: 2, kind: 'function', binding: 'global', section: 0 },
  ],
};

describe.each(['elf', 'aout'] as const)('%s', (format) => {
  test('keeps bytes, entry point, symbols and the size of zeros', () => {
    const file = writeImage(PROGRAM, format);
    const image = readImage(file, 'program');
    expect(detectImageFormat(file)).toBe(format);
    expect(storedRuns(image)).toEqual([{ address: 0x10000, bytes: Uint8Array.of(1, 2, 3, 4, 5, 6) }]);
    expect(image.entry).toBe(0x10002);
    expect(image.sections.find(({ name }) => name === '.bss')).toMatchObject({ address: 0x10006, size: 10 });
    const symbols = new SymbolTable(image);
    expect([symbols.addressOf('main'), symbols.describe(0x10005)]).toEqual([0x10002, 'count+0x1']);
  });

  test('keeps the relocations of an object', () => {
    const object: Image = {
      machine: PROGRAM.machine,
      relocatable: true,
      sections: [
        section('.text', 0, [0, 0, 0, 0, 0, 0], { relocations: [{ offset: 2, type: 3, symbol: 0, addend: -4 }] }),
      ],
      symbols: [{ name: 'far', value: 0, size: 0, kind: 'label', binding: 'global', section: 'undefined' }],
    };
    const { sections, symbols, relocatable } = readImage(writeImage(object, format), 'object');
    const [{ offset, addend, symbol }] = sections.flatMap(({ relocations = [] }) => relocations);
    expect([relocatable, offset, addend, symbols[symbol].name]).toEqual([true, 2, -4, 'far']);
  });
});

test.each([true, false])('an ELF header has its fields where the standard says (big-endian: %s)', (bigEndian) => {
  const file = writeImage({ ...PROGRAM, machine: { format: 'elf', id: 46, flags: 0x810000, bigEndian } }, 'elf');
  const view = new DataView(file.buffer, file.byteOffset);
  expect([...file.subarray(0, 7)]).toEqual([0x7f, 0x45, 0x4c, 0x46, 1, bigEndian ? 2 : 1, 1]);
  expect([16, 18].map((at) => view.getUint16(at, !bigEndian))).toEqual([2, 46]);
  expect([24, 36].map((at) => view.getUint32(at, !bigEndian))).toEqual([0x10002, 0x810000]);
});

test('ELF keeps load addresses, source lines and the name of the CPU', () => {
  const sections = [PROGRAM.sections[0], section('.data', 0xff00, [5, 6], { loadAddress: 0x10004 })];
  const lines = [
    { address: 0x10000, size: 2, file: 'a.s', line: 7 },
    { address: 0x10002, size: 2, file: 'b.s', line: 3 },
  ];
  const image = readImage(writeImage({ ...PROGRAM, sections, lines, cpu: 'toy' }, 'elf'), 'program');
  expect(image.sections.find(({ name }) => name === '.data')).toMatchObject({ address: 0xff00, loadAddress: 0x10004 });
  expect([image.cpu, image.lines]).toEqual(['toy', lines]);
});

test('COFF gives its sections, entry point and symbols', () => {
  const image = readImage(COFF, 'program');
  expect(image).toMatchObject({
    machine: { format: 'coff', id: 0x8300 },
    entry: 0x102,
    sections: [{ name: '.text', address: 0x100, loadAddress: 0x800, executable: true }],
    symbols: [{ name: '_main', value: 0x102, kind: 'function', binding: 'global', section: 0 }],
  });
  expect(storedRuns(image)).toEqual([{ address: 0x800, bytes: Uint8Array.of(0, 0, 0x54, 0x70) }]);
});

test('a ROM that starts with the magic number of COFF is raw bytes', () => {
  expect(detectImageFormat(Uint8Array.from({ length: 64 }, (_, index) => (index % 2 ? 0 : 0x83)))).toBeUndefined();
});

test.each([
  ['ELF', writeImage({ ...PROGRAM, lines: [{ address: 0x10000, size: 4, file: 'a.s', line: 1 }] }, 'elf')],
  ['a.out', writeImage(PROGRAM, 'aout')],
  ['COFF', COFF],
])('damaged %s gives an image or a message that names the file', (_, file) => {
  const place = fc.oneof(
    fc.nat(Math.min(file.length, 200) - 1),
    fc.integer({ min: Math.max(file.length - 600, 0), max: file.length - 1 }),
  );
  const edits = fc.array(fc.tuple(place, fc.constantFrom(0, 1, 0x7f, 0x80, 0xff)), { maxLength: 4 });
  const property = fc.property(edits, fc.option(place, { freq: 2 }), (changes, cut) => {
    const damaged = Uint8Array.from(file.subarray(0, cut ?? file.length));
    for (const [at, byte] of changes) damaged[at] = byte;
    try {
      const { sections, lines = [] } = readImage(damaged, 'damaged');
      return sections.every(({ bytes, size }) => !bytes || bytes.length === size) && Array.isArray(lines);
    } catch (error) {
      return error instanceof InputError && error.message.startsWith('damaged');
    }
  });
  fc.assert(property, { seed: 2, numRuns: 1500 });
});
