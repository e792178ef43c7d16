import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND, coresmith, scratch } from './support/cli.ts';
import { Background } from './support/processes.ts';

const RUN = ['run', resolve('examples/etrax/guestbook.s'), '--board', 'etrax100lx'];

test('--flash keeps the flash, and --pcap-in plays what --pcap wrote', () => {
  const cwd = scratch();
  const input = resolve('examples/etrax/guestbook.txt');
  expect(coresmith([...RUN, '--input', input, '--flash', 'flash.bin', '--pcap', 'a.pcap'], { cwd }).status).toBe(0);
  expect(statSync(join(cwd, 'flash.bin')).size).toBe(2 ** 23);
  const { stdout, stderr } = coresmith([...RUN, '--flash', 'flash.bin', '--pcap-in', 'a.pcap'], { cwd });
  expect(stderr).toBe('');
  expect(stdout).toMatch(/holds:\nAda was here.\nSo was Grace.\nListening.\nReceived: Hello.*\nReceived: Ada/);
});

test('--flash leaves a file of the wrong size alone', () => {
  const cwd = scratch({ 'flash.bin': 'precious' });
  const { status, stderr } = coresmith([...RUN, '--flash', 'flash.bin'], { cwd });
  expect([status, readFileSync(join(cwd, 'flash.bin'), 'utf8')]).toEqual([2, 'precious']);
  expect(stderr).toContain('flash.bin has 8 bytes, but nor0 has 8388608');
});

test('--cable joins two boards', async () => {
  const cwd = scratch();
  const run = (cable: string) => {
    const board = new Background([process.execPath, COMMAND, ...RUN, '--realtime', '--cable', cable], cwd);
    onTestFinished(async () => void (await board.stop()));
    return board;
  };
  const first = await run('listen:0').says('connect:');
  const second = run(/connect:\d+/.exec(first.output)?.[0] ?? '');
  expect(await Promise.all([first.ended, second.ended])).toEqual([0, 0]);
  // On a busy host, the faster board may greet the slower before that listens.
  expect(first.output + second.output).toContain('Received: Hello from an ETRAX 100LX');
});
