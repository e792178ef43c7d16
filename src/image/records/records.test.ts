import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cropped } from '../convert.ts';
import { readImage } from '../read.ts';
import { imageOfRuns, storedRuns } from '../sections.ts';
import { imageChunks, writeImage } from '../write.ts';

const digits = (bytes: number[]) => Buffer.from(bytes).toString('hex').toUpperCase();
const sum = (bytes: number[]) => bytes.reduce((total, byte) => total + byte, 0);
const wide = (value: number, size: number) => [...Buffer.from(value.toString(16).padStart(2 * size, '0'), 'hex')];

function sRecord(type: number, addressSize: number, address: number, data: number[] = []): string {
  const body = [addressSize + data.length + 1, ...wide(address, addressSize), ...data];
  return `S${type}${digits([...body, 255 - (sum(body) % 256)])}`;
}

function intel(type: number, offset: number, data: number[] = []): string {
  const body = [data.length, ...wide(offset, 2), type, ...data];
  return `:${digits([...body, (256 - (sum(body) % 256)) % 256])}`;
}

const utf8 = (text: string) => new TextEncoder().encode(text);
const read = (file: string[] | Uint8Array) => readImage(Array.isArray(file) ? utf8(file.join('\n')) : file, 'rom');
const content = (file: string[] | Uint8Array) =>
  storedRuns(read(file)).map(({ address, bytes }) => [address, digits([...bytes])]);

const CONTENT = [
  [0x1000, '0A1B2C3D4E5F'],
  [0x2000, 'FE'],
];
const CLEAN = {
  'S-records': [
    sRecord(1, 2, 0x1000, [0x0a, 0x1b, 0x2c]),
    sRecord(1, 2, 0x1003, [0x3d, 0x4e, 0x5f]),
    sRecord(1, 2, 0x2000, [0xfe]),
    sRecord(9, 2, 0),
  ],
  'Intel HEX': [
    intel(0, 0x1000, [0x0a, 0x1b, 0x2c]),
    intel(0, 0x1003, [0x3d, 0x4e, 0x5f]),
    intel(0, 0x2000, [0xfe]),
    intel(1, 0),
  ],
};

const SAVINGS: Record<string, (lines: string[]) => Uint8Array> = {
  'as it is': (lines) => utf8(`${lines.join('\n')}\n`),
  'with CRLF': (lines) => utf8(`${lines.join('\r\n')}\r\n`),
  'with CR alone': (lines) => utf8(lines.join('\r')),
  'with a BOM': (lines) => utf8(`\ufeff${lines.join('\n')}`),
  'in UTF-16LE': (lines) => Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le'),
  'in UTF-16BE': (lines) => Buffer.from(`\ufeff${lines.join('\n')}`, 'utf16le').swap16(),
  'in UTF-16 without a BOM': (lines) => Buffer.from(lines.join('\n'), 'utf16le'),
  'in lower case': (lines) => utf8(lines.join('\n').toLowerCase()),
  'with blank lines and blanks': (lines) => utf8(`\n\n  ${lines.join(' \t\n\n')}\n\n`),
  'with a final Ctrl-Z': (lines) => utf8(`${lines.join('\r\n')}\r\n\x1a`),
  'padded to a block with Ctrl-Z': (lines) => utf8(lines.join('\r\n').padEnd(256, '\x1a')),
  'with the NULs of a serial capture': (lines) => utf8(lines.join('\r\n\0\0\0')),
  'with comments': (lines) => utf8(`; a title\n${lines.join('\n# a remark\n')}`),
  'between a title and a prompt': (lines) => utf8(`Dump of IC3\n> dump 1000\n${lines.join('\n')}\nOK\n>`),
  'pasted from a page': (lines) => utf8(`\u00a0${lines.join('\u200b\n\u00a0')}`),
  'out of order': ([a, b, c, end]) => utf8([c, b, a, end].join('\n')),
  'with a record twice': (lines) => utf8([lines[1], ...lines].join('\n')),
  'without a terminator': (lines) => utf8(lines.slice(0, -1).join('\n')),
};

describe.each(Object.entries(CLEAN))('%s', (_, lines) => {
  test.each(Object.entries(SAVINGS))('reads alike %s', (_, save) => {
    expect(content(save(lines))).toEqual(CONTENT);
  });

  test('what is missing or skipped is told', () => {
    expect(read(lines).warnings).toBeUndefined();
    expect(read(lines.slice(0, -1)).warnings).toEqual([
      'rom:3: the end record is missing, so the file may be cut short',
    ]);
    expect(read(['Dump of IC3', ...lines]).warnings).toEqual([
      'rom:1: "Dump of IC3" is outside the records, and skipped',
    ]);
  });

  test('text among the records, or a record without its mark, is not skipped', () => {
    expect(() => read(lines.with(1, 'line noise'))).toThrow(/^rom:2: expected/);
    expect(() => read(lines.with(0, lines[0].slice(1)))).toThrow(/^rom:1: expected/);
    expect(() => read(lines.with(0, `mon> ${lines[0]}`))).toThrow(/^rom:1: expected/);
  });

  test('a bad checksum names its line', () => {
    expect(() => read(lines.with(1, lines[1].replace('4E', '4F')))).toThrow(/^rom:2: bad checksum/);
  });

  test('so does a fault in the first line, which is not taken for raw bytes', () => {
    expect(() => read(lines.with(0, lines[0].replace('1B', '1G')))).toThrow('rom:1: "G" is not a hex digit');
  });

  test('a line that is cut short is refused', () => {
    expect(() => read(lines.with(2, lines[2].slice(0, -1)))).toThrow(/^rom:3: the record has \d+ hex digits/);
  });
});

