// `run` on hosted CRIS programs, as a user calls it.
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeImage } from '../src/image/write.ts';
import { assembleFor } from '../src/program/source.ts';
import { coresmith, scratch } from './support/cli.ts';

const CALL = { exit: 1, read: 3, write: 4, open: 5, close: 6, unlink: 10, lseek: 19, rename: 38, brk: 45, stat: 106 };
const [CREATE_FOR_WRITING, ENOENT, EBADF, EACCES, EFAULT, ENOSYS] = [0x241, 2, 9, 13, 14, 38];

function call(name: keyof typeof CALL | number, ...args: (string | number)[]): string {
  const moves = args.map((arg, index) => `move.d ${arg},r${10 + index}`).reverse();
  return [...moves, `move.d ${typeof name === 'number' ? name : CALL[name]},r9`, 'break 13'].join('\n');
}

/** Adds a call's result to the bytes that `PRINT_RESULTS` writes. */
const kept = (code: string) => `${code}\nneg.d r10,r10\nmove.b r10,[r8+]`;
const PRINT_RESULTS = `sub.d results,r8\n${call('write', 1, 'results', 'r8')}`;

function program(lines: string[], strings: Record<string, string> = {}): string {
  const data = Object.entries(strings).map(([label, text]) => `${label}: .asciz ${JSON.stringify(text)}`);
  const code = ['.global _start', '_start: move.d results,r8', ...lines, call('exit', 0)];
  return [...code, '.data', ...data, 'results: .space 64', 'buffer: .space 256', ''].join('\n');
}

function run(source: string, args: string[] = [], { cwd = scratch(), input = '' } = {}) {
  writeFileSync(join(cwd, 'p.s'), source);
  const result = coresmith(['run', 'p.s', '--cpu', 'cris', ...args], { cwd, input });
  return { ...result, errors: [...Buffer.from(result.stdout)] };
}

describe('system calls', () => {
  test('a program gets its arguments and standard input, and gives its status', () => {
    const source = program([
      call('write', 1, '[sp+12]', 6),
      call('read', 0, 'buffer', 256),
      call('write', 2, 'buffer', 'r10'),
      call('exit', '[sp]'),
    ]);
    expect(run(source, ['--', 'first', '--help'], { input: 'typed\n' })).toMatchObject({
      status: 3,
      stdout: '--help',
      stderr: 'typed\n',
    });
  });

  test('files are made, renamed, read from an offset and removed', () => {
    const cwd = scratch({ 'old.txt': '' });
    const lines = [
      call('open', 'first', CREATE_FOR_WRITING),
      call('write', 'r10', 'text', 11),
      call('close', 3),
      call('rename', 'first', 'second'),
      call('open', 'second', 0),
      call('lseek', 3, -5, 2),
      call('read', 3, 'buffer', 256),
      call('write', 1, 'buffer', 'r10'),
      call('unlink', 'old'),
      call('stat', 'second', 'buffer'),
      call('exit', '[buffer+20]'),
    ];
    const source = program(lines, { first: 'a.txt', second: 'b.txt', old: 'old.txt', text: 'hello world' });
    expect(run(source, [], { cwd })).toMatchObject({ status: 11, stdout: 'world', stderr: '' });
    expect(readFileSync(join(cwd, 'b.txt'), 'utf8')).toBe('hello world');
    expect(['a.txt', 'old.txt'].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
  });

  test('a failure gives its error number', () => {
    const calls = [call('open', 'name', 0), call('close', 9), call('write', 1, -16, 4), call(9999)];
    const { errors, stderr } = run(program([...calls.map(kept), PRINT_RESULTS], { name: 'missing' }));
    expect(errors).toEqual([ENOENT, EBADF, EFAULT, ENOSYS]);
    expect(stderr).toContain('system call 9999 is not supported');
  });

  test('only the working directory can be touched, unless --allow says more', () => {
    const outer = scratch({ 'outside.txt': 'kept' });
    const cwd = join(outer, 'work');
    mkdirSync(cwd);
    symlinkSync('../outside.txt', join(cwd, 'link'));
    symlinkSync('..', join(cwd, 'up'));
    const paths = { above: '../outside.txt', whole: join(outer, 'outside.txt'), link: 'link', made: 'up/new.txt' };
    const opens = Object.keys(paths).map((label) => call('open', label, CREATE_FOR_WRITING));
    const calls = [...opens, call('unlink', 'above'), call('rename', 'own', 'made'), call('stat', 'link', 'buffer')];
    const refused = run(program([...calls.map(kept), PRINT_RESULTS], { ...paths, own: 'p.s' }), [], { cwd });
    expect(refused.errors).toEqual(calls.map(() => EACCES));
    expect(refused.stderr).toContain('--allow');
    expect(existsSync(join(outer, 'new.txt'))).toBe(false);

    const copy = [call('open', 'link', 0), call('read', 'r10', 'buffer', 9), call('write', 1, 'buffer', 'r10')];
    expect(run(program(copy, paths), ['--allow', '..'], { cwd }).stdout).toBe('kept');
  });
});

describe('a run that goes wrong ends with a message and no stack trace', () => {
  function expectEnd({ status, stdout, stderr }: ReturnType<typeof coresmith>, wanted: number, message: RegExp): void {
    expect({ status, stdout, stderr }).toEqual({ status: wanted, stdout: '', stderr: expect.stringMatching(message) });
    expect(stderr).not.toMatch(/\.[jt]s:\d+/);
  }

  test.each([
    ['a cut ELF file', (elf: Uint8Array) => elf.subarray(0, 70), /p\.elf.*(cut|ends)/],
    ['an ELF file for another processor', (elf: Uint8Array) => elf.with(18, 3), /p\.elf.*x86/],
  ])('%s', async (_, spoil, message) => {
    const { image } = await assembleFor('cris', [{ name: 'p.s', source: program([]) }]);
    const cwd = scratch({ 'p.elf': spoil(writeImage(image, 'elf')) });
    expectEnd(coresmith(['run', 'p.elf'], { cwd }), 2, message);
  });

  test.each([
    ['an unknown opcode', '.word 0x0570', 125, /illegal instruction \(bytes 70 05.*at 0x\w{8} <_start\+0x6>/s],
    ['a wild jump', 'jump 0x12345678', 125, /no code at 0x12345678.*<_start\+0x6>: jump 0x12345678/s],
    ['a wild store', 'clear.d [0xf0000000]', 125, /write outside memory.*<_start\+0x6>: clear\.d/s],
    ['endless recursion', '1: push srp\njsr 1b', 125, /stack overflow/],
    ['an endless loop', 'ba .\nnop', 124, /--max-cycles after 2000000\d cycles/],
  ])('%s', (_, code, status, message) => {
    expectEnd(run(program([code]), ['--max-cycles', '2e7']), status, message);
  });
});
