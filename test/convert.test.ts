import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { coresmith, scratch } from './support/cli.ts';

function converter(files: Record<string, string | Uint8Array>) {
  const cwd = scratch(files);
  return {
    convert: (line: string) => coresmith(['convert', ...line.split(' ')], { cwd }),
    bytes: (name: string) => [...readFileSync(join(cwd, name))],
  };
}

test('joins even and odd ROMs, and splits them again by way of other formats', () => {
  const { convert, bytes } = converter({ even: Uint8Array.of(0, 2, 4), odd: Uint8Array.of(1, 3, 5) });
  convert('even odd --interleave --origin 0x8000 -o rom.hex');
  convert('rom.hex --cpu cris -o rom.elf');
  convert('rom.elf -o rom.mot');
  convert('rom.mot --range 0x7fff-0x8006 --fill 0xff -o rom.bin');
  convert('rom.mot --lane odd -o odd.bin');
  expect(bytes('rom.bin')).toEqual([0xff, 0, 1, 2, 3, 4, 5, 0xff]);
  expect(bytes('odd.bin')).toEqual([1, 3, 5]);
});

test.each([
  ['bad.hex', 'bad.hex:2: bad checksum'],
  ['short long --interleave', 'the ROMs of one bus must be of one size'],
  ['short long', 'overlap at 0x0'],
  ['far.hex', 'more than the 256 MiB limit'],
])('refuses %s, and leaves the output alone', (inputs, cause) => {
  const { convert, bytes } = converter({
    'bad.hex': ':0100000001FE\n:0100010001FE\n',
    'far.hex': ':0100000001FE\n:0200000480007A\n:0100000001FE\n',
    short: Uint8Array.of(1),
    long: Uint8Array.of(1, 2),
    'out.bin': Uint8Array.of(42),
  });
  const { status, stderr } = convert(`${inputs} -o out.bin`);
  expect([status, bytes('out.bin')]).toEqual([2, [42]]);
  expect(stderr).toContain(cause);
});
