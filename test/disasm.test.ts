import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { coresmith, scratch } from './support/cli.ts';

test("a dump gives a listing with the board's names, and source that rebuilds it", () => {
  const cwd = scratch({ 'rom.hints': 'name 0x3c power_on\n' });
  const run = (line: string, ...more: string[]) => coresmith([...line.split(' '), ...more], { cwd });
  run('asm --cpu h8-300 -o rom.bin', resolve('examples/serial-echo/h8-3292.s'));
  const { stdout } = run('disasm rom.bin --board h8-3292 --hints rom.hints');
  expect(stdout).toMatch(/^power_on:/m);
  expect(stdout).toMatch(/mov\.b +@RDR:8/);
  expect(stdout).toMatch(/#str_\w+,r1 +; "H8\/3292 ready/);
  run('disasm rom.bin --board h8-3292 --source --syntax vendor -o rom.src');
  expect(readFileSync(join(cwd, 'rom.src'), 'utf8')).toMatch(/^RDR: +\.EQU +H'FFDD$/m);
  expect(run('asm rom.src --cpu h8-300 -o again.bin').status).toBe(0);
  expect(readFileSync(join(cwd, 'again.bin'))).toEqual(readFileSync(join(cwd, 'rom.bin')));
});

test('raw bytes on standard input start at the origin', () => {
  const input = Uint8Array.of(0x0f, 0x05, 0x7f, 0xb6, 0x0f);
  const { stdout } = coresmith('disasm - --cpu cris --origin 0x8000 --linear'.split(' '), { input });
  expect(stdout.replace(/ +/g, ' ')).toContain('00008000 0f05 nop\n00008002 7fb6 ret\n00008004 0f .byte 0x0f\n');
});

test.each([
  ['rom.bin', 'rom.bin does not say which CPU it is for'],
  ['rom.bin --cpu cris --graph nowhere', 'nothing is called nowhere'],
  ['rom.bin --cpu cris -o rom.bin', 'rom.bin is also an input'],
])('refuses %s', (line, cause) => {
  const cwd = scratch({ 'rom.bin': Uint8Array.of(0x0f, 0x05) });
  const { status, stdout, stderr } = coresmith(['disasm', ...line.split(' ')], { cwd });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(cause);
});