test('S-records of mixed width, with a header and a count, make one image', () => {
  const lines = [
    sRecord(0, 2, 0, [0x48, 0x49]),
    sRecord(3, 4, 0x1000, [0x0a]),
    sRecord(2, 3, 0x1001, [0x1b, 0x2c, 0x3d, 0x4e]),
    sRecord(1, 2, 0x1005, [0x5f]),
    sRecord(2, 3, 0x2000, [0xfe]),
    sRecord(5, 2, 4),
    sRecord(8, 3, 0x1002),
  ];
  expect(content(lines)).toEqual(CONTENT);
  expect(read(lines).entry).toBe(0x1002);
});

test('a count record shows a lost record, also in files joined into one', () => {
  const file = [sRecord(1, 2, 0, [1]), sRecord(1, 2, 1, [2]), sRecord(5, 2, 2), sRecord(9, 2, 0)];
  expect(read([...file, ...file]).warnings).toBeUndefined();
  expect(() => read(file.slice(1))).toThrow('rom:2: this record counts 2 data records, but the file has 1');
  expect(read([sRecord(1, 2, 2, [3]), ...file]).warnings).toEqual([expect.stringContaining('the file has 3')]);
});

test('a list of symbols is read, and hides no records even if it is left open', () => {
  const image = read(['$$ rom', '  start $1000', '  port $FF00', ...CLEAN['S-records']]);
  expect(image.symbols).toMatchObject([
    { name: 'start', value: 0x1000, section: 0 },
    { name: 'port', value: 0xff00, section: 'absolute' },
  ]);
  expect(image.sections).toHaveLength(2);
});

test.each(['srec', 'ihex'] as const)('%s is written in pieces of bounded size', (format) => {
  const runs = [{ address: 0xfff3, bytes: Uint8Array.from({ length: 300_000 }, (_, index) => index * 7) }];
  const chunks = [...imageChunks(imageOfRuns(runs), format)];
  expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThanOrEqual(256 * 1024);
  expect(Buffer.compare(storedRuns(read(Buffer.concat(chunks)))[0].bytes, runs[0].bytes)).toBe(0);
});

test('filling past the limit advises a smaller range, not another format', () => {
  expect(() => cropped(read(CLEAN['S-records']), 0, 2 ** 31, 0xff)).toThrow(/256 MiB limit.*--range$/);
});

test('a segment counts paragraphs, and an offset wraps within it', () => {
  const lines = [intel(2, 0, [0x12, 0x34]), intel(0, 0xffff, [1, 2]), intel(3, 0, [0x12, 0x34, 0, 5])];
  expect(content(lines)).toEqual([
    [0x12340, '02'],
    [0x2233f, '01'],
  ]);
  expect(read(lines).entry).toBe(0x12345);
});

test('a linear address carries into the next 64 KiB', () => {
  expect(content([intel(4, 0, [0x80, 0x01]), intel(0, 0xffff, [1, 2])])).toEqual([[0x8001ffff, '0102']]);
});

test('two records that disagree name both lines', () => {
  const cause = 'rom:3: the record puts 0x07 at 0x11, where line 1 put 0x02';
  expect(() => read([intel(0, 0x10, [1, 2, 3]), intel(0, 0x40, [9]), intel(0, 0x11, [7])])).toThrow(cause);
  expect(() => read([sRecord(1, 2, 0x10, [1, 2]), '', sRecord(3, 4, 0x11, [7])])).toThrow(cause);
});

test('the writers give the records that the formats define', () => {
  const image = imageOfRuns([{ address: 0x1ffff, bytes: Uint8Array.of(1, 2) }], 0x1ffff);
  const written = (format: 'srec' | 'ihex') => new TextDecoder().decode(writeImage(image, format)).trim().split('\n');
  expect(written('srec')).toEqual([
    sRecord(0, 2, 0),
    sRecord(2, 3, 0x1ffff, [1]),
    sRecord(2, 3, 0x20000, [2]),
    sRecord(8, 3, 0x1ffff),
  ]);
  expect(written('ihex')).toEqual([
    intel(4, 0, [0, 1]),
    intel(0, 0xffff, [1]),
    intel(4, 0, [0, 2]),
    intel(0, 0, [2]),
    intel(5, 0, [0, 1, 0xff, 0xff]),
    intel(1, 0),
  ]);
});

test.each(['srec', 'ihex'] as const)('any bytes at any addresses survive %s', (format) => {
  const run = fc.record({
    gap: fc.integer({ min: 1, max: 2 ** 29 }),
    bytes: fc.uint8Array({ minLength: 1, maxLength: 70 }),
  });
  const property = fc.property(fc.array(run, { minLength: 1, maxLength: 6 }), (parts) => {
    let end = 0;
    const runs = parts.map(({ gap, bytes }) => {
      end += gap + bytes.length;
      return { address: end - bytes.length, bytes };
    });
    expect(storedRuns(read(writeImage(imageOfRuns(runs), format)))).toEqual(runs);
  });
  fc.assert(property, { seed: 1 });
});
