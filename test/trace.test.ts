import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { coresmith, scratch } from './support/cli.ts';

const XDIN = 'i 400 2\nw 7ffe00001000 10\n';

test('a gzipped pipe goes through the native format and back', () => {
  const cwd = scratch();
  const text = XDIN.repeat(50_000);
  expect(coresmith(['trace', '-', '-o', 'a.cst'], { cwd, input: gzipSync(text) })).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(coresmith(['trace', 'a.cst', '-o', 'b.xdin.gz'], { cwd }).status).toBe(0);
  expect(gunzipSync(readFileSync(join(cwd, 'b.xdin.gz'))).toString() === text).toBe(true);
});

test('interleaved inputs take turns, and din says what it loses', () => {
  const cwd = scratch({ a: '2 10\n2 14\n', b: '2 20\n2 24\n' });
  const result = coresmith(
    ['trace', 'a', 'b', '--interleave', 'tasks', '--quantum', '1', '-o', '-', '--format', 'din'],
    { cwd },
  );
  expect(result.stdout).toBe('2 10\n2 20\n2 14\n2 24\n');
  expect(result.stderr).toContain('din leaves out task-switch events');
});

test.each(['out', 'out.gz'])('a bad line leaves %s as it was', (output) => {
  const cwd = scratch({ bad: `${XDIN.repeat(9000)}w 7f\n`, [output]: 'before' });
  const { status, stderr } = coresmith(['trace', 'bad', '-o', output], { cwd });
  expect(status).toBe(2);
  expect(stderr).toContain('bad:18001: cannot read "w 7f"');
  expect(readFileSync(join(cwd, output), 'utf8')).toBe('before');
  expect(readdirSync(cwd).sort()).toEqual(['bad', output]);
});

test.each([
  [['missing', '-o', 'out'], 'cannot read missing: no such file'],
  [['.', '-o', 'out'], 'it is a folder'],
  [['empty', '-o', 'out'], 'empty is empty'],
  [['cut.gz', '-o', 'out'], 'the gzip stream is cut short'],
  [['a', '-o', 'a'], 'a is also an input'],
  [['a', 'a', '-o', 'out'], 'several inputs need --interleave'],
])('trace %j is refused', (args, message) => {
  const cwd = scratch({ a: XDIN, empty: '', 'cut.gz': gzipSync(XDIN).subarray(0, -4) });
  expect(coresmith(['trace', ...args], { cwd })).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("words after -- are a program's arguments, unless they are all inputs", () => {
  // The loop spans two 32-bit words, and runs for each argument and for the program's name. Two more words follow.
  const source = '_start: move.d [$sp],$r0\n1: subq 1,$r0\n bne 1b\n nop\n moveq 0,$r10\n moveq 1,$r9\n break 13\n';
  const cwd = scratch({ 'count.s': source, a: '2 10\n', b: '2 20\n' });
  const fetches = (...args: string[]) => {
    const { stdout } = coresmith(['trace', '--cpu', 'cris', '--format', 'din', '-o', '-', ...args], { cwd });
    return stdout.match(/^2 /gm)?.length;
  };
  expect(fetches('count.s', '--arg', 'a', '--', '1', '--fast')).toBe(2 * 4 + 2);
  expect(fetches('--interleave', 'tasks', 'count.s', '--', 'a')).toBe(2 + 2 + 1);
  expect(coresmith(['study', 'a', '--design', 'tlb', '--', 'b', 'c'], { cwd }).stderr).toContain('cannot read c');
});

test('a zero between joined gzip streams does not hide the second', () => {
  const input = Buffer.concat([gzipSync(XDIN), Buffer.alloc(4), gzipSync(XDIN)]);
  expect(coresmith(['trace', '-', '-o', '-'], { input }).stderr).toContain('the gzip stream is cut short or corrupt');
});

test('a trace that is long enough for a second thread keeps its order, events, warnings and errors', () => {
  const text = `Run 1\n${`${'2 400\n0 7ffc00001000\n'.repeat(100_000)}5 3000\n`.repeat(17)}`;
  const cwd = scratch({ long: text, bad: `${text}oops\n` });
  const copied = coresmith(['trace', 'long', '-o', '-', '--format', 'din'], { cwd });
  expect([copied.stdout === text.slice(6), copied.stderr]).toEqual([true, expect.stringContaining('long:1: "Run 1"')]);
  expect(coresmith(['study', 'bad', '--design', 'tlb'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('bad:3400019: cannot read "oops"'),
  });
});
