import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { coresmith, scratch } from './support/cli.ts';

// Worked out apart from the assembler: zlib's CRC, the sum of (i + k) * (k xor i), and the known count for ten queens.
test.each([
  ['crc', 'crc32 of 123456789: cbf43926\ncrc32 of a counting megabyte: 4d0e435\n'],
  ['matrix', 'trace of the product: 55120384\n'],
  ['search', '10 queens can stand in 724 ways\n'],
])('the example %s runs from source', (name, stdout) => {
  expect(coresmith(['run', `examples/cris/${name}.s`])).toEqual({ status: 0, stdout, stderr: '' });
});

test('the example sort finds the least and the greatest key', () => {
  let state = 2463534242;
  const keys = Array.from({ length: 20000 }, () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  });
  const stdout = expect.stringContaining(`keys run from ${Math.min(...keys)} to ${Math.max(...keys)}\n`);
  expect(coresmith(['run', 'examples/cris/sort.s'])).toEqual({ status: 0, stdout, stderr: '' });
});

test('an object and a source link into a program that runs', () => {
  const cwd = scratch({
    'main.s': '_start: move.d [code],r10\n jump leave\n.data\ncode: .dword STATUS\n',
    'leave.s': '.global leave\nleave: moveq 1,r9\n break 13\n.data\n.byte 1\n',
  });
  expect(coresmith(['asm', '-c', 'leave.s', '--cpu', 'cris'], { cwd }).status).toBe(0);
  expect(coresmith(['asm', 'main.s', 'leave.o', '-D', 'STATUS=0x2a', '--map', 'main.map'], { cwd }).stderr).toBe('');
  expect(coresmith(['run', 'main.elf'], { cwd }).status).toBe(42);
  expect(readFileSync(join(cwd, 'main.map'), 'utf8')).toContain('leave.o');
});

test('standard input becomes hex on standard output, for the CPU that it names', () => {
  const { stdout } = coresmith(['asm', '-', '-o', '-', '--format', 'ihex', '--origin', '0x100'], {
    input: ' .CPU 300HA\n RTS\n',
  });
  expect(stdout).toMatch(/^:02010000547039\r?$/m);
});

test.each([
  [['bad.s'], 'bad.s:1:1: error'],
  [['good.s', '--list', 'missing/out.lst'], 'cannot write missing/out.lst'],
  [['good.s', '--list', 'part.inc'], 'part.inc is also an input'],
])('a failed run of %j leaves every file as it was', (args, message) => {
  const files = { 'bad.s': 'junk\n', 'good.s': '.include "part.inc"\n', 'out.bin': 'old', 'part.inc': 'nop\n' };
  const cwd = scratch(files);
  const { status, stderr } = coresmith(['asm', ...args, '--cpu', 'cris', '-o', 'out.bin'], { cwd });
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(Object.fromEntries(readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), 'utf8')]))).toEqual(
    files,
  );
});
