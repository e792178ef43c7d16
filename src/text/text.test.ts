import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Banners } from './lines.ts';
import * as numbers from './numbers.ts';
import { describeBytes, resemblanceOf } from './resemblance.ts';
import { YamlFile } from './yaml.ts';

describe('numbers and units', () => {
  test('every notation of a number gives that number', () => {
    fc.assert(
      fc.property(fc.nat(0xffffffff), (value) => {
        const digits = value.toString(16);
        const forms = [`${value}`, `0x${digits}`, `$${digits}`, `h'${digits}`, `h\u2019${digits}`, `0${digits}h`];
        for (const text of [...forms, `b'${value.toString(2)}`, `\u00a0${value}\u200b`]) {
          expect(numbers.parseAddress(text)).toBe(value);
          expect(numbers.parseSize(text.toUpperCase())).toBe(value);
        }
      }),
      { seed: 1 },
    );
  });

  test.each([
    [
      'parseInteger',
      numbers.parseInteger,
      { '1e9': 1e9, '1_000': 1000, '\u22125': -5, '\uff11\uff12': 12, '-$10': -16 },
    ],
    [
      'parseSize',
      numbers.parseSize,
      { '8KB': 8192, '8\u00a0KiB': 8192, '1.5M': 1572864, '0x1b': 27, '0x10k': 16384, '512 bytes': 512 },
    ],
    ['parseFrequency', numbers.parseFrequency, { '4.9152 MHz': 4915200, '32.768khz': 32768, '50': 50 }],
    ['parseDuration', numbers.parseDuration, { '1 ms': 0.001, '10\u03bcs': 1e-5, '10\u00b5s': 1e-5, '2S': 2 }],
    ['parseVoltage', numbers.parseVoltage, { '1.25 V': 1.25, '300mV': 0.3 }],
    ['parsePercentage', numbers.parsePercentage, { '1%': 0.01, '2.5\u202f%': 0.025 }],
  ])('%s', (_, parse, cases) => {
    for (const [text, value] of Object.entries(cases)) expect(parse(text), text).toBe(value);
    for (const text of ['', ' ', 'FD80', '1,5', '1 2', '0x', 'Infinity', '1e999', '--1', '5 furlongs'])
      expect(parse(text), text).toBeUndefined();
  });
});

describe('YAML', () => {
  const schema = z.strictObject({ version: z.literal(1), at: z.array(z.int().max(0xffff)), file: z.string() });
  const read = (text) => new YamlFile('a.yaml', text).parse(schema);

  test('takes numbers in any notation where it wants a number, and only there', () => {
    expect(read(`version: "1"\nat: [0XFD80, $FD80, H'FD80]\nfile: $10`)).toEqual({
      version: 1,
      at: [0xfd80, 0xfd80, 0xfd80],
      file: '$10',
    });
    expect(() => read('version: 1\nat: [$10000]\nfile: a')).toThrow('a.yaml:2: at[0]: expected at most 65535');
  });

  test('takes no-break spaces as layout, but keeps them within a value', () => {
    const text = 'version: 1 # one\nat:\n  - 5\nfile: a b \n'.replaceAll(' ', '\u00a0');
    expect(read(text)).toEqual({ version: 1, at: [5], file: 'a\u00a0b' });
  });
});

test('skipped lines are told once', () => {
  const banners = new Banners('a.hex');
  expect(banners.warnings('records')).toEqual([]);
  banners.skip('Title', 1);
  banners.skip('>', 9);
  expect(banners.warnings('records')).toEqual([
    'a.hex:1: "Title" and 1 more line are outside the records, and skipped',
  ]);
});

describe('what a file resembles', () => {
  test.each([
    ['%PDF-1.4\n', 'a PDF document'],
    ['CSMITHSN\x02\0\0\0', 'a snapshot'],
    ['PK\x03\x04\x14\0', 'a ZIP archive'],
    [`${'a.bin'.padEnd(257, '\0')}ustar\0`, 'a tar archive'],
    ['!<arch>\n/   ', 'a library of object files'],
    ['\x04\x22\x4d\x18\x64', 'compressed with lz4'],
    ['BZh91AY&SY', 'compressed with bzip2'],
    ['\x89PNG\r\n\x1a\n', 'a PNG picture'],
    [`${'MZ'.padEnd(128, '\0')}PE\0\0\x64\x86`, 'a Windows program'],
    [`${'\x7fELF\x01\x01'.padEnd(18, '\0')}\x28\0`, 'a 32-bit ELF file for ARM'],
    ['#include <stdio.h>\nint main(void)\n{\n', 'C source'],
    ['<!DOCTYPE html>', 'a web page'],
    ['00000000: 7f45 4c46 0201 0100 0000 0000 0000 0000  .ELF', 'a hex dump'],
    ['\xff\xfeh\0e\0l\0l\0o\0', 'text in UTF-16'],
    ['start: mov.w #1,r0 ; int main(void) {\n', 'text'],
    ['MZ\0\x01\x02\x03', 'raw bytes'],
  ])('%j is %s', (content, what) => {
    expect(describeBytes(Buffer.from(content, 'latin1'))).toBe(what);
  });

  test('random bytes resemble nothing', () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 16, maxLength: 600 }), (bytes) => resemblanceOf(bytes) === undefined),
      { seed: 1 },
    );
  });
});
